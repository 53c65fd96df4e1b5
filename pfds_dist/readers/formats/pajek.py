"""Pajek networks (.net) and projects (.paj)."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pfds_dist.readers.formats.format import Format
from pfds_dist.readers.formats.neighbour_lists import list_entries
from pfds_dist.readers.links import Links, distinct_labels, numbered
from pfds_dist.readers.reader import Reader, excerpt
from pfds_dist.readers.tables.fields import SPACE, Block, plain_blocks
from pfds_dist.readers.tables.numbers import to_node_numbers, to_numbers

_HEADING = re.compile(rb"(?m)^[ \t]*\*(\w*)([^\n]*)")
_VERTEX = re.compile(r'\s*(\d{1,12})(?:\s+(?:"((?:[^"\\]|\\.)*|[^"]*)"|(\S+)))?(?!\S)')
_MOST_RELATIONS = 5000
_OTHER_OBJECTS = ("partition", "vector", "permutation", "cluster", "hierarchy")
_LINK_SECTIONS = ("arcs", "edges", "arcslist", "edgeslist", "matrix")


@dataclass(frozen=True)
class _Section:
    kind: str
    arguments: list[str]
    line: int
    body: bytes


def _networks(data: bytes, reader: Reader) -> list[_Section]:
    """The sections of the chosen network."""
    headings = list(_HEADING.finditer(data))
    if not headings:
        raise reader.error("a Pajek file needs a *Vertices line", 1)
    networks: list[tuple[str, list[_Section]]] = [("", [])]
    line, position, inside = 1, 0, True
    for heading, stop in zip(
        headings, [h.start() for h in headings[1:]] + [len(data)], strict=True
    ):
        line, position = line + data.count(b"\n", position, heading.start()), heading.start()
        kind, rest = heading[1].decode().lower(), heading[2].decode()
        if kind == "network":
            networks.append((rest.strip(), []))
        elif kind in ("vertices", *_LINK_SECTIONS):
            if inside:
                networks[-1][1].append(
                    _Section(kind, rest.split(), line, data[heading.end() : stop])
                )
            continue
        elif kind not in _OTHER_OBJECTS:
            raise reader.error(f"unknown Pajek section {excerpt('*' + kind)}", line)
        inside = kind == "network"
    networks = [network for network in networks if network[1]]
    if len(networks) == 1 and str(reader.options.member) != networks[0][0]:
        return networks[0][1]  # --member may name one of its relations
    chosen = reader.choose_member("network", [name for name, _ in networks])
    reader.member_used = True
    return networks[chosen][1]


def _labels(section: _Section, nodes: int, modes: np.ndarray | None, reader: Reader) -> pa.Array:
    names: dict[int, str] = {}
    for number, line in enumerate(section.body.decode().split("\n"), section.line):
        if line.strip() and not line.lstrip().startswith("%"):
            match = _VERTEX.match(line)
            if not match or not 1 <= int(match[1]) <= nodes:
                raise reader.error(
                    f"a node number from 1 to {nodes} is needed, not {excerpt(line)}", number
                )
            names[int(match[1]) - 1] = (match[2] or match[3] or "").replace('\\"', '"').strip()
    ids = numbered(nodes)
    if not any(names.values()):
        return ids
    return distinct_labels([names.get(i) for i in range(nodes)], ids.to_pylist(), reader, modes)


def _pairs(block: Block, kind: str, nodes: int, reader: Reader) -> tuple[np.ndarray, ...]:
    """The links of some lines, their weights, and their lines."""
    sources = to_node_numbers(block.column(0), block.lines, nodes, reader)
    if kind.endswith("list"):
        values, row = list_entries(block, 1)
        values = pc.utf8_ltrim(values, "-")  # the sign only asks for a dotted line
        targets = to_node_numbers(values, block.lines[row], nodes, reader)
        return np.column_stack([sources[row], targets]), np.ones(len(row)), block.lines[row]
    targets = to_node_numbers(block.column(1), block.lines, nodes, reader)
    # A weight may be left out, and drawing options may follow at once.
    third = block.column(2)
    third = pc.if_else(pc.match_substring_regex(third, r"(?i)^([-+.\d]|(nan?|inf)$)"), third, "1")
    return np.column_stack([sources, targets]), to_numbers(third, block.lines, reader), block.lines


def _relations(section: _Section) -> tuple[str, list[str]]:
    """The number of the section's relation or "", and its name if it has one."""
    found = re.match(r':\s*(\d+)\s*(?:"([^"]*)"|(\S+))?', " ".join(section.arguments))
    return (found[1], [name for name in found.groups()[1:] if name]) if found else ("", [])


def _by_relation(block: Block, default: str, reader: Reader) -> Iterator[tuple[str, Block]]:
    """A line may start with the number of its own relation, as in "2: 3 4"."""
    first = block.column(0)
    marked = pc.match_substring_regex(first, r"^\d+:$").to_numpy(False)
    if not marked.any():
        yield default, block
        return
    yield default, Block(block.fields.filter(~marked), block.lines[~marked])
    marks, fields = first.filter(marked).dictionary_encode(), block.fields.filter(marked)
    if len(marks.dictionary) > _MOST_RELATIONS:
        raise reader.error(f"it has more relations than the limit of {_MOST_RELATIONS:,}")
    codes, lines = marks.indices.to_numpy(), block.lines[marked]
    for code, mark in enumerate(marks.dictionary.to_pylist()):
        own = np.flatnonzero(codes == code)
        yield mark[:-1], Block(pc.list_slice(fields.take(own), 1), lines[own])


def _chosen(relations: list[str], names: dict[str, str], reader: Reader) -> list[bool]:
    """For each piece of the links, whether its relation is wanted."""
    numbers = sorted(set(relations), key=lambda number: (len(number), number))
    titles = [names.get(number, number or "unnumbered") for number in numbers]
    if len(numbers) > 1 and (reader.options.member is None or reader.member_used):
        listed = ", ".join(map(excerpt, titles[:12]))
        reader.warn(f"The relations {listed} were merged; --member picks one.")
    elif reader.options.member is not None and not reader.member_used and numbers:
        asked = str(reader.options.member)
        chosen = asked if asked in numbers else numbers[reader.choose_member("relation", titles)]
        return [relation == chosen for relation in relations]
    return [True] * len(relations)


def _matrix(
    section: _Section, nodes: int, first_mode: int, reader: Reader
) -> tuple[np.ndarray, ...]:
    blocks = plain_blocks(section.body, SPACE, "%", section.line)
    parts = [to_numbers(b.fields.flatten(), np.repeat(b.lines, b.widths), reader) for b in blocks]
    values, shape = np.concatenate([[], *parts]), (first_mode or nodes, nodes - first_mode)
    if len(values) != shape[0] * shape[1]:
        raise reader.error(
            f"the matrix has {len(values)} entries, not {shape[0]} x {shape[1]}", section.line
        )
    pairs = np.argwhere(values.reshape(shape)) + np.array([0, first_mode])
    return pairs, values[values != 0], np.full(len(pairs), section.line)


def read_pajek(data: bytes, reader: Reader) -> Links:
    """Vertices with optional names, then any of *Arcs, *Edges, their list forms, and *Matrix."""
    vertices, *sections = _networks(data, reader)
    counts = [int(word) for word in vertices.arguments[:2] if word.isdecimal() and len(word) < 99]
    if vertices.kind != "vertices" or not counts or counts[-1] > counts[0]:
        raise reader.error("a Pajek network starts with *Vertices and their number", vertices.line)
    nodes, first_mode = reader.declared_nodes(counts[0], vertices.line), sum(counts[1:])
    modes = np.arange(nodes) >= first_mode if 0 < first_mode < nodes else None
    labels = _labels(vertices, nodes, modes, reader)
    pieces, relations = [], []
    names: dict[str, str] = {}
    for section in sections:
        if section.kind == "vertices":
            raise reader.error("a second *Vertices needs a *Network line before it", section.line)
        default, title = _relations(section)
        names |= dict.fromkeys([default] * len(title), "".join(title))
        if section.kind == "matrix":
            found = [(default, _matrix(section, nodes, first_mode, reader))]
        else:
            blocks = plain_blocks(section.body, SPACE, "%", section.line)
            found = [
                (r, _pairs(b, section.kind, nodes, reader))
                for block in blocks
                for r, b in _by_relation(block, default, reader)
            ]
        for relation, (some, weight, line) in found:
            if len(some):
                relations.append(relation)
                pieces.append(
                    (some, weight, line, np.full(len(some), not section.kind.startswith("edges")))
                )
    empty = np.empty((0, 2), np.int32), np.empty(0), np.empty(0, int), np.empty(0, bool)
    pairs, weights, lines, arcs = zip(
        empty, *itertools.compress(pieces, _chosen(relations, names, reader)), strict=True
    )
    weight = np.concatenate(weights)
    return Links(
        np.concatenate(pairs),
        labels,
        weights=weight if (weight != 1).any() else None,
        lines=np.concatenate(lines),
        arcs=np.concatenate(arcs),
        is_column=modes,
    )


PAJEK = Format(
    "pajek",
    read_pajek,
    mark=rb"(?i)((\s*%[^\n]*\n)*+\s*\*(vertices|network|partition|vector)\b"
    rb"|([^\n]*\n){1,30}?[ \t]*\*vertices[ \t]+\d)",
    suffixes=(".paj",),
)
