"""Inputs that fuzzing, or small changes to good files, showed to be hard."""

import pytest

import pfds_dist as pfds
from tests.readers.fuzz import read

TRIANGLE = {frozenset(link) for link in ("ab", "bc", "ac")}


def links(network):
    return {frozenset(network.labels[i] for i in pair) for pair in network.edges}


def written(tmp_path, data):
    (tmp_path / "net").write_bytes(data)
    return tmp_path / "net"


@pytest.mark.parametrize(
    "data",
    [
        b"\3#a&b\nlabels:\na,b,c,d\ndata:\n1 2\n\xdf\xdfr</x y 100\n# one two three\n",
        b"a\tb\n#c\n",
        b"#a b\n" * 50_000 + b"c d\n",
    ],
    ids=["ragged with comments", "comment of one word", "many comments like links"],
)
def test_it_is_read_or_refused(tmp_path, data):
    network = read(data, tmp_path / "net")
    assert network is None or network.n_links > 0


def test_pajek_relations_have_a_limit(tmp_path):
    data = b"*vertices 3\n*edges\n" + b"".join(b"%d: 1 2\n" % i for i in range(20_000))
    with pytest.raises(pfds.InputError, match="more relations than the limit"):
        pfds.read_network(written(tmp_path, data))


def test_gml_may_be_set_with_no_break_spaces(tmp_path):
    text = "".join(f'node [ id {n} label "{n}" ] ' for n in "abc")
    text += "".join(f"edge [ source {u} target {v} ] " for u, v in ("ab", "bc", "ac"))
    data = ("graph [ " + text.replace(" ", "\xa0") + "]").encode()
    assert links(pfds.read_network(written(tmp_path, data))) == TRIANGLE


def test_a_total_below_the_weights_is_no_node(tmp_path):
    data = b"source,target,weight\na,b,1\nb,c,2\na,c,3\nTotal,,6\n"
    network = pfds.read_network(written(tmp_path, data))
    assert (links(network), network.n_nodes) == (TRIANGLE, 3)
    assert "taken for a total" in network.reading.warnings[0]


def test_a_first_link_without_its_source_is_no_header(tmp_path):
    data = b",binds,2\n2,binds,3\n3,binds,1\n3,binds,4\n"
    with pytest.raises(pfds.InputError, match="line 1"):
        pfds.read_network(written(tmp_path, data))


@pytest.mark.parametrize(("header", "warns"), [(b"target,weight", True), (b"v,w", False)])
def test_a_column_of_weights_does_not_pass_quietly_for_nodes(tmp_path, header, warns):
    network = pfds.read_network(written(tmp_path, header + b"\n1,2\n2,3\n3,1\n"))
    assert bool(network.reading.warnings) == warns


@pytest.mark.parametrize(
    "odd", ["5", "0", "007", "00", "+7", "-7", "0x7", "7.0", "\u0667", "9" * 9, "9" * 12]
)
def test_numbered_nodes_keep_their_text_and_their_order(tmp_path, odd):
    rows = [("9", "7"), ("3", "9"), ("7", "3"), ("10", odd), ("3", odd), ("1", "9"), ("1", "7")]
    data = "".join(f"{u}\t{v}\n" for u, v in rows).encode()
    network = pfds.read_network(written(tmp_path, data))
    assert list(network.labels) == ["9", "7", "3", "10", odd, "1"]
    assert links(network) == set(map(frozenset, rows))
