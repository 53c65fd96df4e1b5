"""The page that compares the networks of a cohort."""

import base64
import functools
from collections.abc import Mapping
from typing import Any
from urllib.parse import quote

import numpy as np
import pandas as pd

from pfds_dist import drawing
from pfds_dist.report.page import rendered, template
from pfds_dist.report.text import summary_cells
from pfds_dist.report.views import leading_rows
from pfds_dist.statistics.statistic import Picture
from pfds_dist.store.record import REPORT
from pfds_dist.wording import printable

_MOST_NAMED = 60


def _draw(z: pd.DataFrame, ax: Any) -> Any:
    ax = drawing.axes(ax, "", "")
    shown = np.arange(0, len(z), -(-len(z) // _MOST_NAMED))
    names = [printable(name)[-28:] for name in z.index[shown]]
    labels = [printable(name)[:24] for name in z.columns]
    # In inches, with room for the longest names.
    left, bottom = 0.4 + 0.075 * max(map(len, names)), 0.3 + 0.05 * max(map(len, labels))
    width, height = left + min(2.5 + 0.4 * len(labels), 9), bottom + 1.2 + 0.17 * len(shown)
    ax.figure.set_size_inches(width, height)
    ax.get_gridspec().update(left=left / width, bottom=bottom / height, top=1 - 0.1 / height)
    drawing.heat_map(ax, z.to_numpy(float), "Z")
    ax.invert_yaxis()
    look = {"fontsize": 8, "parse_math": False}
    ax.set_yticks(shown, names, **look)
    ax.set_xticks(range(len(labels)), labels, rotation=40, ha="right", **look)
    return ax


def cohort_files(
    summaries: Mapping[str, pd.DataFrame],
    warnings: Mapping[str, list[str]],
    failures: Mapping[str, str],
) -> dict[str, bytes]:
    """The figure, and last the page. Each statistic is judged by its most trustworthy model."""
    leading = {
        name: {row.statistic: row for row in leading_rows(s)} for name, s in summaries.items()
    }
    statistics = list(dict.fromkeys(name for rows in leading.values() for name in rows))
    z = pd.DataFrame(
        [{n: row.z for n, row in rows.items()} for rows in leading.values()],
        list(leading),
        statistics,
    )
    images = (
        rendered(Picture("", "", functools.partial(_draw, z)), ("svg", "png")) if z.size else {}
    )
    networks = [
        {
            "name": name,
            "link": f"./{quote(name)}/{REPORT}",
            "cells": [summary_cells(rows[s]) if s in rows else None for s in statistics],
            "warnings": warnings.get(name, []),
        }
        for name, rows in leading.items()
    ]
    page = template("cohort.html").render(
        statistics=statistics,
        networks=networks,
        failures=failures,
        image=base64.b64encode(images.get("svg", b"")).decode(),
    )
    files = {f"figures/z-scores.{kind}": data for kind, data in images.items()}
    return files | {REPORT: page.encode()}
