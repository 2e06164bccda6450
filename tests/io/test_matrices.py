from math import inf

import numpy as np
import pytest

import icrsp
from icrsp import TFN, InputError

from .helpers import read_quietly, workbook

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

COSTS = [[0, 1.5, 2], [3, 0, 4], [5, 6, 0]]
BARE = "0,1.5,2\n3,0,4\n5,6,0\n"
NAMED = ",A,B,C\nA,0,1.5,2\nB,3,0,4\nC,5,6,0\n"
PAIRS = "from,to,km\nA,B,1.5\nA,C,2\nB,A,3\nB,C,4\nC,A,5\nC,B,6\n"


@pytest.mark.parametrize(
    ("content", "labels"),
    [
        (BARE, (1, 2, 3)),
        (BARE.replace(",", "  "), (1, 2, 3)),
        (BARE.replace("0", ""), (1, 2, 3)),
        (BARE.replace(",", ";").replace(".", ","), (1, 2, 3)),
        ("Road distances\n\n" + BARE, (1, 2, 3)),
        ("Road distances,,\n" + BARE.replace("\n", ",\n"), (1, 2, 3)),
        (NAMED, "ABC"),
        ("Roads, in km\nfrom/to" + NAMED.replace("0", "-"), "ABC"),
        (NAMED[1:], "ABC"),
        (",c,A,B\nA,2,0,1.5\nB,4,3,0\nC,0,5,6\n", "ABC"),
        ("A,B,C\n" + BARE, "ABC"),
        (NAMED.partition("\n")[2], "ABC"),
        (NAMED.translate(str.maketrans("ABC", "XYZ")), "XYZ"),
        (NAMED.translate(str.maketrans("ABC", "789")), (7, 8, 9)),
        (
            workbook(
                S=[
                    ["Km"],
                    [None, None, *"ABC"],
                    *([None, a, *b] for a, b in zip("ABC", COSTS, strict=True)),
                ]
            ),
            "ABC",
        ),
        (
            ",id,Depot,North,East\n,Depot,0,1.5,2\n,North,3,0,4\n,East,5,6,0",
            ("Depot", "North", "East"),
        ),
        (PAIRS, "ABC"),
        ("Roads\n" + PAIRS.replace("from,to,km", "Origin,Destination,Minutes") + "A,A,0", "ABC"),
    ],
    ids=lambda value: repr(value)[:24] if isinstance(value, str) else "",
)
def test_layouts(save, content, labels):
    instance = icrsp.read(save(content))
    assert instance.routing_cost.mode.tolist() == instance.distance.tolist() == COSTS
    assert instance.labels == tuple(labels)


def test_a_pair_that_is_not_listed_is_not_possible(save):
    path = save("from,to,cost\n2,3,7\n1,2,5\n2,1,6\n")
    with pytest.warns(UserWarning, match="row 2 on, .* one direction only"):
        assert icrsp.read(path).distance.tolist() == [[0, 5, inf], [6, 0, 7], [inf, inf, 0]]
    both = icrsp.read(path, symmetric=True)
    assert both.distance.tolist() == [[0, 5, inf], [6, 0, 7], [inf, 7, 0]]


@pytest.mark.parametrize(
    "text", [",A,B,C\nA,0\nB,1,0\nC,2,3,0", ",A,B,C\nA,,1,2\nB,,,3\nC,,,", "0\n1,0\n2,3,0"]
)
def test_half_a_matrix(save, text):
    instance = icrsp.read(save(text), symmetric=True)
    assert instance.distance.tolist() == [[0, 1, 2], [1, 0, 3], [2, 3, 0]]


def test_an_empty_cell_is_reported(save):
    with pytest.warns(UserWarning, match=r"row 3, column 4 \(C\) on, are read as not possible"):
        assert icrsp.read(save(NAMED.replace("4", ""))).distance[1, 2] == inf


def test_pairs_with_fuzzy_costs_and_distances(save):
    instance = icrsp.read(save("from,to,low,mode,high,distance\nA,B,1,2,3,9\nB,A,4,5,6,8\n"))
    assert instance.routing_cost[1, 0] == instance.assignment_cost[1, 0] == TFN(4, 5, 6)
    assert instance.distance.tolist() == [[0, 9], [8, 0]]


def test_files_are_matched_by_name(save):
    nodes = save("name,lat,lon,radius\nC,1,2,7\nA,3,4,8\nB,5,6,9\n", "nodes.csv")
    instance = icrsp.read_matrices(
        save(NAMED, "r.csv"), save(PAIRS, "a.csv"), distance=save(NAMED, "d.csv"), nodes=nodes
    )
    expected = np.array(COSTS)[np.ix_([2, 0, 1], [2, 0, 1])]
    for matrix in (instance.routing_cost.mode, instance.assignment_cost.mode, instance.distance):
        assert np.array_equal(matrix, expected)
    assert instance.geographic
    assert (instance.coordinates[0].tolist(), instance.radius.mode[0]) == ([1, 2], 7)


def test_a_node_table_needs_no_places_beside_a_matrix(save):
    nodes = save("Stops\nname,required\nB,\nC,yes\nA,\n", "nodes.csv")
    instance = icrsp.read_matrices(save(NAMED), nodes=nodes)
    assert (instance.labels, instance.required) == (("B", "C", "A"), (1,))


def test_three_files_and_a_folder(save, tmp_path):
    paths = [
        save(f"0,{value}\n{value},0\n", f"cost_{part}.csv")
        for part, value in (("low", 1), ("mode", 2), ("high", 4))
    ]
    distance = save("0,9\n9,0\n", "distance.csv")
    for instance in (icrsp.read_matrices(paths, distance=distance), icrsp.read(tmp_path)):
        assert (instance.routing_cost[0, 1], instance.distance[0, 1]) == (TFN(1, 2, 4), 9)
    with pytest.raises(InputError, match=r"from 1 to 2: .* \(4, 2, 1\)"):
        icrsp.read_matrices(paths[::-1])
    with pytest.raises(InputError, match="one file, or three"):
        icrsp.read_matrices(paths[:2])
    paths[2].unlink()
    with pytest.raises(InputError, match="high of routing_cost"):
        icrsp.read(tmp_path)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (NAMED.replace("4", "-4"), r"row 3, column 4 \(C\): '-4' must not be negative"),
        (NAMED.replace("4", "far"), "row 3, column 4 .* not a number"),
        (NAMED.replace("\nC", "\nD"), "row 4, column 1.* unknown node 'D'"),
        (NAMED.replace("\nC", "\nB"), "row 4, column 1.* duplicate of row 3"),
        (NAMED.replace("3,0,4", "3,4"), "row 3: the row has 3 cells, not 4"),
        (NAMED + "D,8,7,6", "4 rows but 3 columns; .* 'D'"),
        (BARE.replace("5,6,0\n", ""), "2 rows of 3 cells"),
        (BARE.replace("1.5", "l.5"), "row 1, column 2: 'l.5' is not a number"),
        (",5,7\n5,,9\n7,9,\n", "row 1, column 1: write a word"),
        (PAIRS + "A,B,9", "row 8, column 1 .* row 2 gives this pair another value"),
        (PAIRS + "A,D,far", "row 8, column 3 .* not a number"),
        ("from,to,low,mode,high\nA,B,1,5,3", "row 2, column 4 .* mode <= high"),
        ("from,to,cost\n" + "".join(f"a{i},b{i},1\n" for i in range(5001)), "too many"),
    ],
    ids=range(13),
)
def test_refusals(save, text, message):
    with pytest.raises(InputError, match=f"bad.csv.*{message}"):
        icrsp.read(save(text, "bad.csv"))


def test_labels_must_agree_between_files(save):
    nodes = save("name,x,y\nAlder,0,0\nBirch,1,1\n", "nodes.csv")
    with pytest.raises(InputError, match=r"row 2, column 2 .* did you mean 'Birch'"):
        icrsp.read_matrices(save("from,to,km\nAlder,Brich,1\n"), nodes=nodes)
    with pytest.raises(InputError, match="3 rows, but there are 2 nodes"):
        icrsp.read_matrices(save(BARE), nodes=nodes)
    with pytest.warns(UserWarning, match="no labels, so it is taken in the order Alder, Birch"):
        icrsp.read_matrices(save("0,1\n1,0\n"), nodes=nodes)


def test_the_fuzzy_sample(samples):
    instance = read_quietly(samples / "fuzzy100")
    for part in ("low", "mode", "high"):
        expected = np.loadtxt(samples / "fuzzy100" / f"cost_{part}.csv", delimiter=",")
        assert np.array_equal(getattr(instance.assignment_cost, part), expected)


def test_zeros_for_the_other_half_of_a_matrix(save):
    path = save(",A,B,C,D\nA,0,1,2,3\nB,0,0,4,5\nC,0,0,0,6\nD,0,0,0,0\n")
    with pytest.warns(UserWarning, match="6 pairs are 0"):
        icrsp.read(path)
    assert icrsp.read(path, symmetric=True).distance[3].tolist() == [3, 5, 6, 0]
