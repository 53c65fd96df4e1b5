"""NumPy's and SciPy's files. Nothing is unpickled."""

import io
from typing import Any

import numpy as np

from pfds_dist.readers.arrays import array_links
from pfds_dist.readers.formats.format import Format
from pfds_dist.readers.links import Links
from pfds_dist.readers.reader import Reader
from pfds_dist.readers.source import packed_format
from pfds_dist.readers.stacks import chosen_array


def _arrays(data: bytes, reader: Reader) -> dict[str, Any]:
    """By name, the arrays of an .npy or .npz file. SciPy's sparse layout is put together."""
    with reader.library_errors("a NumPy file"):
        loaded = np.load(io.BytesIO(data), allow_pickle=False)
        if isinstance(loaded, np.ndarray):
            reader.declared_nodes(max(loaded.shape, default=0))
            return {"array": loaded}
        if not {"format", "shape", "data"} <= set(loaded):
            arrays = dict(loaded)
            reader.declared_nodes(max(size for a in arrays.values() for size in (0, *a.shape)))
            return arrays
        from scipy.sparse import load_npz

        reader.declared_nodes(int(loaded["shape"].max()))
        matrix = load_npz(io.BytesIO(data))
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)
        return {"matrix": matrix}


def read_numpy(data: bytes, reader: Reader) -> Links:
    """A matrix or an array of edges."""
    arrays = _arrays(data, reader)
    return array_links(chosen_array(arrays, "array", reader, stacked_last=False), reader, text=True)


NUMPY = Format(
    "numpy",
    read_numpy,
    binary=True,
    mark=rb"\x93NUMPY",
    guess=lambda data, _: packed_format(data) == "numpy",
)
