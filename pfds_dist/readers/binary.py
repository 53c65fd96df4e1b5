"""Parquet, Excel, NumPy, SciPy and MATLAB files, through their libraries. Nothing is unpickled."""

from __future__ import annotations

import contextlib
import io
import subprocess
import sys
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from pfds_dist import units
from pfds_dist.errors import InputError
from pfds_dist.readers.columns import plain
from pfds_dist.readers.links import Links, numbered
from pfds_dist.readers.matrices import array_links
from pfds_dist.readers.objects import frame_links
from pfds_dist.readers.request import Reader, unpacked_limit
from pfds_dist.readers.rows import Rows, listed_blocks
from pfds_dist.readers.table import read_table

_PROSE = ("readme", "notes", "about", "legend", "license", "licence")


@contextlib.contextmanager
def _library(reader: Reader, kind: str) -> Iterator[None]:
    """These libraries answer a damaged file with errors of every kind."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except InputError:
        raise
    except Exception as error:
        reason = str(error).partition("\n")[0][:120] or type(error).__name__
        if "pickle" in reason.lower():
            raise reader.error("it holds pickled Python objects, which are never loaded") from None
        raise reader.error(f"it is cut off, damaged or not {kind} ({reason})") from None


def read_parquet(data: bytes, reader: Reader) -> Links:
    """A table of links, or an adjacency matrix saved from pandas."""
    import pyarrow.parquet as pq

    with _library(reader, "a Parquet file"):
        file, limit = pq.ParquetFile(pa.py_buffer(data)), unpacked_limit(len(data))
        if 4 * file.metadata.num_rows * file.metadata.num_columns > limit:
            raise reader.error(f"it unpacks to more than the limit of {units.size(limit)}")
        table = file.read(use_threads=False)
        table.validate(full=True)
        frame = table.to_pandas()
    if {"sample", "source", "target"} == set(frame.columns) and frame["sample"].nunique() > 1:
        samples = [str(sample) for sample in frame["sample"].unique()]
        frame = frame[
            frame["sample"].astype(str) == samples[reader.choose_member("surrogate", samples)]
        ]
    return frame_links(frame, reader, text=True)


def _cell_text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None else str(value).strip()


def sheet_rows(data: bytes, reader: Reader) -> Rows:
    """The rows of a workbook's only sheet with content, or of the one that --sheet names."""
    import openpyxl

    with _library(reader, "an .xlsx workbook"):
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


def _arrays(data: bytes, reader: Reader) -> dict[str, Any]:
    """By name, the arrays of an .npy or .npz file. SciPy's sparse layout is put together."""
    with _library(reader, "a NumPy file"):
        loaded = np.load(io.BytesIO(data), allow_pickle=False)
        if isinstance(loaded, np.ndarray):
            return {"array": loaded}
        if not {"format", "shape", "data"} <= set(loaded):
            return dict(loaded)
        from scipy.sparse import load_npz

        reader.declared_nodes(int(loaded["shape"].max()))
        matrix = load_npz(io.BytesIO(data))
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)
        return {"matrix": matrix}


def read_numpy(data: bytes, reader: Reader) -> Links:
    """A matrix or an array of edges."""
    arrays = _arrays(data, reader)
    names = [name for name, array in arrays.items() if array.ndim == 2] or list(arrays)
    return array_links(arrays[names[reader.choose_member("array", names)]], reader, text=True)


def read_matlab(data: bytes, reader: Reader) -> Links:
    """A dense or sparse matrix, at the top or in a struct. Its nodes are labelled from 1."""
    from scipy.sparse import coo_array

    from pfds_dist.readers import matlab_process

    if data.startswith(b"MATLAB 7.3"):
        raise reader.error(
            "MATLAB's HDF5 format is not read; save the matrix with save(..., '-v7')"
        )
    # SciPy's reader can crash on a damaged file, so it runs in a process of its own.
    command = [sys.executable, "-P", matlab_process.__file__, str(unpacked_limit(len(data)))]
    done = subprocess.run(command, input=data, capture_output=True)
    if done.returncode:
        reason = done.stderr.decode(errors="replace").strip().rpartition("\n")[2][:120]
        raise reader.error(
            f"it is cut off, damaged or not a MATLAB file ({reason or 'unreadable'})"
        )
    arrays = dict(np.load(io.BytesIO(done.stdout), allow_pickle=False))
    names = [name for name in arrays if " " not in name]
    name = names[reader.choose_member("matrix", names)]
    matrix = arrays[name]
    if f"{name} shape" in arrays:
        shape = tuple(reader.declared_nodes(int(size)) for size in arrays[f"{name} shape"])
        matrix = coo_array((matrix, tuple(arrays[f"{name} places"])), shape=shape)
    links = array_links(matrix, reader, text=True)
    if matrix.shape[0] == matrix.shape[1] == len(links.labels) > 2:
        links.labels = numbered(len(links.labels))
    return links
