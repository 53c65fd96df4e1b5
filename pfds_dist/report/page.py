"""`report.html`: one page that loads nothing from outside, and the figures beside it."""

import base64
import functools
import io
import os
import re
import warnings
from collections.abc import Iterator
from typing import Any

import jinja2

from pfds_dist.network.graph import size_text
from pfds_dist.report import provenance, text
from pfds_dist.report.findings import findings
from pfds_dist.report.views import kept_text, leading_rows, shortlists, statistics_of, view_of
from pfds_dist.results.stored import StoredResult
from pfds_dist.statistics.statistic import Picture
from pfds_dist.store.record import REPORT
from pfds_dist.wording import printable

_MOST_DISTRIBUTIONS = 30
_FORMATS = ("svg", "png")
Drawn = dict[int, dict[str, bytes]]
"""By the number of a picture, its files."""
_NULL = "The observed values against chance"


def _pictures(result: StoredResult) -> Iterator[Picture]:
    from pfds_dist.report import networks, plots

    def picture(name: str, caption: str, section: str, draw: Any, *more: Any) -> Picture:
        return Picture(name, caption, functools.partial(draw, result, *more), section)

    yield from networks.network_pictures(result)
    sampled = result.samples
    rows = [
        r
        for r in leading_rows(result.summary)
        if r.sd > 0 or (r.statistic in sampled and r.sd == 0)
    ]
    for name in [row.statistic for row in rows[:_MOST_DISTRIBUTIONS]]:
        caption = f"The distribution of {name} in random networks with the same degrees."
        yield picture(f"null-{name}", caption, _NULL, plots.null_distribution, name)
    if len(result.significance) and result.significance["profile"].notna().any():
        caption = "Bars above 0 are subgraphs that occur more often than the degrees explain."
        yield picture("significance-profile", caption, _NULL, plots.significance_profile)
    for statistic in statistics_of(result):
        if statistic.table and len(result.table(statistic.name)):
            yield from statistic.pictures(view_of(result, statistic.name))
    ess = {
        row.statistic: mixing[row.statistic]["ess"]
        for row in rows
        if (mixing := result.diagnostics.get(row.model, {}).get("by_statistic")) and row.sd > 0
    }
    section = "The degrees and the chains" if ess else "The degrees"
    caption = "The degrees, which every random network shares with this one."
    yield picture("degree-distribution", caption, section, plots.degree_distribution)
    if ess:
        # The trace of a count that is nearly always the same shows nothing.
        slowest = min([n for n in ess if sampled[n].nunique() >= 5] or ess, key=ess.__getitem__)
        caption = (
            "One statistic along each chain. Chains that have mixed overlap, and do not drift."
        )
        yield picture("chain-trace", caption, section, plots.chain_trace, slowest)


def rendered(picture: Picture, formats: tuple[str, ...]) -> dict[str, bytes]:
    """Its files, by their endings."""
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
            ax=figure.subplots(
                gridspec_kw={"left": 0.2, "right": 0.93, "bottom": 0.17, "top": 0.96}
            ),
        )
        for kind in formats:
            image = io.BytesIO()
            options: Any = (
                {"metadata": {"Date": None}}
                if kind == "svg"
                else {"dpi": 160, "pil_kwargs": {"compress_level": 1}}
            )
            figure.savefig(image, format=kind, **options)
            files[kind] = image.getvalue()
    return files


@functools.cache
def template(name: str) -> jinja2.Template:
    """One of the files beside this one. All that is put into it stays text."""
    loader = jinja2.FileSystemLoader(os.path.dirname(__file__))
    return jinja2.Environment(
        loader=loader, autoescape=True, finalize=_without_controls, undefined=jinja2.StrictUndefined
    ).get_template(name)


def _without_controls(value: Any) -> Any:
    plain = not isinstance(value, str) or value.isprintable()
    return value if plain else printable(value, keep="\n")


def _content(result: StoredResult) -> dict[str, Any]:
    about = result.record["network"]
    return {
        "about": about,
        "kind": result.kind,
        "size": size_text(about["nodes"], about.get("n_rows")),
        "kept": kept_text(result),
        "shortlists": shortlists(result),
        "title": os.path.basename(about["source"]) or about["source"],
        "findings": findings(result),
        "doubts": about.get("warnings", []),
        "warnings": [w for w in result.warnings if w not in about.get("warnings", ())],
        "first_links": [
            f" {result.kind.sign} ".join(pair) for pair in about.get("first_links", ())
        ],
        "reading": text.dropped(about),
        "rows": [
            [
                row.statistic,
                text.model_cell(row, result.record["settings"]["samples"]),
                *text.summary_cells(row),
            ]
            for row in result.summary.itertuples()
        ],
        "diagnostics": list(text.diagnostic_lines(result)),
    }


def drawn_pictures(result: StoredResult, taken: Any, *, backwards: bool) -> Drawn:
    """A report's pictures from one end, until they are `taken` by a process at the other."""
    drawn, pictures = {}, list(enumerate(_pictures(result)))[: len(taken)]
    for index, picture in pictures[::-1] if backwards else pictures:
        if taken[index]:
            break
        taken[index] = True
        drawn[index] = rendered(picture, _FORMATS)
    return drawn


def report_files(
    result: StoredResult, *, save_figures: bool = True, drawn: Drawn | None = None
) -> dict[str, bytes]:
    """The figures as SVG and PNG, and last the page, by their names in the result's folder."""
    files: dict[str, bytes] = {}
    sections: dict[str, list[tuple[str, str]]] = {}
    for index, picture in enumerate(_pictures(result)):
        images = (drawn or {}).get(index) or rendered(picture, _FORMATS[: 1 + save_figures])
        name = re.sub(r"[^A-Za-z0-9_-]+", "_", picture.name)[:60]
        name += f"-{index}" * any(taken.lower() == f"figures/{name}.svg".lower() for taken in files)
        files |= {f"figures/{name}.{kind}": data for kind, data in images.items()}
        sections.setdefault(picture.section, []).append(
            (picture.caption, base64.b64encode(images["svg"]).decode())
        )
    page = template("page.html").render(
        _content(result),
        sections=sections,
        methods=provenance.methods(result),
        citations=provenance.citations(result),
        command=provenance.command(result),
    )
    return files | {REPORT: page.encode()}


def notebook_html(result: StoredResult) -> str:
    """The findings and the table, without pictures."""
    return template("notebook.html").render(_content(result))
