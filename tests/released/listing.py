"""What users rely on, seen through public names only, so that any release can be asked.

`python listing.py`, with a release first on the path, prints its listing.
"""

import hashlib
import inspect
import json
import sys

import networkx as nx
import numpy as np

import pfds_dist as pfds
from pfds_dist import Network, read_network
from pfds_dist.analytic import assortativity
from pfds_dist.cli import pfds as commands

ALL = "triangles,transitivity,assortativity,clustering,motifs4,knn,profile,rich-club"
MODELS = "rewiring,maxent,z3-approx,z3,z4,naive,naive-noself,erdos-renyi,powerlaw,sequential"
TABLES = ("summary", "samples", "knn", "profile", "rich_club", "significance")
CHAINS = {
    "karate": ("example:karate", {}),
    "karate, directed": ("example:karate", {"directed": True}),
    "a pace given": ("example:les-miserables", {"burn_in": 3, "gap": 0.5, "chains": 3}),
    "two groups of chains": ("example:karate", {"burn_in": 1, "gap": 7000, "chains": 1}),
    "power law": ("generate:powerlaw,links=3000,seed=2", {}),
    "power law, directed": ("generate:powerlaw,links=3000,seed=2", {"directed": True}),
    "dense": (nx.complement(nx.cycle_graph(12)), {}),
    "arcs with cycles": (
        nx.DiGraph([(i, (i * k + 1) % 11) for i in range(11) for k in (1, 3)]),
        {},
    ),
    "degrees": ([5, 4, 4, 3, 3, 2, 2, 2, 1, 1, 1], {"degrees": True}),
}
SEEDS = (0, 1, 2**32 - 1)
KARATE = read_network("example:karate")


def _parameters(function):
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
        if p.name != "self"
    ]


def calls():
    """The parameters of every public function, class and method."""
    found = {}
    for module in (pfds, pfds.analytic, pfds.figures):
        for name in module.__all__:
            thing, name = getattr(module, name), f"{module.__name__}.{name}"
            if inspect.isfunction(thing) or thing in (Network, pfds.analytic.Exponent):
                found[name] = _parameters(thing)
            for key, method in inspect.getmembers(thing) if inspect.isclass(thing) else ():
                if inspect.isfunction(method) and key[0] != "_":
                    found[f"{name}.{key}"] = _parameters(method)
    return found


def _keys(value, prefix):
    for key, inner in value.items() if isinstance(value, dict) else ():
        yield f"{prefix}.{key}"
        yield from _keys(inner, f"{prefix}.{key}")


def _public(thing, prefix):
    return [f"{prefix}.{name}" for name in dir(thing) if name[0] != "_"]


def names():
    """Attributes, base classes, flags, and the keys of the record."""
    found = [f"{m.__name__}.{n}" for m in (pfds, pfds.analytic, pfds.figures) for n in m.__all__]
    found += _public(KARATE, "Network") + _public(KARATE.reading, "Network.reading")
    for error in (pfds.InputError, pfds.StoreError, pfds.RunError):
        found += [f"{error.__name__} is a {base.__name__}" for base in error.__mro__[1:]]
    for name, command in commands.commands.items():
        for p in command.params:
            flags = [*p.opts, *p.secondary_opts] if p.opts[0][0] == "-" else ["ARGUMENT"]
            found += [f"pfds {name} {flag} {p.type.name}" for flag in flags]
    result = pfds.run(KARATE, samples=20, seed=1, statistics=ALL, models=MODELS, gamma=2.5)
    return sorted({*found, *_public(result, "Result"), *_keys(result.record, "run.json")})


def layouts():
    """The columns of each table, and the dimensions and type of each array."""
    found = {}
    everything = {"statistics": ALL, "models": MODELS, "gamma": 2.5}
    for kind, options in (("undirected", everything), ("directed", {"directed": True})):
        result = pfds.run(KARATE, samples=20, seed=1, **options)
        for name in TABLES:
            found[f"{kind} {name}"] = getattr(result, name).columns.tolist()
        for name, array in result.arrays.variables.items():
            found[f"{kind} {name}"] = [*array.dims, array.dtype.kind.replace("T", "O")]
    found["links"] = pfds.links(KARATE, models="maxent,rewiring", samples=20).columns.tolist()
    return found


def _digest(arrays):
    return hashlib.sha256(b"".join(np.asarray(a, "<i8").tobytes() for a in arrays)).hexdigest()[:24]


def identity(network):
    """A number that nearly no other graph has."""
    return int((network.edges.astype(np.int64) @ [7919, 104729]).__pow__(2).sum() % 2**50)


def samples(case, seed):
    """Digests of the surrogates, and of the graphs that a run measures."""
    graph, options = CHAINS[case]
    options = {"samples": 130, "seed": seed, **options}
    table = pfds.run(graph, models="rewiring", statistics=[identity], **options).samples
    return [_digest(n.edges for n in pfds.surrogates(graph, **options)), _digest([table])]


def numbers(directed):
    """Sampled tables, which may differ by rounding."""
    options = {} if directed else {"statistics": ALL, "models": "rewiring,sequential"}
    result = pfds.run("example:karate", samples=150, seed=3, directed=directed, **options)
    tables = {name: getattr(result, name) for name in ("summary", "knn", "profile", "rich_club")}
    return {
        f"{name} {column}": table[column][table["model"].isin(["rewiring", "sequential"])].tolist()
        for name, table in tables.items()
        for column in ("mean", "sd", "p")
        if column in table
    }


def uses_our_names(network):
    """A function's digest takes in the names and the data that it uses, ours too."""
    other = read_network(Network(KARATE.edges))
    return other.n_links * network.n_links * assortativity([[0, 1], [1, 0]], [1, 2])


def fingerprints():
    """They depend on Python's version."""
    result = pfds.run(KARATE, samples=1, statistics=[identity, uses_our_names])
    return {"python": list(sys.version_info[:2]), **result.record["functions"]}


if __name__ == "__main__":
    listing = {"calls": calls(), "names": names(), "layouts": layouts()}
    listing["samples"] = {f"{c}; {s}": samples(c, s) for c in CHAINS for s in SEEDS}
    listing["numbers"] = {"undirected": numbers(False), "directed": numbers(True)}
    listing["fingerprints"] = fingerprints()
    print(json.dumps(listing, indent=0))
