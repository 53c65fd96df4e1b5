"""Whatever the style, a file reads back equal or is refused. None is misread.

`python -m tests.readers.test_styles COUNT` prints the shares for more files.
"""

import collections
import random
import sys
import tempfile
from pathlib import Path

import pfds_dist as pfds
from tests.readers.styles import random_file
from tests.readers.test_formats import links_of


def outcome(seed, folder):
    """ "equal", "refused" or "misread"; whether with a warning; and what to show of it."""
    content, shape, graph, text = random_file(random.Random(seed))
    (folder / "net.txt").write_bytes(content)
    try:
        network = pfds.read_network(folder / "net.txt", degrees=shape == "as_degrees")
    except pfds.InputError as error:
        return "refused", False, f"{text[:200]}\n{error}"
    if shape == "as_degrees":
        equal = sorted(network.degrees) == sorted(k for _, k in graph.degree)
    else:
        nodes = {n for n, k in graph.degree if k or shape == "as_matrix"}
        equal = (
            links_of(network) == set(map(frozenset, graph.edges)) and set(network.labels) == nodes
        )
    return (
        "equal" if equal else "misread",
        bool(network.reading.warnings),
        f"{text[:200]}\n{network.reading.notices}",
    )


def test_none_is_misread_and_few_are_refused(tmp_path):
    outcomes = [outcome(seed, tmp_path) for seed in range(1500)]
    assert [shown for kind, _, shown in outcomes if kind == "misread"] == []
    assert sum(kind == "refused" for kind, *_ in outcomes) < 0.02 * len(outcomes)
    assert sum(warned for _, warned, _ in outcomes) < 0.02 * len(outcomes)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        print(
            collections.Counter(outcome(seed, Path(name))[:2] for seed in range(int(sys.argv[1])))
        )
