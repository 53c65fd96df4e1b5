"""What is asked of a network's nodes. It travels with them, and is part of a run's identity."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from pfds_dist.addresses import redacted
from pfds_dist.errors import InputError
from pfds_dist.network.graph import Network, end_nodes, with_annotations, with_reading
from pfds_dist.options import checked
from pfds_dist.readers.read_options import Annotations
from pfds_dist.readers.reading import listed_pairs

FILES = ("pairs",)
"""The options that name one."""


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


def annotate(network: Network, given: Mapping[str, Any], storage: Any = None) -> Network:
    """The network with these options of `Annotations`."""
    if not (given := checked(Annotations, given)):
        return network
    if "pairs" in given and "min_degree" in given:
        raise InputError("give --pairs or --min-degree, not both")
    found, notices = dict[str, Any](), list(network.reading.notices)
    if "pairs" in given:
        found["pairs"] = _row_pairs(network, given["pairs"], storage, notices)
    if given.get("min_degree"):
        found["min_degree"] = np.array(given["min_degree"])
    named = {n: os.fspath(v) if isinstance(v, os.PathLike) else v for n, v in given.items()}
    options = tuple(
        (n, redacted(v, storage) if isinstance(v, str) else v)
        for n, v in named.items()
        if isinstance(v, str | int)
    )
    return with_reading(
        with_annotations(network, found),
        notices=tuple(notices),
        options=network.reading.options + options,
    )
