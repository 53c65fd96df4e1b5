"""The built-in statistics. A new one is a module beside this one, and a line here."""

from pfds_dist.statistics.assortativity import ASSORTATIVITY
from pfds_dist.statistics.clustering import CLUSTERING
from pfds_dist.statistics.knn import KNN
from pfds_dist.statistics.motifs4 import MOTIFS4
from pfds_dist.statistics.profile import PROFILE
from pfds_dist.statistics.rich_club import RICH_CLUB
from pfds_dist.statistics.triads import TRIADS
from pfds_dist.statistics.triangles import TRANSITIVITY, TRIANGLES

STATISTICS = {
    statistic.name: statistic
    for statistic in (
        TRIANGLES,
        TRANSITIVITY,
        ASSORTATIVITY,
        CLUSTERING,
        MOTIFS4,
        TRIADS,
        KNN,
        PROFILE,
        RICH_CLUB,
    )
}
