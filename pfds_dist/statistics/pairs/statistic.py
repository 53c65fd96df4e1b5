"""The statistic, and how it is reported."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from pfds_dist.statistics.pairs.table import OVERLAPS, STRONGEST, TAILS, PairTable
from pfds_dist.statistics.statistic import Shortlist, Statistic
from pfds_dist.wording import counted, number, z_text


def _findings(diagnostics: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    found = diagnostics["pairs"]
    for tail, verdict in zip(TAILS, ("more", "less"), strict=True):
        yield (
            f"{found[tail]:,} of {counted(found['tested'], 'pair')} of rows "
            f"share{'s' * (found[tail] == 1)} {tail} columns than the degrees explain "
            f"(q \u2264 {found['level']:g} under {found['model']}).",
            verdict if found[tail] else "",
        )


def _shortlists(table_named: Callable[[str], Any]) -> Iterator[Shortlist]:
    table = table_named(STRONGEST)
    for tail in TAILS:
        rows = [
            [
                row["source"],
                row["target"],
                number(row["observed"]),
                number(row["mean"], 3),
                z_text(row["z"]),
                *(f"{row[f'{kind}_{tail}']:.2g}" for kind in "pq"),
            ]
            for row in table[table["tail"] == tail].to_dict("records")
        ]
        head = ["row", "row", "shared", "expected", "Z", "p", "q"]
        yield Shortlist(f"The strongest pairs that share {tail} columns", head, rows, names=2)


PAIRS = Statistic(
    "pairs",
    lambda batch: {},
    sums=(OVERLAPS,),
    kinds=("two-mode",),
    cost=80,
    memory=24,
    reads=("pairs", "min_degree", "backbone"),
    listing=PairTable(),
    findings=_findings,
    shortlists=_shortlists,
    methods="Each pair of rows was tested for sharing more, and for sharing fewer, columns than "
    "expected. Both tails include ties, and each was adjusted over all tested pairs by the method "
    "of Benjamini and Hochberg. Pairs with the same two degrees have the same law, so any "
    "surrogates were pooled over them.",
)
