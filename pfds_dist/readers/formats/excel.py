"""Excel workbooks."""

import contextlib
import io
import zipfile
from collections.abc import Callable, Iterable, Sequence
from typing import Any
from xml.parsers import expat

from pfds_dist.readers.formats.format import Format
from pfds_dist.readers.links import Links
from pfds_dist.readers.read_options import listed_numbers
from pfds_dist.readers.reader import Reader, missing_extra
from pfds_dist.readers.source import packed_format
from pfds_dist.readers.tables.fields import Rows, is_comment, listed_blocks
from pfds_dist.readers.tables.names import plain
from pfds_dist.readers.tables.table import read_table

_PROSE = ("readme", "notes", "about", "legend", "license", "licence")
Sheets = dict[str, Callable[[], Iterable[Sequence[Any]]]]
"""By title, what gives a sheet's rows of values."""


def _cell_text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None else str(value).strip().encode(errors="replace").decode()


def _chosen(sheets: Sheets, reader: Reader) -> str:
    """The only sheet with content, or the one that --sheet names."""
    titles = list(sheets)
    if reader.options.sheet is None:
        titles = [t for t in titles if any(row.count(None) < len(row) for row in sheets[t]())]
        titles = [t for t in titles if plain(t) not in _PROSE] or titles
        titles = [t for t in titles if plain(t) in ("edges", "links")] or titles
    title = titles[reader.choose("sheet", titles, reader.options.sheet, "--sheet")]
    if len(sheets) > 1:
        reader.notice(f"The sheet {title!r} was read; see --sheet.")
    return title


def _rows(sheets: Sheets, packed: int, reader: Reader) -> Rows:
    rows, size, dates = [], 0, False
    skipped = listed_numbers(reader.options.skip_lines)
    for line, values in enumerate(sheets[_chosen(sheets, reader)](), 1):
        size += 8 * len(values)
        if values.count(None) < len(values) and line not in skipped:
            dates |= any(hasattr(value, "year") for value in values[:2])
            rows.append((line, ["" if value is None else _cell_text(value) for value in values]))
            size += sum(map(len, rows[-1][1]))
        reader.check_unpacked(size, packed)
    if dates:
        reader.notice(
            "Some cells are dates. Excel turns names such as SEPT2 into dates; check them."
        )
    used = {i for _, row in rows for i, text in enumerate(row) if text}
    left, right = min(used, default=0), max(used, default=0) + 1
    reader.check_unpacked(8 * len(rows) * (right - left), packed)
    rows = [(line, (row + [""] * right)[left:right]) for line, row in rows]
    marks = reader.options.comment if reader.options.comment is not None else ["# "]
    return Rows(lambda: listed_blocks(row for row in rows if not is_comment(row[1][0], marks)))


def _refuse_entities(data: bytes, reader: Reader) -> None:
    """They are declared before a part's first element, so that is as far as each is parsed."""

    def entity(*_: Any) -> None:
        raise reader.error("the file declares XML entities, which are not expanded")

    def element(*_: Any) -> None:
        raise StopIteration

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for entry in archive.infolist():
            parser = expat.ParserCreate()
            parser.EntityDeclHandler, parser.StartElementHandler = entity, element
            with archive.open(entry) as part, contextlib.suppress(StopIteration, expat.ExpatError):
                parser.ParseFile(part)


def _xlsx_rows(data: bytes, reader: Reader) -> Rows:
    import openpyxl

    with reader.library_errors("an .xlsx workbook"):
        _refuse_entities(data, reader)
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # the declared size is often wrong
        sheets: Any = {s.title: lambda s=s: s.values for s in book.worksheets}
        return _rows(sheets, len(data), reader)


def _xls_rows(data: bytes, reader: Reader) -> Rows:
    try:
        import xlrd
    except ImportError:
        raise reader.error(missing_extra("Excel's old .xls format")) from None

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        return None if cell.value == "" else cell.value

    with reader.library_errors("an .xls workbook without a password"):
        book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True)
        sheets: Any = {
            s.name: lambda s=s: ([*map(value, row)] for row in s.get_rows()) for s in book.sheets()
        }
        return _rows(sheets, len(data), reader)


def _workbook(name: str, rows: Callable[[bytes, Reader], Rows], **recognition: Any) -> Format:
    def read(data: bytes, reader: Reader) -> Links:
        links = read_table(rows(data, reader), reader)
        reader.format = name
        return links

    return Format(name, read, binary=True, rows=rows, **recognition)


XLSX = _workbook("xlsx", _xlsx_rows, guess=lambda data, _: packed_format(data) == "xlsx")
XLS = _workbook("xls", _xls_rows, mark=rb"\xd0\xcf\x11\xe0")
