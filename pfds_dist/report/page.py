"""`report.html`: one page that loads nothing from outside, and the figures beside it."""

from __future__ import annotations

import base64
import functools
import io
import os
import re
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import jinja2

from pfds_dist.report import provenance, text
from pfds_dist.report.findings import best_model, findings, leading_rows
from pfds_dist.store.record import REPORT

if TYPE_CHECKING:
    from pfds_dist.result import Result

_MOST_DISTRIBUTIONS = 30
_NULL, _MIXING = "The observed values against chance", "Who links to whom"


@dataclass(frozen=True)
class _Picture:
    section: str
    name: str
    caption: str
    draw: Callable[..., Any]


def _pictures(result: Result) -> Iterator[_Picture]:
    from pfds_dist import figures

    seen, sampled = not result.record["network"]["degrees_only"], result.samples
    rows = [
        r
        for r in leading_rows(result.summary)
        if r.sd > 0 or (r.statistic in sampled and r.sd == 0)
    ]
    for row in rows[:_MOST_DISTRIBUTIONS]:
        caption = f"The distribution of {row.statistic} in random networks with the same degrees."
        yield _Picture(
            _NULL,
            f"null-{row.statistic}",
            caption,
            functools.partial(figures.null_distribution, statistic=row.statistic),
        )
    if len(result.significance) and result.significance["profile"].notna().any():
        caption = "Bars above 0 are subgraphs that occur more often than the degrees explain."
        yield _Picture(_NULL, "significance-profile", caption, figures.significance_profile)
    if len(result.knn):
        caption = (
            "The mean degree of a node's neighbours. The band, where there is one, is two "
            f"standard deviations around {best_model(result.knn)}; points outside it are not "
            "explained by the degrees."
        )
        yield _Picture(_MIXING, "neighbour-degree", caption, figures.neighbour_degree)
    maps = {"ratio": "as a ratio", "z": "in standard deviations"}
    for value, what in maps.items() if len(result.profile) and seen else ():
        caption = (
            f"Links between nodes of each degree, {what}: red is more than expected, blue is "
            "fewer. Hatched cells have no value. Ticks give the lowest degree of a bin."
        )
        yield _Picture(
            _MIXING,
            f"profile-{value}",
            caption,
            functools.partial(figures.correlation_profile, value=value),
        )
    if len(result.rich_club) and seen and (result.rich_club["k"] > 0).any():
        caption = (
            "Above the band, the best-connected nodes link to each other more than their "
            "degrees explain."
        )
        yield _Picture(_MIXING, "rich-club", caption, figures.rich_club)
    varying = [row.statistic for row in rows if row.statistic in sampled and row.sd > 0]
    section = "The degrees and the chains" if varying else "The degrees"
    caption = "The degrees, which every random network shares with this one."
    yield _Picture(section, "degree-distribution", caption, figures.degree_distribution)
    if varying:
        # The trace of a count that is nearly always the same shows nothing.
        varying = [name for name in varying if sampled[name].nunique() >= 5] or varying
        mixing = result.diagnostics["rewiring"]["by_statistic"]
        slowest = min(varying, key=lambda name: mixing[name]["ess"])
        caption = (
            "One statistic along each chain. Chains that have mixed overlap, and do not drift."
        )
        yield _Picture(
            section,
            "chain-trace",
            caption,
            functools.partial(figures.chain_trace, statistic=slowest),
        )


def _rendered(picture: _Picture, result: Result, formats: tuple[str, ...]) -> dict[str, bytes]:
    import matplotlib
    from matplotlib.figure import Figure

    settings: Any = {
        "font.size": 9,
        "svg.hashsalt": "pfds",
        "text.usetex": False,
        "savefig.bbox": None,
    }
    files = {}
    with matplotlib.rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure((4.4, 3.3))
        # Fixed margins fit every figure here, and spare a layout pass as costly as drawing.
        picture.draw(
            result,
            ax=figure.subplots(
                gridspec_kw={"left": 0.2, "right": 0.93, "bottom": 0.17, "top": 0.96}
            ),
        )
        for kind in formats:
            image = io.BytesIO()
            options: Any = (
                {"metadata": {"Date": None}}
                if kind == "svg"
                else {"dpi": 200, "pil_kwargs": {"compress_level": 3}}
            )
            figure.savefig(image, format=kind, **options)
            files[kind] = image.getvalue()
    return files


@functools.cache
def _template(name: str) -> jinja2.Template:
    loader = jinja2.FileSystemLoader(os.path.dirname(__file__))
    return jinja2.Environment(
        loader=loader, autoescape=True, finalize=_without_controls, undefined=jinja2.StrictUndefined
    ).get_template(name)


def _without_controls(value: Any) -> Any:
    plain = not isinstance(value, str) or value.isprintable()
    return value if plain else text.printable(value, keep="\n")


def _content(result: Result) -> dict[str, Any]:
    about = result.record["network"]
    return {
        "about": about,
        "title": os.path.basename(about["source"]) or about["source"],
        "findings": findings(result),
        "warnings": result.warnings,
        "reading": text.dropped(about),
        "rows": [
            [row.statistic, row.model, *text.summary_cells(row)]
            for row in result.summary.itertuples()
        ],
        "diagnostics": list(text.diagnostic_lines(result)),
    }


def report_files(result: Result, *, save_figures: bool = True) -> dict[str, bytes]:
    """The figures as SVG and PNG, and last the page, by their names in the result's folder."""
    files: dict[str, bytes] = {}
    sections: dict[str, list[tuple[str, str]]] = {}
    for index, picture in enumerate(_pictures(result)):
        images = _rendered(picture, result, ("svg", "png") if save_figures else ("svg",))
        name = re.sub(r"[^A-Za-z0-9_-]+", "_", picture.name)[:60]
        name += f"-{index}" * any(taken.lower() == f"figures/{name}.svg".lower() for taken in files)
        files |= {f"figures/{name}.{kind}": data for kind, data in images.items()}
        sections.setdefault(picture.section, []).append(
            (picture.caption, base64.b64encode(images["svg"]).decode())
        )
    page = _template("page.html").render(
        _content(result),
        sections=sections,
        methods=provenance.methods(result),
        citations=provenance.citations(result),
        command=provenance.command(result),
    )
    return files | {REPORT: page.encode()}


def notebook_html(result: Result) -> str:
    """The findings and the table, without pictures."""
    return _template("notebook.html").render(_content(result))
