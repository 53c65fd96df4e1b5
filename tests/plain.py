"""Slow, obvious versions of what the package computes. None of them imports it."""

import functools
import itertools
from fractions import Fraction
from math import comb

import networkx as nx
from hypothesis import strategies as st


@st.composite
def graphs(draw, smallest=3, largest=8, directed=False):
    """Small graphs of any density, with at least one link."""
    n = draw(st.integers(smallest, largest))
    pairs = list((itertools.permutations if directed else itertools.combinations)(range(n), 2))
    density = draw(st.integers(1, 9))
    marks = draw(st.lists(st.integers(0, 9), min_size=len(pairs), max_size=len(pairs)))
    graph = nx.empty_graph(n, nx.DiGraph if directed else nx.Graph)
    graph.add_edges_from([p for p, m in zip(pairs, marks, strict=True) if m < density] or pairs[:1])
    return graph


def realisations(degrees):
    """Every simple graph with these degrees, as a sorted tuple of links."""

    def extend(left, node):
        if node == len(left):
            yield ()
            return
        later = [j for j in range(node + 1, len(left)) if left[j]]
        for partners in itertools.combinations(later, left[node]):
            rest = [k - (j in partners) for j, k in enumerate(left)]
            for tail in extend(rest, node + 1):
                yield tuple((node, j) for j in partners) + tail

    return list(extend(list(degrees), 0))


def directed_realisations(out_degrees, in_degrees):
    n = len(out_degrees)
    choices = [
        itertools.combinations([j for j in range(n) if j != i], out_degrees[i]) for i in range(n)
    ]
    return [
        tuple((i, j) for i, row in enumerate(rows) for j in row)
        for rows in itertools.product(*choices)
        if all(sum(j in row for row in rows) == in_degrees[j] for j in range(n))
    ]


@functools.cache
def choose(n, r):
    return comb(n, r) if 0 <= r <= n else 0


def diagrams(m):
    pairs = list(itertools.combinations(range(m), 2))
    return itertools.chain.from_iterable(
        itertools.combinations(pairs, r) for r in range(len(pairs) + 1)
    )


def degeneracy(degrees, nodes, links, diagram, binomial=choose):
    """The paper's Z_{m+1}(A), as printed."""
    outside = nodes - len(degrees)
    count = binomial(comb(outside, 2), links + len(diagram) - sum(degrees))
    for node, k in enumerate(degrees):
        count *= binomial(outside, k - sum(node in link for link in diagram))
    return count


@functools.cache
def exact_likelihood(degrees, nodes, links, wanted):
    weights = {d: degeneracy(degrees, nodes, links, d) for d in diagrams(len(degrees))}
    return Fraction(
        sum(w for d, w in weights.items() if set(wanted) <= set(d)), sum(weights.values())
    )


def fixed_degrees(degrees, members, hubs):
    others = sorted((k for i, k in enumerate(degrees) if i not in members), reverse=True)
    return (*(degrees[i] for i in members), *others[:hubs])


def link_likelihood(model, degrees, i, j, hubs=0):
    n, links, product = len(degrees), sum(degrees) // 2, degrees[i] * degrees[j]
    if model == "naive" or i == j:
        return Fraction(product, 2 * links) if model == "naive" else Fraction(0)
    if model in ("z3", "z4"):
        return exact_likelihood(
            fixed_degrees(degrees, (i, j), hubs + (model == "z4")), n, links, ((0, 1),)
        )
    if model == "erdos-renyi":
        return Fraction(links, comb(n, 2))
    return Fraction(product, 2 * links + product * (model == "z3-approx"))


def expected_triangles(model, degrees, hubs=0):
    total = Fraction(0)
    for triple in itertools.combinations([i for i, k in enumerate(degrees) if k >= 2], 3):
        if model == "z4":
            fixed = fixed_degrees(degrees, triple, hubs)
            total += exact_likelihood(
                fixed, len(degrees), sum(degrees) // 2, ((0, 1), (0, 2), (1, 2))
            )
        else:
            a, b, c = (
                link_likelihood(model, degrees, *p) for p in itertools.combinations(triple, 2)
            )
            total += a * b * c
    return total


def splitmix64(state):
    while True:
        state = (state + 0x9E3779B97F4A7C15) % 2**64
        z = (state ^ state >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
        yield z ^ z >> 31


class PlainChain:
    """The swap chain, one step at a time."""

    def __init__(self, edges, key, directed=False):
        self.edges, self.directed = [list(edge) for edge in edges], directed
        self.words, self.steps = splitmix64(key), 0
        self.present = {self.link(*edge) for edge in edges}

    def link(self, u, v):
        return (u, v) if self.directed else (min(u, v), max(u, v))

    def step(self):
        """Whether it moved."""
        first = self.edges[self.steps % len(self.edges)]
        self.steps += 1
        choices = len(self.edges) * (1 if self.directed else 2)
        drawn, rest = divmod((next(self.words) >> 32) * choices, 2**32)
        if rest < 2**32 % choices:
            return False
        index, end = (drawn, 1) if self.directed else divmod(drawn, 2)
        second = self.edges[index]
        (a, b), c, d = first, second[1 - end], second[end]
        if self.directed and b == c and a != d and (d, a) in self.present:
            third = self.edges[self.edges.index([d, a])]
            return self.move(
                [(a, b), (b, d), (d, a)],
                [(a, d), (b, a), (d, b)],
                [(first, 1), (second, 1), (third, 1)],
            )
        return self.move([(a, b), (c, d)], [(a, d), (c, b)], [(first, 1), (second, end)])

    def move(self, old, new, places):
        if any(u == v or self.link(u, v) in self.present for u, v in new):
            return False
        self.present -= {self.link(*pair) for pair in old}
        self.present |= {self.link(*pair) for pair in new}
        for (edge, end), (_, node) in zip(places, new, strict=True):
            edge[end] = node
        return True
