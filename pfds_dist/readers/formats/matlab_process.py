"""A program that turns a MATLAB file on standard input into an .npz file on standard output."""

import io
import sys
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

_COMPRESSED = 15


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
    elif isinstance(value, np.ndarray) and value.ndim == 2 and value.dtype.kind in "biuf":
        yield name, value


if __name__ == "__main__":
    from scipy.io import loadmat

    content = sys.stdin.buffer.read()
    _check_size(content, int(sys.argv[1]))
    found: Any = dict(_matrices("", loadmat(io.BytesIO(content), simplify_cells=True)))
    output = io.BytesIO()
    np.savez(output, **found)
    sys.stdout.buffer.write(output.getvalue())
