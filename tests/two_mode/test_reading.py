"""One matrix in every layout. Its rows and columns share names, and it has empty ones."""

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import pfds_dist as pfds
from tests import processes

MATRIX = np.array([[1, 1, 0, 0, 1], [0, 1, 1, 0, 0], [0, 0, 0, 0, 0], [1, 0, 1, 0, 1]])
FRAME = pd.DataFrame(MATRIX, list("abcd"), list("abxyz"))
ROW, COLUMN = MATRIX.nonzero()
LINKS = list(zip(ROW + 1, COLUMN + 1, strict=True))
MAF = """#version 2.4
Hugo_Symbol\tCenter\tVariant_Classification\tTumor_Sample_Barcode
TP53\tx\tMissense_Mutation\tT1
TP53\tx\tNonsense_Mutation\tT1
KRAS\tx\tSilent\tT3
KRAS\tx\tSplice_Site\tT2
Unknown\tx\tMissense_Mutation\tT2
"""
PAJEK = "*Vertices 9 4\n" + "".join(f'{i} "{n}"\n' for i, n in enumerate("abcdabxyz", 1))
WHOLE = {
    "labelled.csv": FRAME.to_csv(),
    "numbered.csv": pd.DataFrame(MATRIX).to_csv(),
    "years.csv": FRAME.set_axis(range(2001, 2006), axis=1).rename_axis("site").to_csv(),
    "r.txt": FRAME.to_csv(sep=" ", index_label=False),
    "bare.txt": FRAME.to_csv(sep=" ", index=False, header=False),
    "headed.csv": FRAME.to_csv(index=False),
    "named-rows.csv": FRAME.to_csv(header=False),
    "words.csv": FRAME.map(["no", "yes"].__getitem__).to_csv(),
    "counts.tsv": (FRAME * [3, 1, 40, 1, 2]).to_csv(sep="\t"),
    "melted.csv": FRAME.stack().rename_axis(["species", "site"]).rename("count").to_csv(),
    "edges.net": PAJEK + "*Edges\n" + "".join(f"{j + 4} {i}\n" for i, j in LINKS),
    "m.mtx": "%%MatrixMarket matrix coordinate pattern general\n4 5 8\n"
    + "".join(f"{i} {j}\n" for i, j in LINKS),
}
WITHOUT_EMPTY = {
    "long.csv": "user,item\n" + "".join(f"{i},{j}\n" for i, j in LINKS),
    "ratings.tsv": "".join(f"{i}\t{j}\t{j % 3 + 1}\t88125094{i}\n" for i, j in LINKS),
    "out.konect": "% bip unweighted\n% 8 4 5\n" + "".join(f"{i} {j} \n" for i, j in LINKS),
}


def read(tmp_path, name, text, **options):
    (tmp_path / name).write_text(text)
    return pfds.read_network(tmp_path / name, **{"two_mode": True} | options)


def named(network):
    return sorted(map(tuple, network.labels[network.edges]))


@pytest.mark.parametrize("name", WHOLE)
def test_layouts_that_hold_the_whole_matrix(tmp_path, name):
    network = read(tmp_path, name, WHOLE[name])
    np.testing.assert_array_equal(network.biadjacency().toarray(), MATRIX)
    assert network.reading.warnings == ()
    assert any("1 empty row and 1 empty column" in notice for notice in network.reading.notices)
    turned = read(tmp_path, name, WHOLE[name], transpose=True)
    np.testing.assert_array_equal(turned.biadjacency().toarray(), MATRIX.T)


@pytest.mark.parametrize("name", WITHOUT_EMPTY)
def test_lists_whose_columns_reuse_ids(tmp_path, name):
    network = read(tmp_path, name, WITHOUT_EMPTY[name])
    assert named(network) == [(str(i), str(j)) for i, j in LINKS]
    assert (network.n_rows, network.n_columns, network.reading.warnings) == (3, 4, ())


def test_a_square_matrix_keeps_its_sides_apart(tmp_path):
    network = read(tmp_path, "m.csv", ",a,b,c\na,1,1,0\nb,1,0,0\nc,0,0,1\n")
    assert named(network) == [("a", "a"), ("a", "b"), ("b", "a"), ("c", "c")]


def test_objects_and_conversions(tmp_path):
    network = pfds.read_network(FRAME, two_mode=True)
    assert network.labels.tolist() == list("abcdabxyz")
    network.to_igraph().write_graphml(str(tmp_path / "g.graphml"))
    FRAME.to_excel(tmp_path / "m.xlsx")
    FRAME.to_parquet(tmp_path / "m.parquet")
    objects = [
        MATRIX,
        MATRIX > 0,
        MATRIX.tolist(),
        scipy.sparse.csr_array(MATRIX),
        pd.DataFrame(MATRIX),
        FRAME.reset_index(),
    ]
    objects += [
        network.to_networkx(),
        network.to_igraph(),
        igraph.Graph.Biadjacency(MATRIX.tolist()),
        *tmp_path.iterdir(),
    ]
    for thing in objects:
        np.testing.assert_array_equal(
            pfds.read_network(thing, two_mode=True).biadjacency().toarray(), MATRIX
        )
    for links in (LINKS, np.array(LINKS), pd.DataFrame(LINKS, columns=["user", "item"])):
        assert named(pfds.read_network(links, two_mode=True)) == LINKS


def test_graphs_without_declared_modes():
    assert pfds.read_network(nx.path_graph(5), two_mode=True).labels.tolist() == [0, 2, 4, 1, 3]
    with pytest.raises(pfds.InputError, match="attribute bipartite"):
        pfds.read_network(nx.disjoint_union(*[nx.path_graph(3)] * 2), two_mode=True)
    graph = nx.davis_southern_women_graph()
    graph.add_edge("E1", "E2")
    with pytest.raises(pfds.InputError, match="'E1' and 'E2' lies inside one mode"):
        pfds.read_network(graph, two_mode=True)
    graph.add_node("guest")
    with pytest.raises(pfds.InputError, match="'guest' has no mode"):
        pfds.read_network(graph, two_mode=True)


def test_mutations(tmp_path):
    network = read(tmp_path, "a.maf", MAF)
    assert named(network) == [("KRAS", "T2"), ("TP53", "T1")]
    assert "'Silent'" in network.reading.notices[0]
    assert read(tmp_path, "a.maf", MAF, variants="all").n_links == 3
    assert named(read(tmp_path, "a.maf", MAF, variants=["silent"])) == [("KRAS", "T3")]
    frame = pd.read_csv(tmp_path / "a.maf", sep="\t", comment="#")
    assert named(pfds.read_network(frame, two_mode=True)) == named(network)
    with pytest.raises(pfds.InputError, match="no variant is of the class 'Missense'"):
        read(tmp_path, "a.maf", MAF, variants="Missense")


def test_sets_in_rows_or_in_cells(tmp_path):
    network = read(tmp_path, "a.gmt", "one\thttp://x\tA\tnone\t\ntwo\t\tA\nnone\tna\n")
    assert named(network) == [("one", "A"), ("one", "none"), ("two", "A")]
    assert network.n_rows == 3
    text = "set,size,genes\none,2,A|B\ntwo,2,B|C\n"
    assert read(tmp_path, "a.csv", text, source="set", target="genes", split="|").n_links == 4
    assert (
        "--split" in read(tmp_path, "a.csv", text, source="set", target="genes").reading.warnings[0]
    )


@pytest.mark.parametrize(
    "text",
    [
        "2 1\n1 1 1\n",
        "rows,2,1,\ncolumns,1,1,1\n",
        "rows,columns\n2,1\n1,1\n,1\n",
        "mode,degree\nrow,2\nrow,1\n" + "column,1\n" * 3,
    ],
)
def test_margins(tmp_path, text):
    network = read(tmp_path, "margins.txt", text, degrees=True)
    assert (network.n_rows, network.degrees.tolist()) == (2, [2, 1, 1, 1, 1])


def test_it_is_never_implied_but_warned_of(tmp_path):
    result = pfds.run("example:southern-women", samples=20, models="rewiring")
    assert not result.network.two_mode
    assert "--two-mode" in result.warnings[0]
    for name, text in (
        ("a.maf", MAF),
        ("k", WITHOUT_EMPTY["out.konect"]),
        ("m.mtx", WHOLE["m.mtx"]),
    ):
        assert any(
            "--two-mode" in w for w in read(tmp_path, name, text, two_mode=False).reading.warnings
        )
    with pytest.raises(pfds.InputError, match="needs --two-mode"):
        pfds.read_network("example:karate", transpose=True)


@pytest.mark.parametrize(("form", "ending"), [("matrix", "csv"), ("edgelist", "edges")])
def test_written_surrogates_read_back(tmp_path, form, ending):
    FRAME.to_csv(tmp_path / "m.csv")
    processes.pfds(
        "sample",
        "m.csv",
        "--two-mode",
        "-o",
        "out",
        "--samples",
        2,
        "--seed",
        1,
        "--output-format",
        form,
        cwd=tmp_path,
    )
    for i, drawn in enumerate(pfds.surrogates(FRAME, 2, two_mode=True, seed=1)):
        written = pfds.read_network(tmp_path / f"out/surrogate-{i:06d}.{ending}", two_mode=True)
        assert (named(written), written.n_rows, written.n_columns) == (named(drawn), 4, 5)
