"""The pairs of rows to test. They travel with the network, and are part of a run's identity."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pfds_dist.errors import InputError
from pfds_dist.network.graph import Network, end_nodes, with_annotations, with_reading
from pfds_dist.options import checked
from pfds_dist.readers.read_options import Selection
from pfds_dist.readers.reading import listed_pairs, recorded


def _row_pairs(network: Network, pairs: Any, storage: Any, notices: list[str]) -> np.ndarray:
    rows = end_nodes(network)[0]
    numbers, told = listed_pairs(pairs, network, storage, (rows, rows))
    if (same := numbers[:, 0] == numbers[:, 1]).any():
        raise InputError(
            f"a pair needs two rows, but one has {network.labels[numbers[same][0, 0]]!r} twice"
        )
    distinct = np.unique(np.sort(numbers, axis=1), axis=0)
    notices += told + ["Pairs that are listed twice were tested once."] * (
        len(distinct) < len(numbers)
    )
    return distinct


def select(network: Network, given: Mapping[str, Any], storage: Any = None) -> Network:
    """The network with these options of `Selection`."""
    if not (given := checked(Selection, given)):
        return network
    if "pairs" in given and "min_degree" in given:
        raise InputError("give --pairs or --min-degree, not both")
    found, notices = dict[str, Any](), list(network.reading.notices)
    if "pairs" in given:
        found["pairs"] = _row_pairs(network, given["pairs"], storage, notices)
    if given.get("min_degree"):
        found["min_degree"] = np.array(given["min_degree"])
    return with_reading(
        with_annotations(network, found),
        notices=tuple(notices),
        options=network.reading.options + recorded(given, storage),
    )
