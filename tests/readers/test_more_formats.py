"""JSON, DIMACS, LGL, DL, stacks, and the formats of the extra."""

import json
import sys
import zipfile

import h5py
import hdf5storage
import igraph
import networkx as nx
import numpy as np
import pytest
import scipy.io
import xlwt

import pfds_dist as pfds
from tests.readers.test_formats import (
    BINARY,
    GRAPH,
    LINKS,
    MATRIX,
    NAMES,
    NEIGHBOURS,
    NUMBERED,
    SPARSE,
    assert_reads,
    by_igraph,
    lines,
    links_of,
    written,
)

PLACES = [{"source": u - 1, "target": v - 1} for u, v in NUMBERED]
LABELS = f"labels:\n{','.join(NAMES)}\n"
CELLS = MATRIX.to_csv(sep=" ", header=False, index=False)
DOCUMENTS = {
    "networkx, links": nx.node_link_data(GRAPH, edges="links"),
    "networkx, edges": nx.node_link_data(GRAPH, edges="edges"),
    "networkx, adjacency": nx.adjacency_data(GRAPH),
    "networkx, cytoscape": nx.cytoscape_data(GRAPH),
    "d3, positions": {"nodes": [{"name": n, "group": 1} for n in NAMES], "links": PLACES},
    "d3, ids and positions": {"nodes": [{"id": n} for n in NAMES], "links": PLACES},
    "d3, after a layout": {
        "nodes": [{"id": n} for n in NAMES],
        "links": [{"source": {"id": u, "x": 1}, "target": {"id": v}} for u, v in LINKS],
    },
    "counted ids": {
        "nodes": [{"id": i, "label": n} for i, n in enumerate(NAMES, 1)],
        "edges": [{"from": u, "to": v} for u, v in NUMBERED],
    },
    "cyjs": {
        "elements": {
            "nodes": [{"data": {"id": str(70 + i), "name": n}} for i, n in enumerate(NAMES, 1)],
            "edges": [
                {"data": {"id": "x", "source": str(70 + u), "target": str(70 + v)}}
                for u, v in NUMBERED
            ],
        }
    },
    "cytoscape.js": [{"data": {"id": n}} for n in NAMES]
    + [{"data": {"source": u, "target": v}} for u, v in LINKS],
    "pairs": LINKS,
}
TEXTS = {name: json.dumps(document, indent=1) for name, document in DOCUMENTS.items()} | {
    "dl matrix": f"DL\nN=15\nFORMAT = FULLMATRIX DIAGONAL PRESENT\n"
    f"ROW {LABELS}COLUMN {LABELS}DATA:\n{CELLS}",
    "dl embedded": "dl n=15 labels embedded\ndata:\n" + MATRIX.to_csv(sep=" "),
    "dl lower half": f"dl n = 15, format = lowerhalf, diagonal = absent\n{LABELS}data:\n"
    + "\n".join(" ".join(map(str, row[:i])) for i, row in enumerate(MATRIX.values)),
    "dl edges": lines("{u} {v} 2", f"dl n=15 format=edgelist1\n{LABELS}data:\n", NUMBERED),
    "dl named edges": lines("{u} {v}", "dl n=15\nformat=el1\nlabels embedded:\ndata:\n"),
    "dl node lists": f"dl n=15 format=nodelist1\n{LABELS}data:\n"
    + "".join(f"{i} {row}\n" for i, row in enumerate(NEIGHBOURS, 1)),
}


@pytest.mark.parametrize("way", TEXTS)
def test_texts(tmp_path, way):
    assert_reads(tmp_path, TEXTS[way].encode())
    assert_reads(tmp_path, TEXTS[way].replace("\n", "\r\n").encode("utf-16"))


def test_what_igraph_writes(tmp_path):
    assert_reads(tmp_path, by_igraph("write_lgl", tmp_path))
    graph = igraph.Graph(edges=[(u - 1, v - 1) for u, v in NUMBERED], directed=True)
    graph.write_dimacs(str(tmp_path / "flow"), 0, 1, [2] * 20)
    assert_reads(tmp_path, (tmp_path / "flow").read_bytes(), rename=lambda n: NAMES[int(n) - 1])


def test_dl_with_two_modes_or_two_matrices(tmp_path):
    path = tmp_path / "net"
    path.write_text(
        'dl nr=2, nc=3\nrow labels:\nann,"bob ray"\ncol labels:\nx y z\ndata:\n1 0 1\n0 1 0'
    )
    assert links_of(pfds.read_network(path)) == set(
        map(frozenset, [("ann", "x"), ("ann", "z"), ("bob ray", "y")])
    )
    path.write_text(
        "dl n=3 nm=2\nmatrix labels:\nlikes,avoids\ndata:\n0 1 0\n0 0 0\n0 0 0\n\n0 0 0\n0 0 "
        "0\n0 1 0"
    )
    with pytest.raises(pfds.InputError, match="'likes', 'avoids' with --member"):
        pfds.read_network(path)
    assert pfds.read_network(path, member="avoids", directed=True).edges.tolist() == [[2, 1]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p edge 3 3\ne 1 2\ne 2 3\n", "cut off"),
        ("dl n=3\ndata:\n0 1 0\n1 0 1\n0 1", "cut off"),
        (
            '{"nodes": [{"id": "a"}], "links": [{"source": "a", "target": "b"}]}',
            "'b', which is no node",
        ),
        ('{"nodes": [{"id": "a"}], "links": [{"sou', "cut off"),
        (
            "nodedef>name VARCHAR\na\nb\nedgedef>node1 VARCHAR,node2 VARCHAR\na,b",
            "GDF is not read; open",
        ),
        (",a,b,c\na,-,kin,foe\nb,kin,-,foe\nc,foe,foe,-\n", "matrix, but 'kin' is not a number"),
        ("id,name\n1,a\n2,b\n3,c\nsource,target\n1,2\n2,3\n", "--skip-lines 1-4"),
        ("1 2 3 4\n2 3\n3 4 1\n4 2\n", "--format adjlist"),
        ("ann,0.25\nbob,0.5\ncy,0.125\n", "fractions"),
        (
            "".join(f"{a} {b}\n" for a, b in ["xy", "ab", "bc", "cd", "da", "ac", "bd"]),
            "--header; .*--no-header",
        ),
    ],
)
def test_doubts_and_damage_are_refused(tmp_path, text, message):
    (tmp_path / "net").write_text(text)
    with pytest.raises(pfds.InputError, match=message):
        pfds.read_network(tmp_path / "net")


def test_a_number_with_two_readings(tmp_path):
    (tmp_path / "net").write_text('a,b,"1,234"\nb,c,3\nc,d,250\n')
    with pytest.raises(
        pfds.InputError, match=r"1\.234: give --decimal comma; .*1234: give --decimal point"
    ):
        pfds.read_network(tmp_path / "net", threshold=100)
    counts = [
        pfds.read_network(tmp_path / "net", threshold=100, decimal=d).n_links
        for d in ("comma", "point")
    ]
    assert counts == [1, 2]


def test_gexf_defaults(tmp_path):
    (tmp_path / "net").write_text(
        '<gexf><graph><attributes class="edge"><attribute id="0" title="strength">'
        "<default>2</default>"
        '</attribute></attributes><nodes><node id="a"/><node id="b"/><node id="c"/></nodes><edges>'
        '<edge source="a" target="b"/><edge source="b" target="c"><attvalues><attvalue for="0" '
        'value="0.5"/></attvalues></edge></edges></graph></gexf>'
    )
    assert pfds.read_network(tmp_path / "net", weight="strength", threshold=1).edges.tolist() == [
        [0, 1]
    ]


def by_number(first):
    return lambda label: NAMES[int(label) - first]


def xls(rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("net")
    for i, row in enumerate(rows):
        for j, value in enumerate(row):
            sheet.write(i, j, value)
    return written(book.save)


def matlab_73(tmp_path, variables):
    hdf5storage.savemat(str(tmp_path / "made.mat"), variables, truncate_existing=True)
    return (tmp_path / "made.mat").read_bytes()


def test_xls_and_matlab_73(tmp_path):
    assert_reads(tmp_path, xls([("from", "to"), *LINKS]))
    assert_reads(tmp_path, xls(NUMBERED), rename=by_number(1))
    assert_reads(
        tmp_path,
        matlab_73(tmp_path, {"s": {"A": MATRIX.values * 1.0, "name": "x"}, "n": 3.0}),
        rename=by_number(1),
    )
    matlab_73(tmp_path, {"A": np.triu(MATRIX.values) * 1.0})
    arcs = pfds.read_network(tmp_path / "made.mat", directed=True).edges
    assert (len(arcs), (arcs[:, 0] < arcs[:, 1]).all()) == (20, True)
    with h5py.File(tmp_path / "made.mat", "r+") as file:
        del file["A"]
        group, matrix = file.create_group("A"), SPARSE.tocsc()
        group.attrs["MATLAB_sparse"] = np.uint64(15)
        group.update(
            data=matrix.data * 1.0, ir=matrix.indices.astype("u8"), jc=matrix.indptr.astype("u8")
        )
    assert_reads(tmp_path, (tmp_path / "made.mat").read_bytes(), rename=by_number(1))


def test_without_the_extra_the_message_names_it(tmp_path, monkeypatch):
    contents = xls(LINKS), matlab_73(tmp_path, {"A": np.eye(3)})
    for name, content in zip(("xlrd", "h5py"), contents, strict=True):
        monkeypatch.setitem(sys.modules, name, None)
        with pytest.raises(pfds.InputError, match="formats extra"):
            assert_reads(tmp_path, content)


def test_stacks(tmp_path):
    first = np.stack([np.zeros((15, 15)), MATRIX.values, np.eye(15)])
    cells = np.empty(3, object)
    cells[:] = list(first)
    last = np.moveaxis(first, 0, -1)
    for start, member, content in (
        (0, 2, written(lambda f: np.save(f, first))),
        (0, 2, written(lambda f: np.save(f, last))),
        (0, "sc:2", written(lambda f: np.savez(f, sc=first, places=np.ones((15, 3))))),
        (1, 2, written(lambda f: scipy.io.savemat(f, {"sc": last}))),
        (1, 2, written(lambda f: scipy.io.savemat(f, {"sc": cells}))),
        (1, 2, matlab_73(tmp_path, {"sc": last})),
    ):
        (tmp_path / "net").write_bytes(content)
        with pytest.raises(pfds.InputError, match="--member"):
            pfds.read_network(tmp_path / "net")
        assert links_of(
            pfds.read_network(tmp_path / "net", member=member), by_number(start)
        ) == set(map(frozenset, LINKS))


def test_entities_in_a_workbook_are_refused(tmp_path):
    (tmp_path / "old").write_bytes(BINARY["xlsx"])
    with zipfile.ZipFile(tmp_path / "old") as old, zipfile.ZipFile(tmp_path / "net", "w") as new:
        for name in old.namelist():
            new.writestr(
                name,
                old.read(name).replace(b"<worksheet", b'<!DOCTYPE w [<!ENTITY a "b">]><worksheet'),
            )
    with pytest.raises(pfds.InputError, match="entities"):
        pfds.read_network(tmp_path / "net")
