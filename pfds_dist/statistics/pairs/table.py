"""`pairs.parquet` and the backbone: from the verdict on each cell to a row for each pair."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pyarrow as pa

from pfds_dist.errors import InputError
from pfds_dist.estimates.significance import LEVEL, q_values, z_score
from pfds_dist.network.graph import Network, text_labels
from pfds_dist.network.ranked import RankedNetwork
from pfds_dist.statistics.batch import Batch
from pfds_dist.statistics.listing import Arrays, Conclusion, Listing
from pfds_dist.statistics.pairs.cells import Cells
from pfds_dist.statistics.pairs.tested import Tested
from pfds_dist.wording import counted

OVERLAPS, STRONGEST, BACKBONE = "overlaps", "strongest-pairs", "backbone.edges"
COLUMNS = ("mean", "sd", "z", "p_more", "p_fewer", "q_more", "q_fewer")
TAILS = ("more", "fewer")
_PIECE_ROWS, _MOST_ROWS, _ROW_BYTES = 2_000_000, 100_000_000, 40
_SHOWN = 10
NARROWER = "--min-degree or --pairs tests fewer"


def _is_narrowed(tested: Tested, settings: Any) -> bool:
    """Whether only the backbone's pairs are written."""
    return (
        0 < (settings.backbone or 0) < 1 and tested.count * len(settings.models) > 5 * _PIECE_ROWS
    )


def _passing(judged: Arrays, level: float, tail: str = "more") -> np.ndarray:
    """By model and cell."""
    return judged[f"q_{tail}"] <= level


def _table(
    ranked: RankedNetwork, judged: Arrays, model: int, pairs: np.ndarray, cell: np.ndarray
) -> pa.Table:
    labels = text_labels(ranked.network)
    columns = {
        "source": labels.take(pairs.min(axis=1)),
        "target": labels.take(pairs.max(axis=1)),
        "model": judged["models"].take(np.full(len(cell), model)),
        "observed": judged["observed"][cell],
    }
    values = {name: pa.array(judged[name][model, cell], from_pandas=True) for name in COLUMNS}
    return pa.table(columns | values)


class PairTable(Listing):
    """It is judged by cell. Its arrays have a row for each model, and a column for each cell."""

    def size(self, ranked: RankedNetwork, settings: Any) -> float:
        tested = ranked.derived(Tested)
        if ranked.network.reading.degrees_only:
            raise InputError("margins alone have no observed pairs; give the matrix")
        if not tested.count:
            raise InputError(
                "there is no pair to test: fewer than two rows have the degree asked for"
            )
        rows = 0 if _is_narrowed(tested, settings) else tested.count * len(settings.models)
        if rows > _MOST_ROWS:
            raise InputError(
                f"{tested.count:,} pairs would make a table of {rows:,} rows, and the limit is "
                f"{_MOST_ROWS:,}. --backbone Q keeps only those that pass, and {NARROWER}."
            )
        return rows * _ROW_BYTES

    def tally(self, batch: Batch, totals: dict[str, np.ndarray]) -> None:
        batch.ranked.derived(Cells).tally(batch, totals)

    def judge(self, ranked: RankedNetwork, evidence: Mapping[str, Arrays]) -> Arrays:
        cells = ranked.derived(Cells)
        laws = [
            found[OVERLAPS] if OVERLAPS in found else cells.sampled(found, found["samples"])
            for found in evidence.values()
        ]
        mean, sd, *tails = np.array(laws).transpose(2, 0, 1)
        judged = {"mean": mean, "sd": sd, "z": z_score(cells.overlap, mean, sd)}
        for tail, p in zip(TAILS, tails, strict=True):
            judged[f"p_{tail}"] = p
            judged[f"q_{tail}"] = np.array([q_values(row, cells.pairs) for row in p])
        return judged | {
            "models": pa.array(list(evidence)),
            "samples": np.array([found.get("samples", 0) for found in evidence.values()]),
            "observed": cells.overlap,
            "pairs": cells.pairs,
            "pooled": cells.pooled,
            "classes": np.array([cells.fuller, cells.other]),
        }

    def pieces(self, ranked: RankedNetwork, settings: Any, judged: Arrays) -> list[range]:
        tested, models = ranked.derived(Tested), len(settings.models)
        if not _is_narrowed(tested, settings):
            return tested.pieces(_PIECE_ROWS // models)
        rows = models * int(judged["pairs"] @ _passing(judged, settings.backbone).any(axis=0))
        if rows > _MOST_ROWS:
            raise InputError(
                f"the pairs that pass would make a table of {rows:,} rows, and the limit is "
                f"{_MOST_ROWS:,}. A smaller --backbone keeps fewer, and {NARROWER}."
            )
        return tested.pieces(tested.count // max(4 * rows // _PIECE_ROWS, 16) + 1)

    def rows(
        self, ranked: RankedNetwork, settings: Any, judged: Arrays, piece: range
    ) -> tuple[pa.Table, Arrays]:
        cells, passing = ranked.derived(Cells), _passing(judged, settings.backbone or -1)
        whole = not _is_narrowed(cells.tested, settings)
        kept, found = (
            np.any(passing, axis=0) | np.full(passing.shape[1], whole),
            [np.empty((0, 3), np.int64)],
        )
        for chunk in cells.tested.chunks(piece, zeros=whole):
            cell = cells.of(chunk)
            found.append(np.column_stack([*chunk[:2], cell])[kept[cell]])
        pairs, cell = np.split(np.concatenate(found), [2], axis=1)
        tables = [_table(ranked, judged, m, pairs, cell[:, 0]) for m in range(len(passing))]
        return pa.concat_tables(tables), {
            "backbone": pairs[passing[0, cell[:, 0]]].astype(np.int32)
        }

    def conclude(
        self, ranked: RankedNetwork, settings: Any, judged: Arrays, pieces: list[Arrays]
    ) -> Conclusion:
        network, level, tested = ranked.network, settings.backbone or LEVEL, ranked.derived(Tested)
        models = judged["models"].to_pylist()
        found = {"tested": tested.count, "level": level, "model": models[0]}
        found |= {tail: int(judged["pairs"] @ _passing(judged, level, tail)[0]) for tail in TAILS}
        notes = [("warning", text) for text in _too_few_samples(judged, level, tested.count)]
        if _is_narrowed(tested, settings):
            text = (
                f"The table keeps only the pairs with q_more \u2264 {level:g}. q adjusts over all "
                f"{tested.count:,} that were tested."
            )
            notes.append(("info", text))
        networks = {}
        if settings.backbone:
            edges = np.concatenate([piece["backbone"] for piece in pieces])
            networks[BACKBONE] = Network(edges, labels=text_labels(network)[: network.n_rows])
            rule = f"q_more \u2264 {level:g} under {models[0]}"
            notes.append(("info", f"{BACKBONE} has the {counted(len(edges), 'pair')} with {rule}."))
        strongest = pa.concat_tables([_strongest(ranked, judged, tail) for tail in TAILS])
        return Conclusion({"pairs": found}, notes, {STRONGEST: strongest}, networks)


def _strongest(ranked: RankedNetwork, judged: Arrays, tail: str) -> pa.Table:
    """The pairs of least p under the most trusted model."""
    z = np.nan_to_num(judged["z"][0]) * (1 if tail == "more" else -1)
    order = np.lexsort((-z, judged[f"p_{tail}"][0]))
    found = np.empty((0, 3), np.int64)
    for cell in order[z[order] > 0][:_SHOWN]:
        if (most := min(_SHOWN - len(found), judged["pairs"][cell])) > 0:
            a, b = judged["classes"][:, cell]
            pairs = ranked.derived(Tested).examples(a, b, judged["observed"][cell], most)
            found = np.concatenate([found, np.column_stack([pairs, np.full(len(pairs), cell)])])
    table = _table(ranked, judged, 0, found[:, :2], found[:, 2])
    return table.add_column(0, "tail", pa.array([tail] * len(table), pa.string()))


def _too_few_samples(judged: Arrays, level: float, tested: int) -> Iterator[str]:
    """n values cannot give a p below 1 / (n + 1), and a lone pair needs level / tested."""
    for model, samples in enumerate(judged["samples"].tolist()):
        floor, varies = 1 / (samples * judged["pooled"] + 1), judged["sd"][model] != 0
        p, q = (np.array([judged[f"{kind}_{tail}"][model] for tail in TAILS]) for kind in "pq")
        stuck = ((p <= floor) & (q > level)).any(axis=0)
        if not samples or not (varies.any() or stuck.any()):
            continue
        if not (q <= level).any() and floor[varies | stuck].min() > level / tested:
            problem = f"for any pair to pass q \u2264 {level:g} alone among {tested:,}"
        elif stuck.any():
            count = counted(int(judged["pairs"] @ stuck), "pair")
            problem = f"for {count} beyond every surrogate to pass q \u2264 {level:g}"
        else:
            continue
        yield (
            f"{counted(samples, 'sample')} are too few {problem}. {math.ceil(tested / level):,} "
            "would do for every pair; maxent needs none."
        )
