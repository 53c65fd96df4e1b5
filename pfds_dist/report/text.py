"""Plain text that fits 80 columns, and in which a user's names cannot control the terminal."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

    from pfds_dist.network.graph import Network
    from pfds_dist.result import Result

_WIDTH = 80


def printable(text: Any, keep: str = "") -> str:
    """The text with its control characters spelt out."""
    return "".join(c if c.isprintable() or c in keep else ascii(c)[1:-1] for c in str(text))


def wrapped(text: str, indent: str = "") -> str:
    """A paragraph. Paths are not broken."""
    return textwrap.fill(
        text, _WIDTH, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )


def number(value: Any, digits: int = 4) -> str:
    """Whole from 1,000 up, otherwise to `digits` digits; a dash for null."""
    if value is None or not math.isfinite(value):
        return "-"
    if abs(value) >= 1e11:
        return f"{value:.3e}".replace("e+", "e")
    if abs(value) >= 1000 or value == round(value):
        return f"{value + 0.0:,.0f}"
    return f"{value:.{digits}g}" if abs(value) >= 1e-4 else f"{value:.{min(digits, 3) - 1}e}"


def z_text(z: float) -> str:
    """A Z-score."""
    return "-" if math.isnan(z) else f"{z:,.0f}" if abs(z) >= 100 else f"{round(z, 1) + 0.0:.1f}"


def p_text(p: float, samples: Any) -> str:
    """A p at the floor that the number of samples sets is only a bound, and is rounded up."""
    if math.isnan(p):
        return "-"
    if p < 1 and p <= 2.000001 / (samples + 1):
        unit = 10.0 ** (math.floor(math.log10(p)) - 1)
        return f"<{math.ceil(p / unit) * unit:.2g}"
    return f"{p:.2g}"


def aligned(rows: Sequence[Sequence[str]], left: int) -> list[str]:
    """Columns, of which the first `left` are flush left."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    gap = "  " if sum(widths) + 2 * len(widths) - 2 <= _WIDTH else " "
    return [
        gap.join(
            c.ljust(w) if i < left else c.rjust(w)
            for i, (c, w) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in rows
    ]


def summary_cells(row: Any) -> list[str]:
    """Observed, mean, sd, Z and p of a summary row."""
    values = (number(row.observed), number(row.mean), number(row.sd, 3))
    return [*values, z_text(row.z), p_text(row.p, row.samples)]


def summary_table(summary: pd.DataFrame) -> str:
    """The summary. Names too long for their column go on a line of their own."""
    rows = [["statistic", "model", "observed", "expected", "sd", "Z", "p"]]
    rows += [[printable(r.statistic), r.model, *summary_cells(r)] for r in summary.itertuples()]
    room = _WIDTH - 1 - sum(1 + max(len(row[i]) for row in rows) for i in range(1, 7))
    names = [row[0] if i == 0 or row[0] != rows[i - 1][0] else "" for i, row in enumerate(rows)]
    cells = [
        [name if len(name) <= room else "", *row[1:]] for name, row in zip(names, rows, strict=True)
    ]
    lines = []
    for name, line in zip(names, aligned(cells, 2), strict=True):
        lines += [*textwrap.wrap(name, _WIDTH), line] if len(name) > room else [line]
    return "\n".join(lines)


def counted(count: int, noun: str) -> str:
    """Such as "1 link" or "1,200 links"."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


def span(low: int, high: int) -> str:
    """Such as "4-7", or "1" for a bin of one degree."""
    return f"{low}" if low == high else f"{low}-{high}"


def dropped(about: Mapping[str, Any]) -> list[str]:
    """What reading dropped and assumed, as sentences."""
    kinds = (("self_loops_dropped", "loop"), ("duplicates_dropped", "repeated link"))
    losses = " and ".join(counted(about[key], noun) for key, noun in kinds if about[key])
    return [f"Dropped {losses}."] * bool(losses) + list(about["notices"])


def reading_lines(network: Network) -> list[str]:
    """How a network was read, in a line or two."""
    reading = network.reading
    columns = f", columns {' and '.join(reading.columns[:2])}" if reading.columns else ""
    size = (
        f"{counted(network.n_nodes, 'node')}, "
        f"{counted(network.n_links, 'arc' if network.directed else 'link')}"
    )
    lines = [
        f"{reading.source}: {size} ({reading.format}{columns})",
        " ".join(dropped(vars(reading))),
    ]
    return [printable(line) for line in lines if line]


def diagnostic_lines(result: Result) -> Iterable[str]:
    """Mixing, exponents and counts of graphs, a sentence for each."""
    found = result.diagnostics
    if (chains := found.get("rewiring")) and not chains["unique"]:
        rhat = f", R-hat {chains['rhat']:.2f}" if chains["rhat"] else ""
        yield (
            f"Rewiring: {counted(result.record['settings']['samples'], 'sample')} from "
            f"{counted(chains['chains'], 'chain')}, burn-in {chains['burn_in']:g} and gap "
            f"{chains['gap']:g} sweeps, {chains['acceptance']:.0%} of swaps accepted, effective "
            f"sample size {chains['ess']:,.0f}{rhat}."
        )
    if weights := found.get("sequential"):
        yield (
            f"Sequential sampling: ln(number of graphs) = {weights['log_count']:,.3f} +/- "
            f"{number(weights['log_count_se'], 2)}, effective sample size {weights['ess']:,.0f}."
        )
    if fit := found.get("powerlaw", {}).get("gamma"):
        yield (
            f"Power law: gamma = {fit['value']:.2f} +/- {number(fit['error'], 1)}, fitted for "
            f"k >= {fit['k_min']}."
        )
    if fits := found.get("nu"):
        first = next(iter(fits.values()))
        values = ", ".join(f"{fit['value']:.2f} ({name})" for name, fit in fits.items())
        yield (
            f"Mean neighbour degree goes as k^-nu for k from {first['k_min']:,} to "
            f"{first['k_max']:,}, with nu = {values}."
        )
    yield from (note["text"] for note in result.record["notes"] if note["level"] == "info")


def summary_text(result: Result) -> str:
    """The table, and the diagnostics below it."""
    table = [summary_table(result.summary), ""] if len(result.summary) else []
    return "\n".join(
        [*table, *(wrapped(printable(line), "  ") for line in diagnostic_lines(result))]
    ).rstrip()
