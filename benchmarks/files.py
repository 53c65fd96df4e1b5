"""Reading large files, as whole processes."""

import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

import pfds_dist as pfds
from benchmarks.bench import Bench, python
from pfds_dist.plan.exports import edge_list

_READ = "import pfds_dist, sys; pfds_dist.read_network(sys.argv[1])"


def _network(links: int) -> pfds.Network:
    return next(pfds.surrogates(f"generate:powerlaw,links={links}", 1, seed=1, burn_in=0, gap=1))


def _compared(path: Path, **peers: str) -> str:
    readers = {"ours": _READ, **peers}
    if other := os.environ.get("PFDS_BASELINE"):
        readers["baseline"] = f"import sys; sys.path.insert(0, {other!r}); {_READ}"
    found = {name: python(code, path) for name, code in readers.items()}
    return ", ".join(f"{n} {u.seconds:.1f} s and {u.peak / 1e6:.0f} MB" for n, u in found.items())


def reading(bench: Bench) -> Iterator[str]:
    """An edge list, with numbers and with names."""
    peer = "import igraph, sys; igraph.Graph.Read_Ncol(sys.argv[1], directed=False)"
    for links in (bench.size(10**6, 1000), bench.size(10**7, 10_000)):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "links.txt")
            data = edge_list(_network(links)).partition(b"# source\ttarget\n")[2]
            named = b"n" + data.replace(b"\t", b"\tn").replace(b"\n", b"\nn")[:-1]
            for kind, content in (("numbers", data), ("names", named)):
                path.write_bytes(content)
                yield f"{links:,} links, {kind}: {_compared(path, igraph=peer)}"


def markup(bench: Bench) -> Iterator[str]:
    """GraphML and GML, as igraph writes them."""
    links = bench.size(2 * 10**6, 1000)
    graph = _network(links).to_igraph()
    for name in ("graphml", "gml"):
        with tempfile.TemporaryDirectory() as folder:
            graph.write(path := str(Path(folder, f"net.{name}")), format=name)
            yield f"{name}, {links:,} links: {_compared(Path(path))}"
