"""MATLAB files, through SciPy, or h5py for version 7.3."""

import importlib.util
import io
import subprocess
import sys
from typing import Any

import numpy as np

from pfds_dist.readers.arrays import array_links
from pfds_dist.readers.formats import matlab_process
from pfds_dist.readers.formats.format import Format
from pfds_dist.readers.links import Links, numbered
from pfds_dist.readers.reader import Reader, missing_extra, unpacked_limit
from pfds_dist.readers.stacks import chosen_array


def read_matlab(data: bytes, reader: Reader) -> Links:
    """A dense or sparse matrix, also in a struct, a cell or a stack. Nodes are labelled from 1."""
    from scipy.sparse import coo_array

    if data.startswith(b"MATLAB 7.3") and not importlib.util.find_spec("h5py"):
        raise reader.error(missing_extra("MATLAB 7.3"))
    # These libraries can crash on a damaged file, so they run in a process of its own.
    command = [sys.executable, "-P", matlab_process.__file__, str(unpacked_limit(reader.packed))]
    done = subprocess.run(command, input=data, capture_output=True)
    if done.returncode:
        reason = done.stderr.decode(errors="replace").strip().rpartition("\n")[2][:120]
        damaged = f"it is cut off, damaged or not a MATLAB file ({reason or 'unreadable'})"
        raise reader.error(reason if reason.startswith("it unpacks") else damaged)
    arrays = dict(np.load(io.BytesIO(done.stdout), allow_pickle=False))
    matrices: dict[str, Any] = {name: array for name, array in arrays.items() if " " not in name}
    for name in [name for name in matrices if f"{name} shape" in arrays]:
        shape = tuple(reader.declared_nodes(int(size)) for size in arrays[f"{name} shape"])
        with reader.library_errors("a MATLAB file"):
            matrices[name] = coo_array((arrays[name], tuple(arrays[f"{name} places"])), shape=shape)
    matrix = chosen_array(matrices, "matrix", reader, stacked_last=True)
    links = array_links(matrix, reader, text=True)
    if matrix.shape[0] == matrix.shape[1] == len(links.labels) > 2:
        links.labels = numbered(len(links.labels))
    return links


# Version 4 has no mark.
MATLAB = Format(
    "matlab",
    read_matlab,
    binary=True,
    mark=rb"MATLAB [57]",
    guess=lambda data, reader: reader.suffix == ".mat" and b"\0" in data[:20],
)
