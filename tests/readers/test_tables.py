"""Names, headers and options in delimited files."""

import csv

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pfds_dist as pfds
from pfds_dist.plan.exports import edge_list
from pfds_dist.readers.tables import fields as rows
from tests import plain
from tests.readers.test_formats import links_of

AWKWARD = [
    *(
        "NA",
        "nan",
        "null",
        "007",
        "7",
        "7.0",
        "1e3",
        "C#4",
        "-1",
        "=1+1",
        "$x$",
        "<b>&amp;",
        "é",
        "北京",
    ),
    *(
        "New York",
        "a,b",
        "a;b",
        "a|b",
        'say "hi"',
        "O'Neil",
        "back\\slash",
        "50%",
        str(2**70),
        str(2**70 + 1),
    ),
]


@pytest.fixture
def read(tmp_path):
    def read(text, name="net.txt", **options):
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return pfds.read_network(tmp_path / name, **options)

    return read


def pairs(network):
    return sorted(
        "-".join(pair if network.directed else sorted(pair))
        for pair in network.labels[network.edges]
    )


def write_csv(delimiter, quoting):
    return lambda graph, path: nx.to_pandas_edgelist(graph).to_csv(
        path, sep=delimiter, index=False, quoting=quoting
    )


WRITERS = {
    **{f"csv{d}{q}": write_csv(d, q) for d in ",;\t|" for q in (csv.QUOTE_MINIMAL, csv.QUOTE_ALL)},
    "ours": lambda graph, path: path.write_bytes(edge_list(pfds.read_network(graph))),
    "parquet": lambda graph, path: nx.to_pandas_edgelist(graph).to_parquet(path),
    "matrix": lambda graph, path: nx.to_pandas_adjacency(graph, dtype=int).to_csv(path),
    "gml": nx.write_gml,
    "graphml": nx.write_graphml,
    "gexf": nx.write_gexf,
}


@pytest.mark.parametrize("way", WRITERS)
@given(graph=plain.graphs(3, 9), names=st.permutations(AWKWARD))
def test_awkward_labels_come_back(tmp_path, way, graph, names):
    graph = nx.relabel_nodes(graph, dict(enumerate(names)))
    WRITERS[way](graph, tmp_path / "net")
    network = pfds.read_network(tmp_path / "net")
    assert links_of(network) == set(map(frozenset, graph.edges))
    if way in ("ours", "matrix", "gml", "graphml", "gexf"):
        assert set(network.labels) == set(graph)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a b", ["a-b"]),
        ("é a\n".encode() + "é b\n".encode("cp1252"), ["a-é", "b-é"]),
        ("1 2\n", ["1-2"]),
        ("NA 1\n1 2\n", ["1-2", "1-NA"]),
        ("007,7\n7,99999999999999999999999\n", ["007-7", "7-99999999999999999999999"]),
        ("node1 node2\nnode2 node3\n", ["node1-node2", "node2-node3"]),
        ("gene1,gene2\ngene3,gene4\n", ["gene1-gene2", "gene3-gene4"]),
        ("gene1,gene2\nTP53,MDM2\n", ["MDM2-TP53"]),
        ("source target\ntarget sink\n", ["sink-target", "source-target"]),
        ("source,target\na,b\nb,c\n", ["a-b", "b-c"]),
        ("u,v\na,b\nb,c\n", ["a-b", "b-c"]),
        ("u v\nv w\nw x\n", ["u-v", "v-w", "w-x"]),
        ("left right\n1 2\n2 3\n", ["1-2", "2-3"]),
        ("who,whom,times\na,b,1\nb,c,2\n", ["a-b", "b-c"]),
        ("1 2 1\n2 3 1\n3 1 1\n", ["1-2", "1-3", "2-3"]),
        ("0 1 5\n1 2 5\n0 2 7\n", ["0-1", "0-2", "1-2"]),
        ("a b 1\nb c 1\nc d 0\nd a 1\n", ["a-b", "a-d", "b-c", "c-d"]),
        ("from,to,weight\na,1,1\nb,2,1\nc,2,1\n", ["1-a", "2-b", "2-c"]),
        ("a b 0.5\nb c\n", ["a-b", "b-c"]),
        ("1 2\n2\t3\n3\t4\n", ["1-2", "2-3", "3-4"]),
        (
            "New York,Los Angeles\nLos Angeles,San Jose\n",
            ["Los Angeles-New York", "Los Angeles-San Jose"],
        ),
        ("Doe, J\tRoe, K\nRoe, K\tPoe, E\n", ["Doe, J-Roe, K", "Poe, E-Roe, K"]),
        ("sp|P1 sp|P2\nsp|P2 sp|P3\n", ["sp|P1-sp|P2", "sp|P2-sp|P3"]),
        ("Room # 1,Room # 2\nRoom # 2,Hall\n", ["Hall-Room # 2", "Room # 1-Room # 2"]),
        ("PAR1 PAR2\nPAR2 F2\n", ["F2-PAR2", "PAR1-PAR2"]),
        ('a,b,"one\nnote"\nb,c,x\n', ["a-b", "b-c"]),
        ("Zoë,André\nAndré,€\n".encode("cp1252"), ["André-Zoë", "André-€"]),
    ],
)
def test_what_is_a_link(read, text, expected):
    assert pairs(read(text)) == expected


@pytest.mark.parametrize(
    ("text", "notice"),
    [
        ("Freund,Feind\nann,bob\nbob,cy\n", "taken as a link"),
        ("0,1\n5,6\n6,0\n1,5\n", "taken as a link"),
        ("left right\n1 2\n2 3\n", "taken as a header"),
        ("TP53 a\nTp53 b\n", "'TP53' and 'Tp53' are different nodes"),
        ("1,2.0\n2,3.0\n", "are different nodes"),
        ("a b 3\nb c 4\n", "Weights are ignored"),
        ("a b\n#b c\nc d\n", "skipped as comments"),
        ("ann x\nann y\nbob x\nbob z\n", "two-mode"),
        ("% bip unweighted\n1 1\n1 2\n2 1\n", "two-mode"),
        (",x,y,z\nann,1,0,1\nbob,0,1,1\n", "two-mode"),
        ("*Vertices 4 2\n*Edges\n1 3\n", "two-mode"),
        ("*Vertices 4\n*Arcs\n1 3\n", "--directed"),
        ("é a\na b\n".encode("latin-1"), "--encoding"),
    ],
)
def test_assumptions_are_told(read, text, notice):
    assert notice in " ".join(read(text).reading.notices)


def test_options(read):
    table = "n,a,b,p\n1,x,y,0.9\n2,y,z,0.1\n3,z,x,\n"
    assert pairs(read(table, source="A", target="b", weight="p", threshold=0.5)) == ["x-y"]
    assert pairs(read(table, source=3, target=2, directed=True)) == ["x-z", "y-x", "z-y"]
    assert pairs(read("from,to\na,b\n", header=False)) == ["a-b", "from-to"]
    assert pairs(read("x,y\nx,b\n", header=True)) == ["b-x"]
    assert pairs(read("a b:c\n", delimiter=":")) == ["a b-c"]
    assert pairs(read("#a,#b\nc,#a\n", comment="")) == ["#a-#b", "#a-c"]
    assert pairs(read("да нет\n".encode("cp1251"), encoding="cp1251")) == ["да-нет"]
    assert pairs(read("1 2 3\n2 3\n4\n", format="adjlist")) == ["1-2", "1-3", "2-3"]
    assert pairs(read("a b {'weight': 4}\nb c {'weight': 1}\n", threshold=2)) == ["a-b"]
    assert pairs(read("a;b;0,7\nb;c;0,2\n", threshold=0.5)) == ["a-b"]
    assert sorted(read("0 3\n", nodes=4).labels) == ["0", "1", "2", "3"]
    assert read("a b\n", nodes=4).degrees.tolist() == [1, 1, 0, 0]


def test_direction(read):
    assert pairs(read("*Vertices 3\n*Arcs\n1 2\n*Edges\n2 3\n", directed=True)) == [
        "1-2",
        "2-3",
        "3-2",
    ]
    assert pairs(read(",a,b,c\na,0,1,0\nb,0,0,1\nc,0,1,0\n", directed=True)) == [
        "a-b",
        "b-c",
        "c-b",
    ]
    symmetric = read(",a,b,c\na,1,1,0\nb,1,0,1\nc,0,1,0\n").reading
    assert (symmetric.self_loops_dropped, symmetric.duplicates_dropped) == (1, 0)


def test_a_correlation_matrix_needs_a_threshold(read):
    matrix = pd.DataFrame(
        np.random.default_rng(1).normal(size=(20, 8)), columns=list("abcdefgh")
    ).corr()
    for text in (matrix.to_csv(), matrix.to_csv(header=False, index=False)):
        with pytest.raises(pfds.InputError, match="--threshold"):
            read(text)
        assert read(text, threshold=0.2).n_links == np.triu(matrix >= 0.2, 1).sum()


def test_sheets_and_members_must_be_chosen(tmp_path, read):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        for name, links in (("2020", [(1, 2)]), ("2021", [(1, 3.0)])):
            pd.DataFrame(links, columns=["from", "to"]).to_excel(book, sheet_name=name, index=False)
    with pytest.raises(pfds.InputError, match="--sheet"):
        pfds.read_network(tmp_path / "book.xlsx")
    assert pairs(pfds.read_network(tmp_path / "book.xlsx", sheet="2021")) == ["1-3"]
    project = "*Network a\n*Vertices 3\n*Edges\n1 2\n*Network b\n*Vertices 3\n*Edges\n1 3\n"
    with pytest.raises(pfds.InputError, match="--member"):
        read(project)
    assert pairs(read(project, member="b")) == ["1-3"]


def test_blocks_do_not_change_the_network_or_the_line_numbers(read, monkeypatch):
    text = "from to\n" + "".join(f"n{i} n{i * 7 % 500}\n# x y z\n" for i in range(500))
    whole = pairs(read(text))
    monkeypatch.setattr(rows, "_BLOCK_BYTES", 300)
    assert pairs(read(text)) == whole
    with pytest.raises(pfds.InputError, match="line 1002"):
        read(text + "alone\n")


@pytest.mark.parametrize(
    "text",
    [
        "2\n2\n1\n1\n",
        "# k\ndegree\n2\n2\n1\n1",
        "degree,count\n2,2\n1,2\n",
        "2;2\n1;2\n",
        "2 2 1 1",
        "node,degree\n7,2\n8,2\n9,1\n5,1\n",
    ],
)
def test_degree_files(read, text):
    network = read(text, degrees=True)
    assert (network.degrees.tolist(), network.reading.degrees_only) == ([2, 2, 1, 1], True)


def test_a_sheet_of_notes_is_passed_over(tmp_path):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        pd.DataFrame({"Collected in": ["May"]}).to_excel(book, sheet_name="Read me")
        pd.DataFrame({"from": [1], "to": [2]}).to_excel(book, sheet_name="Data", index=False)
    assert pairs(pfds.read_network(tmp_path / "book.xlsx")) == ["1-2"]


def test_a_matrix_with_blank_or_misspelt_row_names(tmp_path):
    def with_rows(*names):
        cells = ["0,1,0,0", "1,0,1,0", "0,1,0,1", "0,0,1,0"]
        lines = [",ann,bob,cy,dee", *map(",".join, zip(names, cells, strict=True))]
        (tmp_path / "matrix.csv").write_text("\n".join(lines))
        return pfds.read_network(tmp_path / "matrix.csv")

    right = with_rows("ann", "bob", "cy", "dee")
    assert not right.reading.notices
    assert pairs(with_rows("", "", "", "")) == pairs(right) == ["ann-bob", "bob-cy", "cy-dee"]
    misspelt = with_rows("ann", "bob", "cyy", "dee")
    assert pairs(misspelt) == ["ann-bob", "bob-cyy", "cyy-dee"]
    assert "row 'cyy' and column 'cy'" in misspelt.reading.warnings[0]
