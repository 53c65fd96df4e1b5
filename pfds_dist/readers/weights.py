"""The checks of weights that are kept, and what becomes of repeated links."""

import numpy as np

from pfds_dist.network.kinds.directed import DIRECTED
from pfds_dist.network.simplifying import link_words
from pfds_dist.readers.links import Links, end_names
from pfds_dist.readers.reader import Reader
from pfds_dist.wording import counted

_ROUNDING = 1e-6
"""A matrix that was computed in single precision is symmetric to this share."""


def _place(links: Links, at: int) -> str:
    one, other = end_names(links, at)
    return (
        f"the cell of row {one} and column {other}"
        if links.cells
        else f"the link of {one} and {other}"
    )


def _mirrors(pairs: np.ndarray) -> np.ndarray:
    """For each pair, the place of the first that is its reverse, or -1."""
    words, reverse = link_words(pairs, DIRECTED), link_words(pairs[:, ::-1], DIRECTED)
    order = np.argsort(words, kind="stable")
    found = order[np.minimum(np.searchsorted(words[order], reverse), len(order) - 1)]
    return np.where(words[found] == reverse, found, -1)


def _check_values(links: Links, weights: np.ndarray, reader: Reader) -> np.ndarray:
    """Returns which pairs have a weight. Loops may have any, as they are dropped."""
    u, v = links.pairs.T
    missing = np.isnan(weights) & (u != v)
    if links.cells:  # half of a matrix may be left blank
        known = (u != v) & ~missing
        for half in (u < v, u > v):
            missing &= ~half | (known & half).any()
    least = -np.inf if reader.options.threshold is None else reader.options.threshold
    faults = {
        "has no weight": missing,
        "has an infinite weight": np.isinf(weights) & (weights >= least),
        "has the negative weight {:g}; --threshold 0 leaves such links out": (weights < 0)
        & (weights >= least),
    }
    for fault, wrong in faults.items():
        if (wrong := wrong & (u != v)).any():
            at = int(wrong.argmax())
            line = None if links.lines is None else int(links.lines[at])
            raise reader.error(f"{_place(links, at)} {fault.format(weights[at])}", line)
    if zeros := int(np.sum((weights == 0) & (weights >= least))):
        reader.notice(f"{counted(zeros, 'pair')} of weight 0 gave no link.")
    return (weights > 0) | (u == v)


def _check_symmetric(links: Links, weights: np.ndarray, kept: np.ndarray, reader: Reader) -> bool:
    """Whether it is. A triangle of the matrix will do too, and any other is refused."""
    (u, v), mirror = links.pairs.T, _mirrors(links.pairs)
    if (u <= v)[kept].all() or (u >= v)[kept].all():
        return False
    across = np.where(mirror < 0, 0, weights[mirror])
    if (odd := kept & (u != v) & ~np.isclose(weights, across, _ROUNDING, 0)).any():
        at = int(odd.argmax())
        raise reader.error(
            f"the matrix is not symmetric: {_place(links, at)} holds {weights[at]:g}, and its "
            f"mirror image {across[at]:g}; give --directed, or make it symmetric"
        )
    return True


def kept_pairs(links: Links, kept: np.ndarray, directed: bool, reader: Reader) -> np.ndarray:
    """Of the pairs that the threshold has `kept`, those whose weights make up the network's."""
    if (weights := links.weights) is None:
        raise reader.error("--weighted needs weights, and none were found; see --weight")
    kept = kept & _check_values(links, weights, reader)
    if links.cells and not directed and len(weights):
        if links.mirrored or _check_symmetric(links, weights, kept, reader):
            links.mirrored, links.arcs = True, False
    elif not directed and not links.mirrored and kept.any():
        pairs, values = links.pairs[kept], weights[kept]
        _, which, times = np.unique(
            np.sort(pairs, axis=1) @ np.array([2**32, 1]), return_inverse=True, return_counts=True
        )
        mirror = _mirrors(pairs)
        again = (
            (times[which] == 2)
            & (mirror >= 0)
            & (values == values[mirror])
            & (pairs[:, 0] > pairs[:, 1])
        )
        if count := int(again.sum()):
            reader.notice(
                f"{counted(count, 'link')} listed from both ends with one weight counted once."
            )
        kept[np.flatnonzero(kept)[again]] = False
    return kept
