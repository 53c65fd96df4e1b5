"""Excel workbooks."""

import io
from typing import Any

from pfds_dist.readers.formats.format import Format
from pfds_dist.readers.links import Links
from pfds_dist.readers.reader import Reader, unpacked_limit
from pfds_dist.readers.source import packed_format
from pfds_dist.readers.tables.as_list import read_table
from pfds_dist.readers.tables.columns import plain
from pfds_dist.readers.tables.fields import Rows, listed_blocks

_PROSE = ("readme", "notes", "about", "legend", "license", "licence")


def _cell_text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None else str(value).strip()


def sheet_rows(data: bytes, reader: Reader) -> Rows:
    """The rows of a workbook's only sheet with content, or of the one that --sheet names."""
    import openpyxl

    with reader.library_errors("an .xlsx workbook"):
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        sheets = book.worksheets
        for sheet in sheets:
            sheet.reset_dimensions()  # the declared size is often wrong
        if reader.options.sheet is None:
            sheets = [s for s in sheets if any(v is not None for row in s.values for v in row)]
            sheets = [s for s in sheets if plain(s.title) not in _PROSE] or sheets
            sheets = [s for s in sheets if plain(s.title) in ("edges", "links")] or sheets
        sheet = sheets[
            reader.choose("sheet", [s.title for s in sheets], reader.options.sheet, "--sheet")
        ]
        if len(book.worksheets) > 1:
            reader.notice(f"The sheet {sheet.title!r} was read; see --sheet.")
        cells = [
            (line, row)
            for line, row in enumerate(sheet.values, 1)
            if any(v is not None for v in row)
        ]
    if any(hasattr(value, "year") for _, row in cells for value in row[:2]):
        reader.notice(
            "Some cells are dates. Excel turns names such as SEPT2 into dates; check them."
        )
    rows = [(line, [_cell_text(value) for value in row]) for line, row in cells]
    used = [i for _, row in rows for i, text in enumerate(row) if text]
    left, right = min(used, default=0), max(used, default=0) + 1
    if len(rows) * (right - left) > unpacked_limit(len(data)) // 8:
        raise reader.error("the sheet is too large for its content; save it as .csv")
    rows = [(line, (row + [""] * right)[left:right]) for line, row in rows]
    comment = tuple(reader.options.comment if reader.options.comment is not None else ["# "])
    return Rows(lambda: listed_blocks(row for row in rows if not row[1][0].startswith(comment)))


def read_xlsx(data: bytes, reader: Reader) -> Links:
    """An edge list or a matrix in a sheet."""
    links = read_table(sheet_rows(data, reader), reader)
    reader.format = "xlsx"
    return links


XLSX = Format(
    "xlsx",
    read_xlsx,
    binary=True,
    guess=lambda data, _: packed_format(data) == "xlsx",
    rows=sheet_rows,
)
