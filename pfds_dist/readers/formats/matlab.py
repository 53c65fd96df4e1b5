"""MATLAB files, through SciPy."""

import io
import subprocess
import sys

import numpy as np

from pfds_dist.readers.arrays import array_links
from pfds_dist.readers.formats import matlab_process
from pfds_dist.readers.formats.format import Format
from pfds_dist.readers.links import Links, numbered
from pfds_dist.readers.reader import Reader, unpacked_limit


def read_matlab(data: bytes, reader: Reader) -> Links:
    """A dense or sparse matrix, at the top or in a struct. Its nodes are labelled from 1."""
    from scipy.sparse import coo_array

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


# Version 4 has no mark.
MATLAB = Format(
    "matlab",
    read_matlab,
    binary=True,
    mark=rb"MATLAB [57]",
    guess=lambda data, reader: reader.suffix == ".mat" and b"\0" in data[:20],
)
