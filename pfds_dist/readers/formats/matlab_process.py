"""A program that turns a MATLAB file on standard input into an .npz file on standard output."""

import io
import sys
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

_COMPRESSED = 15
_MOST_LEVELS = 100


def _check_size(data: bytes, limit: int) -> None:
    """Each compressed variable starts with its unpacked size."""
    order: Any = "little" if data[126:128] == b"IM" else "big"
    position, total = 128, 0
    while data.startswith(b"MATLAB") and position + 8 < len(data):
        kind, size = (int.from_bytes(data[i : i + 4], order) for i in (position, position + 4))
        if kind == _COMPRESSED:
            start = zlib.decompressobj().decompress(data[position + 8 : position + 4096], 8)
            total += int.from_bytes(start[4:], order)
        position += 8 + size
    _check_total(total, limit)


def _check_total(total: int, limit: int) -> None:
    if total > limit:
        sys.exit(f"it unpacks to more than the limit of {limit:,} bytes")


def _matrices(name: str, value: Any) -> Iterator[tuple[str, np.ndarray]]:
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _matrices(f"{name}.{key}".lstrip("."), inner)
    elif hasattr(value, "tocoo"):
        value.check_format(full_check=True)
        entries = value.tocoo()
        yield name, entries.data
        yield f"{name} places", np.array([entries.row, entries.col])
        yield f"{name} shape", np.array(entries.shape)
    elif isinstance(value, np.ndarray) and value.ndim in (2, 3) and value.dtype.kind in "biuf":
        yield name, value
    elif isinstance(value, list) or (isinstance(value, np.ndarray) and value.dtype.kind == "O"):
        for i, inner in enumerate(value if isinstance(value, list) else value.ravel("F"), 1):
            yield from _matrices(f"{name}:{i}", inner)


class _Hdf5:
    """Version 7.3, as the values that SciPy gives for the older ones. Axes are stored reversed."""

    def __init__(self, data: bytes, limit: int) -> None:
        import h5py

        self._h5py, self._limit, self._total = h5py, limit, 0
        self.file = h5py.File(io.BytesIO(data), "r")

    def _read(self, dataset: Any) -> np.ndarray:
        if dataset.is_virtual or dataset.external:
            sys.exit("it refers to other files")
        self._total += dataset.size * dataset.dtype.itemsize + 1000
        _check_total(self._total, self._limit)
        return dataset[()]

    def value(self, item: Any, depth: int = 0) -> Any:
        if depth > _MOST_LEVELS:
            sys.exit("its structs are nested too deep")
        if isinstance(item, self._h5py.Group):
            own = {
                k: item[k]
                for k in item
                if isinstance(item.get(k, getlink=True), self._h5py.HardLink)
            }
            if "MATLAB_sparse" not in item.attrs:
                return {
                    k: self.value(v, depth + 1) for k, v in own.items() if not k.startswith("#")
                }
            from scipy.sparse import csc_array

            values, rows, starts = (
                self._read(own[k]) if k in own else np.empty(0, int) for k in ("data", "ir", "jc")
            )
            shape = int(item.attrs["MATLAB_sparse"]), len(starts) - 1
            return csc_array((values, rows.astype(np.int64), starts.astype(np.int64)), shape=shape)
        if item.attrs.get("MATLAB_class") == b"char" or item.attrs.get("MATLAB_empty"):
            return None
        values = np.squeeze(self._read(item).T)
        if values.dtype.kind == "O":
            return [self.value(self.file[place], depth + 1) for place in values.ravel("F")]
        return values


if __name__ == "__main__":
    content, most = sys.stdin.buffer.read(), int(sys.argv[1])
    if content.startswith(b"MATLAB 7.3"):
        hdf5 = _Hdf5(content, most)
        variables = hdf5.value(hdf5.file)
    else:
        from scipy.io import loadmat

        _check_size(content, most)
        variables = loadmat(io.BytesIO(content), simplify_cells=True)
    found: Any = dict(_matrices("", variables))
    output = io.BytesIO()
    np.savez(output, **found)
    sys.stdout.buffer.write(output.getvalue())
