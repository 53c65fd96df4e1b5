"""One network, saved in every way, reads as the same network."""

import bz2
import csv
import gzip
import io
import lzma
import zipfile

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

import pfds_dist as pfds

GRAPH = nx.Graph(nx.florentine_families_graph())
NAMES, LINKS = list(GRAPH), list(GRAPH.edges)
FRAME, MATRIX = nx.to_pandas_edgelist(GRAPH), nx.to_pandas_adjacency(GRAPH, dtype=int)
SPARSE = nx.to_scipy_sparse_array(GRAPH)
NUMBERED = [(NAMES.index(u) + 1, NAMES.index(v) + 1) for u, v in LINKS]
NEIGHBOURS = [" ".join(str(NAMES.index(v) + 1) for v in GRAPH[u]) for u in NAMES]
VERTICES = f"*Vertices {len(NAMES)}\n" + "".join(
    f'{i} "{name}" 0.1 0.2\n' for i, name in enumerate(NAMES, 1)
)


def links_of(network, rename=str):
    return {frozenset(map(rename, pair)) for pair in network.labels[network.edges]}


def lines(template, head="", links=LINKS):
    return head + "".join(
        template.format(u=u, v=v, i=i) + "\n" for i, (u, v) in enumerate(links, 1)
    )


def written(write):
    buffer = io.BytesIO()
    write(buffer)
    return buffer.getvalue()


def by_igraph(method, tmp_path):
    graph = igraph.Graph.TupleList(LINKS)
    getattr(graph, method)(str(tmp_path / "by-igraph"))
    return (tmp_path / "by-igraph").read_bytes()


def zipped(data, name="network"):
    def write(buffer):
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(f"folder/{name}", data)
            archive.writestr("folder/README.txt", "a b")
            archive.writestr("__MACOSX/folder/._network", "\0")

    return written(write)


def weighted():
    graph = GRAPH.copy()
    nx.set_edge_attributes(graph, 2.5, "weight")
    nx.set_edge_attributes(graph, "by marriage", "kind")
    return graph


TEXTS = {
    "spaces": lines("{u} {v}"),
    "stray spaces": lines("  {u} \t  {v}  \n", "\n \n"),
    "tabs": lines("{u}\t{v}\t"),
    "a space among tabs": lines("{u}\t{v}", "", LINKS * 12 + LINKS[:-1]) + " ".join(LINKS[-1]),
    "commas": lines("{u} , {v}"),
    "remarks": lines("{u} {v} # link {i}\n# more, and; more", "% a remark\n"),
    "snap": lines("{u}\t{v}", "# Undirected graph: x.txt\n# FromNodeId\tToNodeId\n"),
    "konect": lines("{u} {v} 1 12345{i}", "% sym unweighted\n% 20 15 15\n"),
    "caida": lines("{u}|{v}|-1", "# source:topology|BGP\n"),
    "gephi": lines("{u},{v},Undirected,{i},,1.0", "Source,Target,Type,Id,Label,Weight\n"),
    "target first": lines("{i},{v},{u}", "ID,TARGET,SOURCE\n"),
    "string": lines("{u} {v} 9{i}", "protein1 protein2 combined_score\n"),
    "string export": lines("{u}\t{v}\t0.9", "#node1\tnode2\tcombined_score\n"),
    "biogrid": lines(
        "{i}\t1\t2\t{u}\t{v}\ta|b",
        "#BioGRID Interaction ID\tEntrez Gene Interactor A\tEntrez Gene Interactor B\t"
        "Official Symbol Interactor A\tOfficial Symbol Interactor B\tSynonyms\n",
    ),
    "decimal commas": lines("{u};{v};0,{i}", "von;nach;Gewicht\n"),
    "decimal commas, no header": lines("{u};{v};0,{i}"),
    "decimal commas and spaces": lines("{u} {v} 0,{i}"),
    "excel's hint": lines("{u};{v}", "sep=;\nfrom;to\n"),
    "title": lines("{u},{v}", "Marriages in Florence,\n,\nfrom,to\n"),
    "title with commas": lines("{u},{v}", "Florence, 1430\nsource,target\n"),
    "title, no header": lines("{u}\t{v}", "Florentine marriages\n"),
    "title above spaces": lines("{u} {v}", "Marriages among families in Florence\n"),
    "row numbers": lines("{i},{u},{v}"),
    "header twice": lines("{u},{v}", "source,target\n") * 2,
    "pandas": FRAME.to_csv(),
    "pandas, no index": FRAME.to_csv(index=False),
    "pandas, unnamed": pd.DataFrame(LINKS).to_csv(),
    "pandas, unnamed, no index": pd.DataFrame(LINKS).to_csv(index=False),
    "all quoted": FRAME.to_csv(index=False, quoting=csv.QUOTE_ALL, sep="\t"),
    "r write.csv": lines('"{i}","{u}","{v}"', '"","V1","V2"\n'),
    "r write.table": lines('"{i}" "{u}" "{v}"', '"from" "to"\n'),
    "networkx": "\n".join(nx.generate_edgelist(GRAPH)),
    "networkx with data": "\n".join(nx.generate_edgelist(weighted())),
    "adjacency list": written(lambda f: nx.write_adjlist(GRAPH, f)).decode(),
    "sif": lines("{u}\tpp\t{v}"),
    "sif with lists": "".join(f"{u} pd {' '.join(GRAPH[u])}\n" for u in GRAPH),
    "relation in the middle": lines("{u}\tmarries\t{v}"),
    "matrix": MATRIX.to_csv(),
    "matrix, semicolons": (MATRIX * 0.5).to_csv(sep=";", decimal=","),
    "matrix, blanks": MATRIX.where(MATRIX > 0).to_csv(sep="\t"),
    "matrix, trailing commas": MATRIX.to_csv(lineterminator="\n").replace("\n", ",\n"),
    "matrix, upper-case header": MATRIX.rename(columns=str.upper).to_csv(),
    "matrix, shuffled": MATRIX.iloc[::-1].to_csv(),
    "matrix, header only": MATRIX.to_csv(index=False),
    "matrix, row labels only": MATRIX.to_csv(header=False),
    "matrix, r": MATRIX.to_csv(sep=" ", index_label=False, quoting=csv.QUOTE_NONNUMERIC),
    "pajek": "\n".join(nx.generate_pajek(GRAPH)),
    "pajek lists": VERTICES
    + "*Arcs\n*EDGESLIST\n"
    + "".join(f"{i} {row}\n" for i, row in enumerate(NEIGHBOURS, 1)),
    "pajek matrix": VERTICES + "*Matrix\n" + MATRIX.to_csv(sep=" ", header=False, index=False),
    "pajek project": lines(
        "{u} {v} 2 c Blue",
        f"% x\n*Partition p\n*Vertices 2\n1\n2\n*Network n\n{VERTICES}*Edges\n",
        NUMBERED,
    ),
    "gml": "\n".join(nx.generate_gml(weighted())),
    "graphml": "\n".join(nx.generate_graphml(weighted())),
    "gexf": "\n".join(nx.generate_gexf(weighted())),
}
BINARY = {
    "parquet": FRAME.to_parquet(),
    "parquet matrix": MATRIX.to_parquet(),
    "xlsx": written(lambda f: FRAME.to_excel(f, startrow=2, startcol=1)),
    "xlsx matrix": written(MATRIX.to_excel),
    "npy of names": written(lambda f: np.save(f, np.array(LINKS))),
}
# These have numbers for names, from 0 or from 1.
UNNAMED = {
    "bare matrix": (1, written(lambda f: np.savetxt(f, MATRIX.values))),
    "pandas matrix": (0, pd.DataFrame(MATRIX.values).to_csv().encode()),
    "r matrix": (
        1,
        pd.DataFrame(MATRIX.values, range(1, 16), [f"V{i}" for i in range(1, 16)])
        .to_csv()
        .encode(),
    ),
    "pandas numbers": (1, pd.DataFrame(NUMBERED).to_csv().encode()),
    "metis": (1, ("% x\n15 20\n" + "\n".join(NEIGHBOURS)).encode()),
    "mtx": (1, written(lambda f: scipy.io.mmwrite(f, SPARSE))),
    "mtx general": (
        1,
        written(lambda f: scipy.io.mmwrite(f, SPARSE, symmetry="general", field="pattern")),
    ),
    "mtx array": (1, written(lambda f: scipy.io.mmwrite(f, MATRIX.values))),
    "npy": (0, written(lambda f: np.save(f, MATRIX.values.astype(bool)))),
    "npy of links": (1, written(lambda f: np.save(f, np.array(NUMBERED)))),
    "npz": (0, written(lambda f: np.savez_compressed(f, a=MATRIX.values, note=np.arange(3)))),
    "scipy npz": (0, written(lambda f: scipy.sparse.save_npz(f, SPARSE))),
    "mat": (1, written(lambda f: scipy.io.savemat(f, {"A": MATRIX.values, "n": 15}))),
    "mat struct": (
        1,
        written(
            lambda f: scipy.io.savemat(
                f, {"Problem": {"A": SPARSE * 1.0, "name": "x"}}, do_compression=True
            )
        ),
    ),
}


def assert_reads(tmp_path, data, name="network", rename=str):
    (tmp_path / name).write_bytes(data)
    network = pfds.read_network(tmp_path / name)
    assert links_of(network, rename) == set(map(frozenset, LINKS))
    assert (network.n_nodes, network.reading.self_loops_dropped) == (len(NAMES), 0)
    assert all(isinstance(label, str) for label in network.labels)


@pytest.mark.parametrize("way", TEXTS)
def test_text_in_every_encoding(tmp_path, way):
    text = TEXTS[way]
    for encoding, end in (
        ("utf-8", "\n"),
        ("utf-8-sig", "\r\n"),
        ("utf-16", "\r\n"),
        ("utf-16-be", "\n"),
        ("cp1252", "\r"),
    ):
        assert_reads(tmp_path, text.replace("\n", end).encode(encoding), "NETWORK.TXT")


@pytest.mark.parametrize("way", BINARY)
def test_binary(tmp_path, way):
    assert_reads(tmp_path, BINARY[way])


@pytest.mark.parametrize("way", UNNAMED)
def test_numbered_nodes(tmp_path, way):
    first, data = UNNAMED[way]
    assert_reads(tmp_path, data, rename=lambda label: NAMES[int(label) - first])


@pytest.mark.parametrize("method", ["write_gml", "write_graphml", "write_ncol"])
def test_what_igraph_writes(tmp_path, method):
    assert_reads(tmp_path, by_igraph(method, tmp_path))


@pytest.mark.parametrize(
    "pack", [gzip.compress, bz2.compress, lzma.compress, zipped, lambda d: zipped(gzip.compress(d))]
)
def test_packed(tmp_path, pack):
    for data in (
        TEXTS["gephi"].encode(),
        TEXTS["gexf"].encode(),
        BINARY["xlsx"],
        BINARY["parquet"],
    ):
        assert_reads(tmp_path, pack(data))
