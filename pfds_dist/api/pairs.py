"""`pairs`: which pairs of rows share more, or fewer, columns than the degrees explain."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from pfds_dist.api.running import Address, run_given
from pfds_dist.cluster.description import Cluster
from pfds_dist.options import documented
from pfds_dist.plan.settings import Settings
from pfds_dist.readers.read_options import Nature, Selection

IMPLIED = {"statistics": ["pairs"], "two_mode": True}
MODELS = ("maxent",)


@documented(Settings, Selection, Nature, Cluster)
def pairs(
    graph: Any,
    pairs: Any = None,
    *,
    models: Sequence[str] | str | None = None,
    min_degree: int | None = None,
    backbone: float | None = None,
    samples: int | None = None,
    seed: int | None = None,
    two_mode: bool | None = None,
    transpose: bool = False,
    largest_component: bool = False,
    burn_in: float | None = None,
    gap: float | None = None,
    chains: int | str | None = None,
    store: Address | None = None,
    csv: bool = False,
    storage_options: Mapping[str, Any] | None = None,
    workers: int | None = None,
    client: Any = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Test each pair of rows of a two-mode network, by maxent unless `models` adds rewiring.

    Returns a row for each pair and model. `pairs` may also be a DataFrame or a list of pairs of
    labels. The arguments that are not listed here are those of `run`.

    >>> table = pairs("example:southern-women")
    >>> len(table), int((table["q_more"] <= 0.05).sum())
    (153, 0)

    Args:
        graph: Whatever `read_network` takes. It is read with two modes.
    """
    given = dict(locals())
    return run_given(given | IMPLIED | {"models": models or MODELS}, whole=True).table("pairs")
