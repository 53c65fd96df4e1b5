"""NumPy's and SciPy's files. Nothing is unpickled."""

import io
from typing import Any

import numpy as np

from pfds_dist.readers.arrays import array_links
from pfds_dist.readers.formats.format import Format
from pfds_dist.readers.links import Links
from pfds_dist.readers.reader import Reader
from pfds_dist.readers.source import packed_format


def _arrays(data: bytes, reader: Reader) -> dict[str, Any]:
    """By name, the arrays of an .npy or .npz file. SciPy's sparse layout is put together."""
    with reader.library_errors("a NumPy file"):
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


NUMPY = Format(
    "numpy",
    read_numpy,
    binary=True,
    mark=rb"\x93NUMPY",
    guess=lambda data, _: packed_format(data) == "numpy",
)
