"""Pictures of the network itself, beside one surrogate."""

import functools
from collections.abc import Iterator
from typing import Any

import numpy as np

from pfds_dist import drawing
from pfds_dist.network.graph import Network, end_nodes
from pfds_dist.network.ranked import RankedNetwork
from pfds_dist.results.stored import StoredResult
from pfds_dist.sampling.constraints import CONSTRAINTS
from pfds_dist.sampling.pilot import Pace
from pfds_dist.sampling.schedule import Schedule
from pfds_dist.statistics.statistic import Picture

_MOST_LINKS = 2_000_000
_PIXELS = 240
_SECTION = "The data, and chance"


def _surrogate(result: StoredResult) -> Network:
    """The run's first, if it has any."""
    ranked, found = RankedNetwork(result.network), result.diagnostics.get("rewiring", {})
    pace = Pace(found.get("burn_in", 20), found.get("gap", 1), window=found.get("window", 1))
    keep = [name for name in result.record["settings"].get("keep", ()) if CONSTRAINTS[name].narrows]
    schedule = Schedule.of(pace, result.network.n_links, result.seed * bool(found), 1, keep)
    return next(schedule.networks(ranked, 1))


def _draw_matrix(network: Network, ax: Any) -> Any:
    """A pixel of a large matrix shows the share of its cells that are links."""
    from matplotlib.colors import PowerNorm

    pixels, sizes = [], []
    for side, ends in zip(end_nodes(network), network.edges.T, strict=True):
        place = np.argsort(np.argsort(-network.degrees[side], kind="stable"))
        pixel = place * min(len(place), _PIXELS) // len(place)
        pixels.append(pixel[ends - side.start])
        sizes.append(np.bincount(pixel))
    image = np.zeros(list(map(len, sizes)))
    np.add.at(image, tuple(pixels), 1)
    ax = drawing.axes(ax, "columns, the fullest first", "rows, the fullest first")
    extent = (0.5, sizes[1].sum() + 0.5, sizes[0].sum() + 0.5, 0.5)
    norm = PowerNorm(0.5, 0, 1)
    ax.imshow(
        image / np.outer(*sizes), "Blues", norm, aspect="auto", interpolation="none", extent=extent
    )
    for axis in (ax.xaxis, ax.yaxis):
        drawing.plain_ticks(axis, whole=True)
    return ax


def network_pictures(result: StoredResult) -> Iterator[Picture]:
    """None for a large network, whose surrogate would take long."""
    about = result.record["network"]
    if not result.kind.sided or about["links"] > _MOST_LINKS:
        return
    if not about["degrees_only"]:
        caption = "The observed matrix, sorted by degree. Dark cells are links."
        yield Picture("matrix", caption, functools.partial(_draw_matrix, result.network), _SECTION)
    caption = f"One random matrix with the same {result.kind.kept}."
    yield Picture(
        "matrix-surrogate", caption, functools.partial(_draw_matrix, _surrogate(result)), _SECTION
    )
