"""Two-mode, weighted and node tables, as spreadsheets and people arrange them."""

import numpy as np
import pandas as pd
import pytest

import pfds_dist as pfds

RING = [(f"n{i}", f"n{(i + 1) % 8}") for i in range(8)]
CELLS = np.random.default_rng(1).integers(0, 2, (7, 5))
TABLE = pd.DataFrame(CELLS, list("abcdefg"), list("VWXYZ"))


@pytest.fixture
def file(tmp_path):
    def file(text):
        (tmp_path / "table.csv").write_text(text)
        return tmp_path / "table.csv"

    return file


def links(network):
    return {tuple(pair) for pair in network.labels[network.edges]}


@pytest.mark.parametrize("corner", ["", "species"])
def test_a_matrix_with_its_labels_last(file, corner):
    text = TABLE.assign(**{corner: TABLE.index}).to_csv(index=False)
    filled = TABLE.stack()
    assert links(pfds.read_network(file(text), two_mode=True)) == set(filled.index[filled > 0])


def test_a_square_one_with_its_labels_last(file):
    text = "a,b,c,d,\n0,2,0,3,a\n2,0,5,0,b\n0,5,0,0,c\n3,0,0,0,d\n"
    network = pfds.read_network(file(text), weighted=True)
    assert links(network) == {("a", "b"), ("a", "d"), ("b", "c")}
    assert network.weights.tolist() == [2, 3, 5]


def test_cells_are_not_taken_for_a_list(file):
    table = TABLE.copy()
    table.insert(3, "name", table.index)
    with pytest.raises(pfds.InputError, match="--skip-columns"):
        pfds.read_network(file(table.to_csv(index=False)), two_mode=True)


@pytest.mark.parametrize("header", ["PERSON,EVENT", "Species,Sites", "user_id,product_code"])
def test_the_usual_names_of_two_modes(file, header):
    text = f"{header}\nann,x\nBob 2,x\nann,Y 1\n"
    expected = {("ann", "x"), ("Bob 2", "x"), ("ann", "Y 1")}
    assert links(pfds.read_network(file(text), two_mode=True)) == expected


def test_a_measure_before_the_nodes(file):
    rated = file("rating,user,item\n5,1,1\n4,1,2\n5,2,1\n")
    assert links(pfds.read_network(rated, two_mode=True)) == {("1", "1"), ("1", "2"), ("2", "1")}
    paid = file("amount,from,to\n5,a,b\n7,b,c\n")
    assert pfds.read_network(paid, weighted=True).weights.tolist() == [5, 7]
    with pytest.raises(pfds.InputError, match="none were found"):
        pfds.read_network(file("id,from,to\n5,a,b\n7,b,c\n"), weighted=True)


def test_a_comma_after_a_number_is_no_decimal_mark(file):
    text = "".join(f"set {i % 2}, n{i}\n" for i in range(8))
    expected = {(f"set {i % 2}", f"n{i}") for i in range(8)}
    assert links(pfds.read_network(file(text), two_mode=True)) == expected


@pytest.mark.parametrize(
    "text",
    [
        "Sums,\n,\nrows,columns\n3,2\n2,2\n1,2\n",
        "rows,columns,\n3,2,\n2,2,\n1,2,\n",
        "rows,3,2,1,,\ncolumns,2,2,2,,\n",
    ],
)
def test_margins(file, text):
    network = pfds.read_network(file(text), two_mode=True, degrees=True)
    assert network.degrees.tolist() == [3, 2, 1, 2, 2, 2]


@pytest.mark.parametrize(
    ("head", "row"),
    [
        ("Members,,\n,,\nnode,side,age\n", "n{i},{side},3{i}\n"),
        ("node,side,,\n", "n{i},{side},,\n"),
        ("age,side,node\n", "3{i},{side},n{i}\n"),
    ],
)
def test_attributes(file, head, row):
    sides = "LLRLRRRL"
    text = head + "".join(row.format(i=i, side=side) for i, side in enumerate(sides))
    network = pfds.read_network(RING, attributes=file(text), group="side")
    assert "".join(network.attributes["side"]) == sides


def test_groups_that_look_alike_are_warned_of():
    sides = {f"n{i}": "Mr\u00a0Hi" if i == 3 else "Mr Hi" for i in range(8)}
    (warning,) = pfds.read_network(RING, attributes=sides, group="side").reading.warnings
    assert "different groups" in warning


def test_sets_under_a_title(file):
    sets = file("Complexes,\n,\nset,node\nA,n0\nA,n1\nB,n1\nB,n2\nB,n3\n")
    table = pfds.run(RING, sets=sets, statistics="sets", models="maxent").table("sets")
    assert table[["set", "size", "observed"]].to_numpy().tolist() == [["A", 2, 1], ["B", 3, 2]]
