"""Pictures of the network itself, beside one surrogate."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from pfds_dist import drawing
from pfds_dist.network.graph import Network, annotations_of, end_nodes
from pfds_dist.network.ranked import RankedNetwork
from pfds_dist.results.stored import StoredResult
from pfds_dist.sampling.pilot import Pace
from pfds_dist.sampling.schedule import Schedule
from pfds_dist.statistics.statistic import Picture

_MOST_LINKS = 2_000_000
_PIXELS = 240
_DRAWN_NODES, _DRAWN_LINKS = 200, 1000
_SECTION = "The data, and chance"


def _surrogate(result: StoredResult) -> Network:
    """The run's first, if it has any."""
    ranked, found = RankedNetwork(result.network), result.diagnostics.get("rewiring", {})
    pace = Pace(found.get("burn_in", 20), found.get("gap", 1), window=found.get("window", 1))
    keep = result.record["settings"].get("keep", ())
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


def _draw_graph(network: Network, ax: Any) -> Any:
    """Larger nodes have more links, and colours are groups."""
    import networkx
    from matplotlib.collections import LineCollection

    linked = np.flatnonzero(network.degrees)
    places = networkx.spring_layout(networkx.Graph(network.edges.tolist()), seed=1, iterations=80)
    xy = np.zeros((network.n_nodes, 2))
    xy[linked] = [places[node] for node in linked]
    widths = 0.6 if network.weights is None else 0.2 + 2.5 * network.weights / network.weights.max()
    ax.add_collection(
        LineCollection(list(xy[network.edges]), colors="0.6", linewidths=widths, zorder=1)
    )
    group = annotations_of(network).get("group", np.zeros(network.n_nodes, int))
    colours = np.array(drawing.PALETTE)[group[linked] % len(drawing.PALETTE)]
    sizes = 6 + 70 * network.degrees[linked] / network.degrees.max()
    ax.scatter(*xy[linked].T, s=sizes, c=colours, edgecolors="white", linewidths=0.4)
    ax.set_axis_off()
    ax.set_position((0.02, 0.02, 0.96, 0.96))
    return ax


def network_pictures(result: StoredResult) -> Iterator[Picture]:
    """A matrix for two modes, and otherwise a drawing. None for a network too large for it."""
    about, sided = result.record["network"], result.kind.sided
    if (
        about["links"] > _MOST_LINKS
        if sided
        else about["nodes"] > _DRAWN_NODES or about["links"] > _DRAWN_LINKS
    ):
        return
    name, draw = ("matrix", _draw_matrix) if sided else ("network", _draw_graph)
    if not about["degrees_only"]:
        how = (
            "sorted by degree. Dark cells are links"
            if sided
            else "with larger dots for higher degrees"
        )
        caption = f"The observed {name}, {how}."
        yield Picture(name, caption, lambda ax: draw(result.network, ax), _SECTION)
    caption = f"One random {name} with the same {result.kind.kept}."
    yield Picture(f"{name}-surrogate", caption, lambda ax: draw(_surrogate(result), ax), _SECTION)
