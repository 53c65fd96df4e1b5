"""An analytic model's prediction without the engine, with its sums cut into pieces."""

import numpy as np

import pfds_dist as pfds
from pfds_dist.ensembles.ensemble import Problem
from pfds_dist.ensembles.registry import ENSEMBLES
from pfds_dist.ensembles.summed import link_table
from pfds_dist.network.ranked import RankedNetwork
from pfds_dist.plan.settings import Settings
from pfds_dist.statistics.batch import Batch, Workspace
from pfds_dist.statistics.bins import Bins
from pfds_dist.statistics.registry import STATISTICS


def predict(graph, model, hubs=0, rows_at_a_time=2, only=None):
    ranked = RankedNetwork(pfds.read_network(graph))
    problem, size, sums = Problem(ranked, Settings(hubs=hubs)), len(ranked.classes), {}
    wanted = {
        s
        for statistic in STATISTICS.values()
        if ranked.kind.name in statistic.kinds
        for s in statistic.sums
    }
    for name, total in ENSEMBLES[model].sums.items():
        if name not in {"link", *(wanted if only is None else only)}:
            continue
        given = link_table(sums["link"]) if "link" in sums else None
        given = total.prepare(problem, given) if total.prepare else given
        step = size if total.whole else rows_at_a_time
        spans = [range(i, min(i + step, size)) for i in range(0, size, step)]
        sums[name] = np.concatenate([total.rows(problem, given, span) for span in spans])
    return ENSEMBLES[model].predict(problem, sums)


def expect(prediction, statistic, bins="log"):
    return STATISTICS[statistic].predict(prediction, Bins.of(prediction.classes.degree, bins))


def measure(graph, statistic, bins="log"):
    ranked = RankedNetwork(pfds.read_network(graph))
    workspace = Workspace(ranked, Bins.of(ranked.classes.degree, bins))
    # Twice over, since a batch must leave nothing behind from one graph to the next.
    values = STATISTICS[statistic].measure(Batch(workspace, np.stack([ranked.edges()] * 2)))
    for rows in values.values():
        np.testing.assert_array_equal(rows[0], rows[1])
    return {name: rows[1] for name, rows in values.items()}
