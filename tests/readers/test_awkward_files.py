"""Files in `inputs/`, each modelled on a way in which people save networks."""

import gzip
import re
import resource
import zipfile
from pathlib import Path

import h5py
import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io

import pfds_dist as pfds
from tests import processes

INPUTS = Path(__file__).with_name("inputs")
TREES = ["ash", "birch", "cedar", "date", "elm", "fir", "gum", "hazel"]
TEN = [(0, 1), (0, 2), (1, 2), (2, 3), (3, 4), (3, 5), (4, 5), (5, 6), (6, 7), (1, 7)]
FROM_0, FROM_1, NAMED = (
    " ".join(f"{name(u)}-{name(v)}" for u, v in TEN)
    for name in (str, lambda i: i + 1, TREES.__getitem__)
)
SIX = "Ann-Bob Ann-Cy Ann-Flo Bob-Cy Cy-Di Di-Ed Ed-Flo"
FULL = {
    n.split()[0]: n
    for n in ("Ann Lee", "Bob Ray", "Cy Doe", "Di Fox", "Ed Orr", "Flo Ng", "Gus Poe")
}
ROWS = (
    "1-birch 1-cedar 2-ash 2-cedar 3-ash 3-birch 3-date 4-cedar 4-elm 5-date 6-date 6-elm 8-birch"
)

# The file, options, nodes, links, and words of a notice or, after "!", of a warning.
READ = [
    ("count-line.txt", {}, 8, FROM_0, "counts the nodes"),
    ("weighted.lgl", {}, 8, FROM_0, "Weights"),
    ("dimacs.col", {}, 8, FROM_1, ""),
    ("metis-trailing-blanks.graph", {}, 4, "1-2 2-3 3-4 1-4", ""),
    ("pajek-text-before-vertices.net", {}, 3, "a-b b-c", ""),
    ("excel-empty-last-row.csv", {}, 3, "Åsa-Björn Åsa-Zoë", "title"),
    ("names-with-spaces-blank-targets.csv", {}, 9, "Ann-C1 Bob-C1 Di-C2 Flo-C2", "3 rows with no"),
    ("cytoscape-edge-table.csv", {}, 8, NAMED, "column 'name'"),
    ("relation-in-middle.csv", {}, 4, "1-2 2-3 3-4 2-4 1-4", "Columns 1 and 3"),
    ("zero-weights.csv", {}, 8, NAMED, "18 rows of weight 0"),
    ("weight-thousands-comma.csv", {"threshold": 100}, 4, "Ann-Bob Ann-Cy", "read as 1200"),
    ("total-row.csv", {}, 3, "Ann-Bob Bob-Cy Ann-Cy", "!'Total 3' on line 5"),
    ("numeric-ids-with-NA.csv", {}, 6, "1-2 2-3 3-NA 4-NA 5-NA 1-3", "!'3 NA' on line 4"),
    ("numeric-ids-with-NA.csv", {"skip_lines": "4-6"}, 3, "1-2 2-3 1-3", ""),
    ("matrix-yes-no.csv", {}, 6, SIX, ""),
    ("matrix-wrapped-row-label.csv", {}, 4, "Ann-Bob Ann-Cy Bob-Cy Cy-Di", ""),
    ("matrix-title-then-empty-row.csv", {}, 6, SIX, "title"),
    ("matrix-with-group-labels.xlsx", {}, 8, NAMED, "such as groups"),
    ("square-names-differ.csv", {}, 8, NAMED, "!by position"),
    ("square-names-differ.csv", {"match": "position"}, 8, NAMED, ""),
    ("two-mode-numbered-rows.csv", {}, 13, ROWS, "!two-mode"),
    ("default-weight.graphml", {"threshold": 0.5}, 3, "a-b", ""),
    ("nested-directed.graphml", {"directed": True}, 4, "a-b b-c", ""),
    ("skew.mtx", {"directed": True, "threshold": 1}, 3, "2-1 2-3", ""),
    ("nan-weights.net", {"threshold": 1}, 5, "3-5 4-5", ""),
    ("pajek-relation-prefix.net", {}, 4, "p-q q-r r-s p-s", "!merged"),
    ("pajek-relation-prefix.net", {"member": 2, "directed": True}, 4, "r-s s-p", ""),
    ("pajek-two-relations.net", {}, 4, "1-2 2-3 3-4 1-4", "!'likes', 'avoids' were merged"),
    ("pajek-two-relations.net", {"member": "likes"}, 4, "1-2 2-3", ""),
    ("pajek-negative-list.net", {}, 3, "1-2 1-3", ""),
    ("node-without-id.gml", {}, 3, "1-2", ""),
    ("no-size-line.mtx", {}, 8, FROM_1, "from a comment"),
]


def links(network):
    """People go by their first names."""
    short = {name: first for first, name in FULL.items()}
    pairs = (
        [short.get(" ".join(str(n).split()), str(n)) for n in pair]
        for pair in network.labels[network.edges]
    )
    return {tuple(pair if network.directed else sorted(pair)) for pair in pairs}


def expected(text, directed=False):
    return {
        tuple(pair.split("-") if directed else sorted(pair.split("-"))) for pair in text.split()
    }


@pytest.mark.parametrize(
    ("name", "options", "nodes", "text", "told"), READ, ids=[r[0] for r in READ]
)
def test_read(name, options, nodes, text, told):
    network = pfds.read_network(INPUTS / name, **options)
    assert (network.n_nodes, links(network)) == (nodes, expected(text, network.directed))
    reading = network.reading
    assert told.lstrip("!") in " ".join(reading.warnings if told[:1] == "!" else reading.notices)
    assert bool(reading.warnings) == (told[:1] == "!")


def test_margins_are_left_out():
    frame = pd.read_csv(INPUTS / "two-mode-with-margins.csv", index_col=0).iloc[1:, 1:].stack()
    network = pfds.read_network(INPUTS / "two-mode-with-margins.csv")
    assert links(network) == {tuple(sorted(pair)) for pair in frame[frame > 0].index}
    assert (network.n_nodes, network.n_links) == (18, 27)
    assert "'Days seen' and the column 'Blooms counted'" in network.reading.warnings[0]


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("nodes-then-links.tgf", {}, "TGF is not read; open it"),
        ("leda.gw", {}, "LEDA is not read; load it"),
        ("comment-first.dot", {}, "DOT is not read; convert it"),
        ("random-bytes.edges", {}, "not text"),
        ("subject-stack.mat", {}, "stack of 3 .*--member 1"),
        ("degrees-first-row-na.csv", {"degrees": True}, "line 2"),
        ("degrees-error-cell.csv", {"degrees": True}, "line 2"),
        ("complex.mtx", {}, "complex"),
    ],
)
def test_refused_whatever_the_files_name(tmp_path, name, options, message):
    (tmp_path / "net.txt").write_bytes((INPUTS / name).read_bytes())
    with pytest.raises(pfds.InputError, match=message):
        pfds.read_network(tmp_path / "net.txt", **options)


@pytest.mark.parametrize(
    ("name", "degrees"),
    [
        ("degrees-r-write-csv.csv", [3, 3, 2, 2, 1, 1]),
        ("degrees-pandas-series.csv", [3, 3, 2, 2, 1, 1]),
        ("pandas-degrees.csv", [2, 3, 3, 3, 2, 3, 2, 2]),
        ("node-degree-pairs.txt", [2, 3, 3, 3, 2, 3, 2, 2]),
        ("degrees-thousands-point.csv", np.repeat([2, 3, 4], [2000, 300, 40])),
        ("degrees-text-last-column.csv", [3, 3, 2, 2]),
        ("degrees-num-nodes.csv", np.repeat(range(1, 8), [40, 20, 12, 6, 4, 2, 2])),
    ],
)
def test_degrees(name, degrees):
    network = pfds.read_network(INPUTS / name, degrees=True)
    assert (network.degrees.tolist(), network.reading.warnings) == (list(degrees), ())


def test_a_stack_is_picked_from_or_run_as_a_cohort(tmp_path):
    stack = scipy.io.loadmat(INPUTS / "subject-stack.mat")["sc"]
    for i in range(3):
        network = pfds.read_network(INPUTS / "subject-stack.mat", member=i + 1)
        np.testing.assert_array_equal(
            network.to_scipy().toarray(), (stack[..., i] != 0) & ~np.eye(8, dtype=bool)
        )
    job = f'input = "{INPUTS / "subject-stack.mat"}"\nstore = "out"\n'
    job += 'models = ["maxent"]\nstatistics = ["triangles"]'
    (tmp_path / "job.toml").write_text(job)
    rows = processes.pfds_json("run", tmp_path / "job.toml")
    triangles = [sum(nx.triangles(nx.Graph(stack[..., i])).values()) / 3 for i in range(3)]
    assert [(r["network"], r["observed"]) for r in rows] == [
        (f"subject-stack-{i + 1}", t) for i, t in enumerate(triangles)
    ]
    assert "--member 2" in pfds.open_result(tmp_path / "out/subject-stack-2").to_html()
    arguments = (
        "run",
        INPUTS / "subject-stack.mat",
        "-o",
        tmp_path / "out",
        "--models",
        "maxent",
        "--statistics",
        "triangles",
    )
    assert processes.pfds_json(*arguments, "--member", "*") == rows


def test_pair_files_lose_no_row_and_share_the_encoding():
    table = pfds.links(INPUTS / "net.csv", INPUTS / "pairs-first-row-dropped.csv")
    assert (table["source"] + table["target"]).tolist() == ["AnnDi", "BobCy", "EdCy", "EdBob"]
    network = pfds.read_network(INPUTS / "net-cp1251.csv", encoding="cp1251")
    table = pfds.links(network, INPUTS / "pairs-cp1251.csv")
    assert table[["source", "target", "observed"]].values.tolist() == [["Аня", "Вера", False]]  # noqa: RUF001


def test_isolated_nodes_come_back_from_an_edge_list(tmp_path):
    graph = INPUTS / "isolated-labels.graphml"
    processes.pfds("sample", graph, "-o", tmp_path, "--samples", 1, "--output-format", "edgelist")
    again = pfds.read_network(tmp_path / "surrogate-000000.edges")
    assert sorted(again.labels) == sorted(["a", "b", "c", "d", "iso  two", "iso two", "iso\nlated"])


def test_frames_that_are_matrices():
    frame = pd.read_csv(INPUTS / "matrix-via-pandas.csv")
    for table in (frame, pd.DataFrame(frame.iloc[:, 1:].values, columns=TREES)):
        network = pfds.read_network(table)
        assert (network.n_nodes, links(network)) == (8, expected(NAMED))
    counts = pd.DataFrame([[3, 0, 1], [0, 2, 0], [5, 0, 0], [0, 1, 4]], list("abcd"), list("xyz"))
    network = pfds.read_network(counts)
    assert links(network) == expected("a-x a-z b-y c-x d-y d-z")
    assert "two-mode" in " ".join(network.reading.notices)


def test_masked_arrays_and_dicts_of_degrees():
    masked = np.ma.masked_array(1 - np.eye(4), nx.to_numpy_array(nx.path_graph(4)))
    assert links(pfds.read_network(masked)) == expected("0-2 0-3 1-3")
    graph = nx.star_graph(4)
    for degrees in (
        dict(graph.degree),
        graph.degree,
        graph,
        pd.DataFrame(graph.degree, columns=["node", "degree"]),
    ):
        assert pfds.read_network(degrees, degrees=True).degrees.tolist() == [4, 1, 1, 1, 1]


def test_the_loops_of_a_graph_object_are_told(caplog):
    graph = nx.Graph([*TEN, (0, 0), (3, 3)])
    result = pfds.run(graph, models="maxent")
    assert caplog.text.count("Dropped 2 loops.") == result.to_html().count("Dropped 2 loops.") == 1
    assert result.network.reading == pfds.read_network(graph).reading
    assert result.network.reading.self_loops_dropped == 2


def test_samples_without_a_value_are_counted_and_warned_of():
    def ratio(network):
        return np.inf if network.edges[:, 1].sum() % 4 else float(network.edges[5, 1])

    result = pfds.run(
        "example:karate", samples=200, seed=1, models="rewiring", statistics=["triangles", ratio]
    )
    valued = int(result.samples["ratio"].notna().sum())
    assert 0 < valued < 100
    assert f"ratio was infinite or undefined in {200 - valued} of 200" in result.warnings[0]
    assert all(
        text.count("rewiring (") == text.count(f"rewiring ({valued})") == 1
        for text in (
            repr(result),
            result.to_html().partition("<table>")[2].partition("</table>")[0],
        )
    )


def test_a_doubt_stands_above_the_findings(tmp_path):
    done = processes.pfds(
        "run", INPUTS / "numeric-ids-with-NA.csv", "-o", tmp_path, "--samples", 20
    )
    assert done.stderr.count("warning: 'NA' was taken as a node") == 1
    page = (tmp_path / "report.html").read_text()
    assert page.index("was taken as a node") < page.index("<h2>Findings")
    assert "Read as edgelist, from the columns source, target" in page
    assert "First links: 1 -- 2; 2 -- 3" in page
    assert "was taken as a node" in pfds.open_result(tmp_path).warnings[0]


def wide_sheet(path):
    rows = "".join(f'<row r="{i}"><c r="XFD{i}"><v>1</v></c></row>' for i in range(1, 200_000))
    book = openpyxl.Workbook()
    book.save(path.with_suffix(".empty"))
    with (
        zipfile.ZipFile(path.with_suffix(".empty")) as old,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            new.writestr(
                name,
                re.sub(
                    b"<sheetData ?/>|<sheetData></sheetData>",
                    f"<sheetData>{rows}</sheetData>".encode(),
                    old.read(name),
                ),
            )


def huge_hdf5(path):
    with h5py.File(path, "w", userblock_size=512) as file:
        file.create_dataset("A", (10**5, 10**5), "f8", chunks=True, compression="gzip")
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")


BEYOND = {
    "degrees": ((INPUTS / "degrees-400M-nodes.csv").read_bytes(), "--degrees"),
    "degrees with many links": (b"degree,count\n900,2000000\n", "--degrees"),
    "one degree a line": (gzip.compress(b"40000\n" * 50_000), "--degrees"),
    "parquet": ((INPUTS / "expands-to-1200MB.parquet").read_bytes(),),
    "dimacs": (b"p edge 900000000 1\ne 1 2\n",),
    "dl": (b"dl n=900000000 format=edgelist1\ndata:\n1 2\n",),
    "metis": (b"900000000 1\n2\n1\n", "--format", "metis"),
    "count line": (b"900000000 3\n1 2\n2 3\n1 3\n",),
    "json": (b'{"links":' + b"[" * 10**6,),
    "xlsx": (wide_sheet,),
    "matlab 7.3": (huge_hdf5,),
}


@pytest.mark.parametrize("case", BEYOND)
def test_input_past_a_limit_is_refused_within_4_gb(tmp_path, case):
    content, *options = BEYOND[case]
    content(tmp_path / "net") if callable(content) else (tmp_path / "net").write_bytes(content)

    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (4 * 10**9, 4 * 10**9))

    assert "limit" in processes.refused("inspect", tmp_path / "net", *options, preexec_fn=cap)
