"""A result, and how its network was read, as text for a terminal."""

import math
import textwrap
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from pfds_dist.network.graph import Network, losses, size_text
from pfds_dist.report.views import models_of, shortlists, statistics_of
from pfds_dist.results.stored import StoredResult
from pfds_dist.statistics.statistic import Shortlist
from pfds_dist.wording import WIDTH, aligned, counted, number, printable, wrapped, z_text


def p_text(p: float, samples: Any) -> str:
    """A p at the floor that the number of samples sets is only a bound, and is rounded up."""
    if math.isnan(p):
        return "-"
    if p < 1 and p <= 2.000001 / (samples + 1):
        unit = 10.0 ** (math.floor(math.log10(p)) - 1)
        return f"<{math.ceil(p / unit) * unit:.2g}"
    return f"{p:.2g}"


def summary_cells(row: Any) -> list[str]:
    """Observed, mean, sd, Z and p of a summary row."""
    values = (number(row.observed), number(row.mean), number(row.sd, 3))
    return [*values, z_text(row.z), p_text(row.p, row.samples)]


def model_cell(row: Any, samples: int) -> str:
    """The model, with the count of its samples if fewer than the run's gave a value."""
    return (
        f"{row.model} ({row.samples:,})"
        if pd.notna(row.samples) and row.samples < samples
        else row.model
    )


def summary_table(summary: pd.DataFrame, samples: int = 0) -> str:
    """The summary. Names too long for their column go on a line of their own."""
    rows = [["statistic", "model", "observed", "expected", "sd", "Z", "p"]]
    rows += [
        [printable(r.statistic), model_cell(r, samples), *summary_cells(r)]
        for r in summary.itertuples()
    ]
    room = WIDTH - 1 - sum(1 + max(len(row[i]) for row in rows) for i in range(1, 7))
    names = [row[0] if i == 0 or row[0] != rows[i - 1][0] else "" for i, row in enumerate(rows)]
    cells = [
        [name if len(name) <= room else "", *row[1:]] for name, row in zip(names, rows, strict=True)
    ]
    lines = []
    for name, line in zip(names, aligned(cells, 2), strict=True):
        lines += [*textwrap.wrap(name, WIDTH), line] if len(name) > room else [line]
    return "\n".join(lines)


def _shortlist_lines(found: Shortlist) -> list[str]:
    """Its first rows, with names cut to fit."""
    rows = [found.head, *([printable(cell) for cell in row] for row in found.rows[:5])]
    numbers = sum(1 + max(len(row[i]) for row in rows) for i in range(found.names, len(found.head)))
    room = (WIDTH - numbers) // found.names - 1
    cut = [[c if len(c) <= room else c[: room - 3] + "..." for c in row] for row in rows]
    return aligned(cut, found.names)


def dropped(about: Mapping[str, Any]) -> list[str]:
    """What reading dropped and assumed, as sentences, without its warnings."""
    told = dict.fromkeys(filter(None, [losses(about), *about["notices"]]))
    return [sentence for sentence in told if sentence not in about.get("warnings", ())]


def reading_lines(network: Network) -> list[str]:
    """How a network was read, in a line or two."""
    reading = network.reading
    columns = f", columns {' and '.join(reading.columns[:2])}" if reading.columns else ""
    links = counted(network.n_links, network.kind.link)
    size = f"{size_text(network.n_nodes, network.n_rows)}, {links}"
    lines = [
        f"{reading.source}: {size} ({reading.format}{columns})",
        " ".join(dropped(vars(reading))),
    ]
    return [printable(line) for line in lines if line]


def diagnostic_lines(result: StoredResult) -> Iterable[str]:
    """What the models and the statistics have to say, a sentence for each."""
    for model in sorted(models_of(result), key=lambda model: model.trust):
        if found := result.diagnostics.get(model.name):
            yield from model.describe(found, result.record)
    for statistic in statistics_of(result):
        yield from statistic.describe(result.diagnostics)
    yield from (note["text"] for note in result.record["notes"] if note["level"] == "info")


def summary_text(result: StoredResult) -> str:
    """The table, and the diagnostics below it."""
    table = (
        [summary_table(result.summary, result.record["settings"]["samples"]), ""]
        if len(result.summary)
        else []
    )
    for statistic in statistics_of(result):
        sentences = [
            wrapped(sentence, "  ") for sentence, _ in statistic.findings(result.diagnostics)
        ]
        table += [*sentences, ""] * bool(sentences)
    for found in shortlists(result):
        table += [f"{found.title}:", *_shortlist_lines(found), ""]
    return "\n".join(
        [*table, *(wrapped(printable(line), "  ") for line in diagnostic_lines(result))]
    ).rstrip()
