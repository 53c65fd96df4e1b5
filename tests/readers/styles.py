"""Random networks, written as people and their programs write them."""

import csv
import io

import networkx as nx

FIRST = [
    "Ann",
    "Bob",
    "Cy",
    "Di",
    "Ed",
    "Flo",
    "Gus",
    "Hal",
    "Ida",
    "Jo",
    "Kai",
    "Lee",
    "Max",
    "Ned",
    "Oda",
    "Pia",
    "Rex",
    "Sue",
    "Tom",
    "Uma",
    "Zoë",
    "Åsa",
]
LAST = "Lee Ray Doe Fox Orr Ng Poe Müller Max Silva".split()  # noqa: SIM905
HEADERS = [
    ("source", "target"), ("From", "To"), ("node1", "node2"), ("Protein A", "Protein B"),
    ("V1", "V2"), ("ego", "alter"), ("Firm A", "Firm B"), ("src", "dst"),
    ("caller", "callee"), ("person", "friend"),
]  # fmt: skip
TITLES = ["Contacts 2025", "Table 1", "Who met whom, by week", "Exported from the survey"]


def labels(rng, count, spaces):
    style = rng.choice(["from 0", "from 1", "ids", "codes", "first"] + ["full", "comma"] * spaces)
    if style == "first" and count <= len(FIRST):
        return rng.sample(FIRST, count)
    if style in ("full", "comma"):
        form = "{0} {1}" if style == "full" else "{1}, {0}"
        return rng.sample([form.format(a, b) for a in FIRST for b in LAST], count)
    if style == "ids":
        return list(map(str, rng.sample(range(100, 9000), count)))
    prefix = "" if style.startswith("from") else rng.choice(["n", "YAL", "user_", "P0"])
    return [f"{prefix}{i + (style != 'from 0')}" for i in range(count)]


def number(rng, comma):
    """A way to spell the numbers of one column."""
    form = rng.choice(["{:.0f}", "{:.2f}", "{:.1f}", "{:.3e}", "{:g}"])
    top = rng.choice([5, 30, 900])
    return lambda: form.format(rng.uniform(1, top)).replace(".", "," if comma else ".")


def as_list(rng, graph, names, comma, quoted):
    links = (
        [rng.sample(link, 2) for link in graph.edges] if rng.random() < 0.5 else list(graph.edges)
    )
    if rng.random() < 0.5:
        rng.shuffle(links)
    weight, headed = number(rng, comma), rng.random() < 0.7
    extras = {
        "weight": weight,
        "type": lambda: rng.choice(["friend", "kin", "work"]),
        "date": lambda: f"2021-{rng.randint(1, 12):02d}-{rng.randint(1, 28):02d}",
        "time": lambda: str(rng.randint(1_600_000_000, 1_700_000_000)),
        "year": lambda: "2020",
    }
    after = rng.sample(list(extras), rng.choice([0, 0, 1, 1, 2]))
    before = [
        name
        for name in rng.sample(["date", "time", "year"], rng.random() < 0.12)
        if name not in after
    ]
    middle = ["type"] * (rng.random() < 0.06 and "type" not in after)
    rows = [
        [
            *(extras[n]() for n in before),
            names[u],
            *(extras[n]() for n in middle),
            names[v],
            *(extras[n]() for n in after),
        ]
        for u, v in links
    ]
    source, target = rng.choice([h for h in HEADERS if quoted or " " not in h[0]])
    rows = [[*before, source, *middle, target, *after]] * headed + rows
    if headed and quoted and rng.random() < 0.25:
        rows = [[str(i) if i else "", *row] for i, row in enumerate(rows)]
    return rows, headed


def as_matrix(rng, graph, names, comma, quoted):
    spell = rng.choice(
        [
            ("1", "0"),
            ("1", "0"),
            ("1.0", "0.0"),
            ("TRUE", "FALSE"),
            ("yes", "no"),
            *[("1", ""), ("x", "")] * quoted,
            None,
        ]
    )
    weight = number(rng, comma)
    cell = {frozenset(link): spell[0] if spell else weight() for link in graph.edges}
    rows = [[cell.get(frozenset((u, v)), spell[1] if spell else "0") for v in graph] for u in graph]
    rows = [[c.replace(".", ",") if comma else c for c in row] for row in rows]
    corner = rng.choice(["", "", "name"]) if quoted else "name"
    return [[corner, *names], *([name, *row] for name, row in zip(names, rows, strict=True))], True


def as_degrees(rng, graph, names, comma, quoted):
    degrees, style = (
        [k for _, k in graph.degree],
        rng.choice(["bare", "named", "nodes", "nodes", "counts", "index"]),
    )
    if style == "counts":
        rows = [[str(k), str(n)] for k, n in enumerate(nx.degree_histogram(graph)) if n]
        return [rng.choice([["degree", "count"], ["k", "n"], ["Degree", "Frequency"]]), *rows], True
    if style in ("nodes", "index"):
        rows = [
            [name if style == "nodes" else str(i), str(k)]
            for i, (name, k) in enumerate(zip(names, degrees, strict=True))
        ]
        header = rng.choice(
            [["node", "degree"], ["id", "k"], None, *[["", "x"], ["", "0"]] * quoted]
        )
        return [header] * bool(header) + rows, bool(header)
    return [["degree"]] * (style == "named") + [[str(k)] for k in degrees], style == "named"


def random_file(rng):
    """Its content, its shape, the network with the file's labels, and its text."""
    nodes = rng.randint(6, 40)
    seed = rng.randrange(10**9)
    if rng.random() < 0.5:
        graph = nx.gnm_random_graph(
            nodes, rng.randint(nodes, min(4 * nodes, nodes * (nodes - 1) // 3)), seed
        )
    else:
        graph = nx.barabasi_albert_graph(nodes, rng.randint(1, 3), seed)
    delimiter = rng.choice(",,,;;\t\t |")
    quoting = rng.choice([csv.QUOTE_MINIMAL] * 3 + [csv.QUOTE_ALL])
    quoted = delimiter != " " or quoting == csv.QUOTE_ALL
    names = labels(rng, nodes, quoted)
    shape = rng.choice([as_list] * 3 + [as_matrix, as_degrees])
    rows, headed = shape(rng, graph, names, delimiter in ";\t" and rng.random() < 0.5, quoted)
    width, padded = len(rows[0]), delimiter in ",;" and rng.random() < 0.5
    empty = [""] * width if padded else []
    if rng.random() < 0.2:
        rows.insert(rng.randrange(1, len(rows) + 1), empty)
    rows += [empty] * (rng.random() < 0.2)
    text, end = io.StringIO(), rng.choice(["\n", "\r\n"])
    writer = csv.writer(text, delimiter=delimiter, quoting=quoting, lineterminator=end)
    if rng.random() < 0.1:
        text.write(f"# {rng.choice(TITLES)}{end}")
    elif headed and delimiter != " " and rng.random() < 0.2:
        writer.writerows([[rng.choice(TITLES), *empty[1:]], *[empty] * rng.randint(0, 1)])
    writer.writerows(rows)
    content = text.getvalue().encode(
        rng.choice(["utf-8", "utf-8", "utf-8-sig", "utf-16", "cp1252"])
    )
    return content, shape.__name__, nx.relabel_nodes(graph, dict(enumerate(names))), text.getvalue()
