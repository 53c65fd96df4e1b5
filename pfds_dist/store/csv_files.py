"""Tables as CSV that spreadsheets and R open as they are."""

import codecs
import io

import pyarrow as pa
import pyarrow.compute as pc

from pfds_dist.store.folder import Folder

_FORMULA = r"^(\s*[=+@-]|[\t\r])"


def as_text(cells: pa.Array) -> pa.Array:
    """What a spreadsheet would take for a formula gets an apostrophe before it."""
    return pc.replace_substring_regex(cells, _FORMULA, r"'\1")


def marked(text: bytes) -> bytes:
    """Excel needs the byte-order mark to read UTF-8. Plain text is better without."""
    return text if text.isascii() else codecs.BOM_UTF8 + text


def to_csv(table: pa.Table) -> bytes:
    """All text is quoted, numbers have every digit, and null is an empty cell."""
    from pyarrow import csv

    textual = (pa.string(), pa.large_string())
    columns = [as_text(column) if column.type in textual else column for column in table.columns]
    names = as_text(pa.array(table.column_names, pa.string())).to_pylist()
    csv.write_csv(pa.table(columns, names), text := io.BytesIO())
    return marked(text.getvalue())


def write_csv_copies(folder: Folder, files: list[str]) -> None:
    """Beside each of these that is a Parquet file."""
    import pyarrow.parquet as pq

    for name in files:
        if name.endswith(".parquet") and (data := folder.read(name)):
            table = pq.ParquetFile(pa.py_buffer(data)).read(use_threads=False)
            folder.write(name.replace(".parquet", ".csv"), to_csv(table))
