"""A result, and how its network was read, as text for a terminal."""

import textwrap
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from pfds_dist.network.graph import Network, losses, size_text
from pfds_dist.report.findings import findings
from pfds_dist.report.views import kept_text, model_named, models_of, shortlists, statistics_of
from pfds_dist.results.stored import StoredResult
from pfds_dist.statistics.statistic import Shortlist
from pfds_dist.wording import WIDTH, aligned, counted, number, p_text, printable, wrapped, z_text

_MOST_FINDINGS = 12
_VERDICTS = {"more": "Higher: ", "less": "Lower: ", "explained": "As expected: "}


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


def _finding_lines(result: StoredResult) -> list[str]:
    found = findings(result)
    shown = [f for i, f in enumerate(found) if i < _MOST_FINDINGS or f.verdict == "fixed"]
    lines = [f"{_VERDICTS.get(f.verdict, '')}{printable(f.text)}" for f in shown]
    lines += ["The table has the other statistics."] * (len(found) > len(shown))
    return [wrapped(line, "  ", paths=False) for line in (kept_text(result), *lines) if line]


def summary_text(result: StoredResult) -> str:
    """The findings, the table of the models to rely on, that of the others, and the diagnostics."""
    summary, samples = result.summary, result.record["settings"]["samples"]
    blocks = [_finding_lines(result)]
    rough = np.array([model.rough for model in map(model_named, summary["model"])], bool)
    if not rough.all():
        blocks.append([summary_table(summary[~rough], samples)])
    if rough.any():
        title = wrapped("The paper's models fix fewer degrees, and can be far off:")
        blocks.append([title, summary_table(summary[rough], samples)])
    blocks += [[f"{found.title}:", *_shortlist_lines(found)] for found in shortlists(result)]
    blocks.append([wrapped(printable(line), "  ") for line in diagnostic_lines(result)])
    return "\n\n".join("\n".join(block) for block in blocks if block)
