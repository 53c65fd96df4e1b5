"""Adjacency matrices and edge arrays, however they were stored."""

import collections
import contextlib
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from pfds_dist.readers.links import Links, end_names, named_links
from pfds_dist.readers.reader import Reader, excerpt
from pfds_dist.wording import counted

_DENSE = 0.9
Entries = tuple[np.ndarray, np.ndarray, np.ndarray]
"""The row, the column and the value of a matrix's entries."""


def matrix_links(
    entries: Entries,
    rows: Sequence[Any],
    columns: Sequence[Any] | None,
    reader: Reader,
    *,
    listed: bool = False,
) -> Links:
    """Links from a matrix's entries, and the labels of its sides.

    `columns=None` means the same labels as the rows. A label on both sides is one node.
    `listed` entries were named one by one, so they are links however many there are.
    """
    present = (entries[2] != 0) & (reader.weighted | ~np.isnan(entries[2]))
    row, column, value = (part[present] for part in entries)
    labels, two_mode = rows, reader.two_mode
    if columns is not None:
        for side in (rows, columns):
            if len(set(side)) < len(side):
                twice = collections.Counter(side).most_common(1)[0][0]
                raise reader.error(f"the matrix has the label {excerpt(twice)} twice")
    if two_mode:
        sides = rows, rows if columns is None else columns
        labels = [n for s in sides for n in (s.to_pylist() if isinstance(s, pa.Array) else s)]
        column = column + np.int64(len(rows))
    elif columns is not None:
        number = {name: i for i, name in enumerate(dict.fromkeys([*rows, *columns]))}
        column = np.array([number[name] for name in columns], np.int64)[column]
        labels, two_mode = list(number), len(number) == len(rows) + len(columns)
        if not two_mode and (odd := set(rows) ^ set(columns)):
            name = excerpt(next(name for name in labels if name in odd))
            reader.notice(
                f"Rows and columns of the same name are one node, but some names, such as {name}, "
                "are on one side of the matrix only."
            )
    if labels is not rows and all(isinstance(name, str) for name in labels):
        labels = pa.array(labels, pa.large_string())
    count, off_diagonal = len(labels), row != column
    pairs = np.column_stack([row, column])
    forward, backward = row.astype(np.int64) * count + column, column.astype(np.int64) * count + row
    one, other = np.argsort(forward), np.argsort(backward)
    symmetric = np.array_equal(forward[one], backward[other])
    triangular = bool((row <= column).all() or (row >= column).all())
    mirrored = symmetric and np.array_equal(value[one], value[other])
    weights = value[off_diagonal & ~np.isnan(value)]
    weighted = len(weights) > 0 and weights.min() != weights.max()
    cells = len(rows) * (count - len(rows)) if two_mode else count * (count - 1) / (1 + triangular)
    small = count < 4 and (weights == np.floor(weights)).all()
    if two_mode and (value < 0).any() and reader.two_mode and reader.options.threshold is None:
        reader.warn("Negative cells were taken as links; see --threshold.")
    filled = weighted and len(weights) >= _DENSE * cells and not (small or listed)
    reader.full = bool(filled and reader.options.threshold is None)
    if reader.full and not reader.weighted:
        can_stay = bool(weights.min() > 0) and not two_mode
        raise reader.error(
            f"this is a dense weighted matrix, with values from {weights.min():g} to "
            f"{weights.max():g}, in which nearly every pair would be a link; give --threshold to "
            f"keep the heavier ones{', or --weighted --keep links' * can_stay}"
        )
    return Links(
        pairs,
        labels,
        weights=value if weighted or reader.reads_weights else None,
        cells=not listed,
        arcs=False if mirrored else None if symmetric or triangular or two_mode else True,
        mirrored=mirrored,
        is_column=np.arange(count) >= len(rows) if two_mode else None,
    )


def side_labels(shape: tuple[int, ...], reader: Reader) -> tuple[list[str], list[str]]:
    """Labels for a matrix that is not square, whose rows and columns are different nodes."""
    reader.declared_nodes(shape[0] + shape[1])
    return [f"row {i + 1}" for i in range(shape[0])], [f"column {i + 1}" for i in range(shape[1])]


def array_links(array: Any, reader: Reader, *, text: bool) -> Links:
    """A NumPy or SciPy matrix, or an array of edges. With `text` its numbers become text labels."""
    if hasattr(array, "tocoo"):
        reader.declared_nodes(max(array.shape))
        return _adjacency(array, reader, text)
    if np.ma.isMaskedArray(array):
        array = _unmasked(array, reader)
    array = np.asarray(array)
    if array.ndim != 2 or array.dtype.kind not in "biufOUST":
        raise reader.error(
            f"an array of shape {array.shape} and type {array.dtype} is neither an adjacency "
            "matrix nor a list of links"
        )
    numeric, (height, width) = array.dtype.kind in "biuf", array.shape
    square = height == width and width > 2 and reader.options.format != "edgelist"
    if numeric and reader.two_mode and reader.options.format is None:
        square = square or min(height, width) > 3 or np.isin(array, (0, 1)).all()
        square = square or (height == 3 and width > 3)
    if numeric and (square or reader.options.format == "matrix"):
        return _adjacency(array, reader, text)
    if height == 2 and width > 3:
        array = array.T
    if array.shape[1] not in (2, 3):
        raise reader.error(
            f"an array of shape {array.shape} is not square and has no two columns of nodes; "
            "--two-mode reads it as a two-mode matrix"
        )
    links = _edge_array(array[:, :2], reader, text)
    links.listed = True
    if array.shape[1] == 3:
        links.weighted = True
        if reader.reads_weights:
            links.weights = as_weights(array[:, 2], links, reader)
    return links


def _unmasked(array: Any, reader: Reader) -> np.ndarray:
    """A masked cell of a matrix is no link, and neither is a row of links with a masked end."""
    if array.ndim != 2 or not (mask := np.ma.getmaskarray(array)).any():
        return array.data
    reader.notice(f"{counted(int(mask.sum()), 'masked value')} gave no link.")
    height, width = array.shape
    shaped = height == width > 2 or (reader.two_mode and min(height, width) > 3)
    if reader.options.format == "matrix" or (shaped and reader.options.format is None):
        return array.filled(0)
    return (
        array.data[:, ~mask.any(axis=0)]
        if height == 2 and width > 3
        else array.data[~mask.any(axis=1)]
    )


def as_weights(values: Any, links: Links, reader: Reader) -> np.ndarray:
    """Numbers, with NaN for None."""
    with contextlib.suppress(TypeError, ValueError, OverflowError):
        if (numbers := np.array(values, float)).ndim == 1:
            return numbers
    for at, value in enumerate(values):
        try:
            float("nan" if value is None else value)
        except (TypeError, ValueError, OverflowError):
            ends = " and ".join(end_names(links, at))
            raise reader.error(
                f"the weights are not all numbers: the link of {ends} has {excerpt(value)}"
            ) from None
    raise reader.error("the weights are not all numbers")


def _adjacency(matrix: Any, reader: Reader, text: bool) -> Links:
    if matrix.ndim != 2 or matrix.dtype.kind not in "biuf":
        raise reader.error(
            f"a matrix of shape {matrix.shape} and type {matrix.dtype} holds no links"
        )
    if hasattr(matrix, "tocoo"):
        matrix = matrix.tocoo(copy=True)
        matrix.sum_duplicates()
        entries = matrix.row, matrix.col, matrix.data.astype(float)
    else:
        row, column = np.nonzero(matrix)
        entries = row, column, matrix[row, column].astype(float)
    if matrix.shape[0] != matrix.shape[1]:
        return matrix_links(entries, *side_labels(matrix.shape, reader), reader)
    labels = pa.array(np.arange(matrix.shape[0]))
    return matrix_links(entries, labels.cast(pa.large_string()) if text else labels, None, reader)


def _edge_array(ends: np.ndarray, reader: Reader, text: bool) -> Links:
    if ends.dtype.kind == "f":
        if not ((ends == np.floor(ends)) & (np.abs(ends) <= 2**53)).all():
            raise reader.error(
                "nodes must be whole numbers or names, but some are fractions or missing"
            )
        ends = ends.astype(np.int64)
    if ends.dtype.kind in "biu":
        names, numbers = np.unique(ends + 0, return_inverse=True)
        return Links(
            numbers.reshape(-1, 2),
            pa.array(names).cast(pa.large_string()) if text else names.tolist(),
        )
    if ends.dtype.kind != "O":
        try:
            text_ends = pa.array(ends.astype(str).ravel().tolist(), pa.string())
            text_ends.validate(full=True)
        except (ValueError, SystemError):
            raise reader.error("the names are not valid text") from None
        return named_links([text_ends])
    number: dict[Any, int] = {}
    try:
        pairs = [number.setdefault(name, len(number)) for name in ends.ravel()]
    except TypeError:
        raise reader.error("nodes must be numbers or names") from None
    if any(name is None or (isinstance(name, float) and np.isnan(name)) for name in number):
        raise reader.error("a link needs two nodes, but some are missing")
    return Links(np.array(pairs, np.int64).reshape(-1, 2), list(number))
