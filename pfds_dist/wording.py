"""Numbers and users' names as text that fits 80 columns, and cannot control a terminal."""

import math
import os
import re
import shutil
import sys
import textwrap
from collections.abc import Sequence
from typing import Any

WIDTH = 80
_WIDEST = 120


def printable(text: Any, keep: str = "") -> str:
    """The text with its control characters spelt out."""
    return "".join(c if c.isprintable() or c in keep else ascii(c)[1:-1] for c in str(text))


def screen_width(stream: Any) -> int | None:
    """That of the terminal, if the stream goes to one or COLUMNS is set."""
    if os.environ.get("COLUMNS", "").isdecimal():
        return max(shutil.get_terminal_size().columns, 30)
    try:
        return max(os.get_terminal_size(stream.fileno()).columns or WIDTH, 30)
    except (OSError, ValueError, AttributeError):
        return None


def wrapped(text: str, indent: str = "", width: int | None = None, *, paths: bool = True) -> str:
    """A paragraph. "Z = 3" is not broken, nor is a long word if it may be one of its `paths`."""
    width = min(width or screen_width(sys.stdout) or WIDTH, _WIDEST)
    joined = re.sub(r" ([=<\u00b1\u2264\u2265]) ", "\0\\1\0", text)
    return textwrap.fill(
        joined, width, subsequent_indent=indent, break_long_words=not paths, break_on_hyphens=False
    ).replace("\0", " ")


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
    gap = "  " if sum(widths) + 2 * len(widths) - 2 <= WIDTH else " "
    return [
        gap.join(
            c.ljust(w) if i < left else c.rjust(w)
            for i, (c, w) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in rows
    ]


def counted(count: int, noun: str) -> str:
    """Such as "1 link" or "1,200 links"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def span(low: int, high: int) -> str:
    """Such as "4-7", or "1" for a bin of one degree."""
    return f"{low}" if low == high else f"{low}-{high}"
