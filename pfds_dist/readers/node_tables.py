"""Attributes from a table of nodes, and the groups that one of them makes."""

import hashlib
import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pfds_dist.errors import InputError
from pfds_dist.network.attributes import from_text, stored_values
from pfds_dist.network.graph import (
    Network,
    end_nodes,
    node_modes,
    text_labels,
    with_annotations,
    with_attributes,
    with_reading,
)
from pfds_dist.readers.finishing import near_twins
from pfds_dist.readers.read_options import Nature, ReadOptions
from pfds_dist.readers.reader import Reader, excerpt
from pfds_dist.readers.tables.fields import Rows
from pfds_dist.readers.tables.header import untitled
from pfds_dist.wording import counted

Opener = Callable[[Any], tuple[Rows, Reader]]
NO_GROUP = "(none)"
_MISSING = ("NA", "N/A", "NaN", "nan", "<NA>", "#N/A")
_Table = tuple[list[str], dict[str, list[Any]], Sequence[int | None]]
"""The labels, the columns by name, and each row's line."""


def label_text(label: Any) -> str:
    """A node of a Python object, as `text_labels` spells it."""
    return str(int(label) if isinstance(label, float) and label.is_integer() else label)


def matched(names: pa.Array, labels: pa.Array, what: str, reader: Reader) -> np.ndarray:
    """The place of each name among the labels, or -1. Those that are missing are counted."""
    places = pc.index_in(names, labels.cast(names.type)).fill_null(-1).to_numpy()
    if len(unknown := pc.unique(names.filter(places < 0))):
        alike = pc.index_in(pc.utf8_lower(unknown), pc.utf8_lower(labels.cast(names.type)))
        hint, close = "", unknown.filter(alike.is_valid())
        if len(close):
            label = labels[alike.drop_null()[0].as_py()]
            example = f"{excerpt(close[0])} and {excerpt(label)}"
            hint = f" For {len(close):,}, only the letter case differs, as in {example}."
        if (places < 0).all():
            raise reader.error(
                f"no {what} is a node: it has {excerpt(unknown[0])}, and the network "
                f"{excerpt(labels[0])}.{hint}"
            )
        (reader.warn if hint else reader.notice)(
            f"{reader.name}: passed over {counted(len(unknown), what)} not in the network, such as "
            f"{excerpt(unknown[0])}.{hint}"
        )
    return places


def with_notices(network: Network, reader: Reader) -> Network:
    """With what this further reading has to say."""
    told = network.reading
    notices, warnings = (*told.notices, *reader.notices), (*told.warnings, *reader.warnings)
    return with_reading(
        network, notices=tuple(dict.fromkeys(notices)), warnings=tuple(dict.fromkeys(warnings))
    )


def _file_table(rows: Rows, labels: set[str], group: Any, reader: Reader) -> _Table:
    rows = untitled(rows, reader, labels.__contains__)
    lines = [
        row
        for b in rows.blocks()
        for row in zip(b.lines.tolist(), b.fields.to_pylist(), strict=True)
    ]
    if not lines or (width := max(len(row) for _, row in lines[:2])) < 2:
        raise reader.error("a table of nodes needs their labels, and a column or more")
    hits = [sum(row[i] in labels for row in rows.head if row[i:]) for i in range(width)]
    if not hits[0] and (at := int(np.argmax(hits))) and 2 * hits[at] > len(rows.head):
        reader.notice(f"{reader.name}: column {at + 1} was taken as the nodes.")
        padded = [(line, [*row, *[""] * (width - len(row))]) for line, row in lines]
        lines = [(line, [row[at], *row[:at], *row[at + 1 :]]) for line, row in padded]
    first = lines[0][1]
    if len(first) == width - 1:  # R gives the row names no heading
        names = first
    elif first[0] not in labels or (
        str(group).lower() in map(str.lower, first[1:]) and not str(group).isdecimal()
    ):
        names = first[1:]
    else:
        names = [str(group)] if width == 2 and group else [str(i + 1) for i in range(1, width)]
        reader.notice(f"{reader.name} has no header, so its columns are called {', '.join(names)}.")
        lines.insert(0, (0, []))
    if len(set(names)) < len(names):
        raise reader.error("two columns have the same name", lines[0][0])
    for line, row in lines[1:]:
        if any(row[width:]):
            raise reader.error(f"this row has {len(row)} fields where others have {width}", line)
    cells = [[*row, *[""] * width] for _, row in lines[1:]]
    columns = {
        name: from_text("" if row[i] in _MISSING else row[i] for row in cells)
        for i, name in enumerate(names, 1)
    }
    return [row[0] for row in cells], columns, [line for line, _ in lines[1:]]


def _object_table(table: Any, labels: set[str], group: Any, reader: Reader) -> _Table:
    import pandas as pd

    if isinstance(table, Mapping):
        nested = all(isinstance(v, Mapping | pd.Series) for v in table.values())
        if nested and labels.issuperset(map(label_text, table)):  # by node, and then by name
            table = pd.DataFrame.from_dict(table, "index", object)
        elif nested:
            table = pd.DataFrame({n: pd.Series(dict(v), dtype=object) for n, v in table.items()})
        elif all(isinstance(v, list | np.ndarray) for v in table.values()):
            table = pd.DataFrame(table)
        else:
            table = pd.Series(table, dtype=object)
    if isinstance(table, pd.Series):
        table = table.to_frame(table.name or group or "group")
    if not isinstance(table, pd.DataFrame) or table.empty:
        raise reader.error("a file, a DataFrame or a dict is needed, with a row for each node")
    if (
        table.index.equals(pd.RangeIndex(len(table)))
        and table.shape[1] > 1
        and table.columns[0] != group
    ):
        first = table.iloc[:, 0].map(label_text)
        if not labels.issuperset(map(str, table.index)) or (
            first.isin(labels).any() and first.nunique() > 0.9 * len(first)
        ):
            table = table.set_index(table.columns[0])
    columns = {
        str(name): column.astype(object).where(column.notna(), None).tolist()
        for name, column in table.items()
    }
    return list(map(label_text, table.index)), columns, [None] * len(table)


def _nodes(
    names: list[str], columns: dict[str, list[Any]], network: Network, reader: Reader
) -> np.ndarray:
    """A column `mode` tells a row from a column of the same name."""
    labels = text_labels(network)
    if network.two_mode and {*columns.get("mode", [None])} <= {"row", "column"}:
        labels = pc.binary_join_element_wise(
            pa.array(node_modes(network)), labels.cast("string"), " "
        )
        names = [f"{mode} {name}" for mode, name in zip(columns["mode"], names, strict=True)]
    elif network.two_mode:
        rows, others = ({*labels[side].to_pylist()} for side in end_nodes(network))
        if both := rows & others & {*names}:
            raise reader.error(
                f"{excerpt(min(both))} is both a row and a column; add a column mode that says "
                "row or column"
            )
    return matched(pa.array(names, pa.string()), labels, "label", reader)


def with_table(network: Network, nature: Nature, opener: Opener) -> Network:
    """With the attributes in this table, which count before the network's own."""
    labels = set(text_labels(network).to_pylist())
    if isinstance(nature.attributes, str | os.PathLike):
        rows, reader = opener(nature.attributes)
        names, columns, lines = _file_table(rows, labels, nature.group, reader)
    else:
        reader = Reader("the attributes", ReadOptions())
        names, columns, lines = _object_table(nature.attributes, labels, nature.group, reader)
    if not names:
        raise reader.error("it has a header and no nodes")
    nodes, found = _nodes(names, columns, network, reader), {}
    for column, values in columns.items():
        own: list[Any] = [None] * network.n_nodes
        for row in np.flatnonzero(nodes >= 0).tolist():
            if (before := own[nodes[row]]) is None:
                own[nodes[row]] = values[row]
            elif values[row] not in (None, before):
                raise reader.error(
                    f"{excerpt(names[row])} has two values of {excerpt(column)}: {excerpt(before)} "
                    f"and {excerpt(values[row])}. For sets that overlap, see --sets.",
                    lines[row],
                )
        found[column] = own
    network = with_attributes(network, found)
    content = repr(
        [(name, stored_values(network.attributes[name]).to_pylist()) for name in sorted(found)]
    )
    digest = pa.array([hashlib.sha256(content.encode()).hexdigest()])
    return with_notices(with_annotations(network, {"attributes": digest}), reader)


def with_groups(network: Network, name: str) -> Network:
    """A node without a value is in the group `NO_GROUP`, unless its whole mode has none."""
    known = network.attributes
    key = name if name in known else next((k for k in known if k.lower() == name.lower()), None)
    if key is None:
        listed = ", ".join(map(excerpt, list(known)[:20]))
        hint = f"they have {listed}" if known else "they have none, so give --attributes"
        raise InputError(f"the nodes have no attribute {name!r}; {hint}")
    values = stored_values(known[key]).to_pylist()
    distinct = sorted(set(values) - {None})
    names, number = list(map(label_text, distinct)), {v: i for i, v in enumerate(distinct)}
    codes = np.array([number.get(value, len(names)) for value in values], np.int32)
    if not names:
        raise InputError(f"no node has a value of the attribute {key!r}")
    for side in end_nodes(network):
        codes[side] = -1 if (codes[side] == len(names)).all() else codes[side]
    reader = Reader(key, ReadOptions())
    if twins := near_twins(pa.array(names, pa.large_string())):
        reader.warn(f"Values of {excerpt(key)} such as {twins} are different groups.")
    if len(lacking := np.flatnonzero(codes == len(names))):
        names.append(NO_GROUP + "'" * (NO_GROUP in names))
        reader.warn(
            f"The {counted(len(lacking), 'node')} without a value of {excerpt(key)}, such as "
            f"{excerpt(network.labels[lacking[0]])}, make up the group {names[-1]}."
        )
    found = {"group": codes, "group/names": pa.array(names, pa.large_string())}
    return with_notices(with_annotations(network, found), reader)
