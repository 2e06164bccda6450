"""The kinds of export in `ordinary`, in other spellings."""

import json
import tracemalloc
import warnings
from math import inf
from zipfile import ZipFile

import numpy as np
import openpyxl
import pytest

import icrsp
from icrsp import InputError

from .helpers import read_quietly, workbook
from .test_ordinary import FOLDER

MATRIX = ",A,B,C,D\nA,0,1,2,3\nB,1,0,4,5\nC,2,4,0,6\nD,3,5,6,0\n"
LENGTHS = [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]
TOWN = [(52.1234, 5.1234), (52.1432, 5.1011), (52.1111, 5.1505), (52.1313, 5.1717)]


def beside(*cells):
    return "".join(f"{line},{cell}\n" for line, cell in zip(MATRIX.split(), cells, strict=True))


def town(header, row, *more):
    rows = (row.format(n=n, lat=lat, lon=lon) for n, (lat, lon) in enumerate(TOWN, 1))
    return "\n".join([header, *rows, *more])


def read_aloud(path, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return icrsp.read(path, **options), " ".join(str(entry.message) for entry in caught)


MARGINS = {
    "a column of totals": (beside("Total", 6, 10, 12, 14), "column as totals"),
    "totals in Finnish": (beside("Yht", 6, 10, 12, 14) + "Yht,6,10,12,14,42", "row and column"),
    "totals without a label": (MATRIX + ",6,10,12,14", "row as totals"),
    "two rows of figures": (MATRIX + "Total,6,10,12,14\nMax,3,5,6,6", "row as totals"),
    "populations": (beside("Population", 61, 100, 120, 140), "ignored Population"),
    "a stray number": (beside(",", ",", ",77", ",", ","), "ignored column 7"),
    "a title and notes": ("Lengths\n" + beside("Notes", "main", "", "a b", ""), "ignored Notes"),
    "a footnote": (MATRIX + "\nSource: a survey", "below the matrix"),
    "units": (MATRIX.replace("\nA", "\nunit,(km),(km),(km),(km)\nA"), ""),
    "dashes": (MATRIX.replace("\nA", "\n,-,-,-,-\nA"), ""),
    "a crossed diagonal": (MATRIX.replace(",0", ",x"), ""),
    "a fence": (f"```csv\n{MATRIX}```", ""),
}


@pytest.mark.parametrize("name", MARGINS)
def test_what_lies_around_a_matrix(save, name):
    instance, said = read_aloud(save(MARGINS[name][0]))
    assert (instance.distance.tolist(), instance.labels) == (LENGTHS, tuple("ABCD"))
    assert MARGINS[name][1] in said


def test_a_node_may_be_called_total(save):
    assert read_aloud(save(MATRIX.replace("D", "Total")))[0].labels[-1] == "Total"


@pytest.mark.parametrize("value", ["99999", "4294967295", "1e9", "3.4e38"])
def test_a_placeholder_is_reported(save, value):
    assert "placeholder" in read_aloud(save(MATRIX.replace("4", value)))[1]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("IN_FID,NEAR_FID,NEAR_DIST,NEAR_RANK", "{},{},{},1"),
        ("City1,City2,Miles", "{},{},{}"),
        ("u,v,length", "{},{},{}"),
        ("pickup,dropoff,duration_min", "{},{},{}"),
        ("from_id,to_id,mode,travel_time", "{},{}.0,bus,{}"),
        ("OriginID,DestinationID,Total_Kilometers,Shape_Length", "{},{},{},0.1"),
        ("source,target,value,km\n,,,km", "{},{},77,{}"),
        ("", "{},{},{}"),
    ],
)
def test_pairs_under_other_headers(save, header, row):
    rows = [row.format(a + 1, b + 1, LENGTHS[a][b]) for a in range(4) for b in range(4) if a != b]
    assert read_quietly(save("\n".join([header, *rows]))).distance.tolist() == LENGTHS


def test_a_misspelt_node_in_pairs(save):
    instance, said = read_aloud(save("from,to,km\nOak,Elm,1\nElm.,Ash,2\nTotal,,3"), symmetric=True)
    assert (instance.labels, instance.unit) == (("Oak", "Elm", "Ash"), "km")
    assert "'Elm.' is taken to be the node 'Elm'" in said
    names = ["Alder", "Birch", "Cedar", "Maple"]
    text = "from,to,km\n" + "".join(f"{a},{b},1\n" for a in names for b in names if a != b)
    assert "did you mean 'Birch'" in read_aloud(save(text.replace("Birch", "Brich", 1)))[1]


@pytest.mark.parametrize(
    ("header", "row", "said"),
    [
        ("SITE_NAME,LAT_DD,LONG_DD", "{n},{lat},{lon}", ""),
        ("id;Lat/Long", "{n};{lat}, {lon}", ""),
        ("id,where", '{n},"{lat}, {lon}"', "lon_lat=where"),
        ("geom,id", "SRID=4326;POINT({lon} {lat}),{n}", ""),
        ("id,POINT_X,POINT_Y", "{n},{lon},{lat}", "look like degrees"),
        ("", "{lon} {lat}", "look like degrees"),
        ("id,lat,lon\n,deg,deg", "{n},{lat},{lon}", ""),
    ],
)
def test_degrees_in_other_forms(save, header, row, said):
    instance, warned = read_aloud(save(town(header, row)))
    assert instance.geographic
    assert instance.coordinates.tolist() == list(map(list, TOWN))
    assert said in warned if said else not warned


def test_a_metric_or_a_system_decides_what_x_and_y_are(save):
    path = save(town("id,x,y", "{n},{lon},{lat}"))
    for options in ({"metric": "euclidean"}, {"crs": "none"}):
        instance, said = read_aloud(path, **options)
        assert (instance.geographic, said) == (False, "")
    projected = icrsp.read(save("x,y\n500000,6672000\n501000,6672000"), crs="EPSG:3067")
    assert projected.coordinates[0, 1] == pytest.approx(27)
    assert projected.distance[0, 1] == pytest.approx(1, rel=0.005)


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        (["5,0,0", "6,0.0,0.0", "7,0,0"], "rows 6, 7, 8: far from the other nodes, at 0, 0"),
        (["5,5.13,52.12"], "row 6: far from the other nodes; latitude and longitude seem to be"),
        (["5,-52.12,5.13"], "is a sign or digit wrong"),
        (["Total,,"], "ignored 'Total'"),
    ],
)
def test_rows_that_do_not_belong(save, rows, said):
    assert said in read_aloud(save(town("id,lat,lon", "{n},{lat},{lon}", *rows)))[1]


def test_names_that_repeat_or_are_empty_survive(save):
    instance, said = read_aloud(save("osm_id,name,x,y\n71,Mill,0,0\n72,,1,1\n73,Mill,2,2"))
    assert (instance.labels, instance.names, said) == ((71, 72, 73), ("Mill", "", "Mill"), "")
    instance, said = read_aloud(save("name,x,y\nMill,0,0\nGate,1,1\nMill,2,2"), depot="Gate")
    assert (instance.labels, instance.names[2], instance.depot) == ((1, 2, 3), "Mill", 1)
    assert "numbered from 1" in said


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1250", ("Plzeň", "Děčín", "Třebíč")),
        ("cp1250", ("Břeclav", "Brno")),
        ("cp1254", ("Şişli", "Muğla", "İzmir")),
    ],
)
def test_czech_and_turkish(save, encoding, names):
    text = "name,x,y\n" + "".join(f"{name},1,2\n" for name in names)
    assert read_quietly(save(text.encode(encoding))).labels == names


def test_a_stray_cell_on_another_sheet(save):
    path = save(workbook(Sites=[["x", "y"], [0, 0], [3, 4]], Old=[[1]]), "book.xlsx")
    book = openpyxl.load_workbook(path)
    book["Old"]["XFD1048576"] = 1
    book.save(path)
    assert read_quietly(path).distance[0, 1] == 5
    with pytest.raises(InputError, match="perhaps by a stray cell"):
        icrsp.read(path, sheet="Old")


def test_a_stray_cell_on_another_ods_sheet(tmp_path):
    far = (
        '</table:table><table:table table:name="Old"><table:table-row>{0}</table:table-row>'
        '<table:table-row table:number-rows-repeated="1000000"><table:table-cell/>'
        "</table:table-row><table:table-row>"
        '<table:table-cell table:number-columns-repeated="16000"/>{0}'
        "</table:table-row></table:table>"
    ).format('<table:table-cell office:value-type="float" office:value="1"/>')
    path = tmp_path / "book.ods"
    with ZipFile(FOLDER / "lookup_failed.ods") as book, ZipFile(path, "w") as copy:
        for name in book.namelist():
            copy.writestr(name, book.read(name).replace(b"</table:table>", far.encode(), 1))
    instance, said = read_aloud(path, columns={"required": None})
    assert instance.n > 3
    assert "'Old' reaches row 1,000,002 and column 16,001" in said


@pytest.mark.parametrize(
    "document",
    [
        [[0, 5], [None, 0]],
        {"distance_matrix": [[0, 5], [None, 0]], "depot": 0},
        {"sources_to_targets": [[{"time": 0}, {"time": 5}], [{"time": None}, {"time": 0}]]},
        {"rows": [{"elements": [{}, {"duration": {"value": 5}}]}, {"elements": [{}, {}]}]},
        [{"from": 1, "to": 2, "cost": 5}],
    ],
)
def test_matrices_in_json(save, document):
    path = save(json.dumps(document), "table.json")
    for instance in (read_quietly(path), read_quietly(save("x,y\n0,0\n1,1"), routing_cost=path)):
        assert instance.distance.tolist() == [[0, 5], [inf, 0]]


def large_text(values, above, beside, delimiter=","):
    names = [f"N{node}" for node in range(len(values))]
    rows = [[""] * beside + names] * above
    rows += [[name] * beside + list(map(str, x)) for name, x in zip(names, values, strict=True)]
    return "\n".join(map(delimiter.join, rows))


@pytest.fixture(scope="module")
def values():
    return (
        np.random.default_rng(0).uniform(1, 999, (420, 420)).round(2) * (1 - np.eye(420))
    ).tolist()


@pytest.mark.parametrize(("above", "beside"), [(0, 0), (0, 1), (1, 0), (1, 1)])
def test_a_large_matrix_takes_little_more_than_its_own_memory(save, values, above, beside):
    path = save("Lengths\n" + large_text(values, above, beside))
    icrsp.read(path)  # For the imports.
    tracemalloc.start()
    instance = icrsp.read(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.5 * 8 * 420**2
    assert instance.distance.tolist() == values
    assert instance.labels[1] == ("N1" if above or beside else 2)


def test_a_large_matrix_with_decimal_commas_a_gap_or_a_fault(save, values):
    text, cell = (
        large_text(values, 1, 1, ";").replace(".", ","),
        str(values[0][1]).replace(".", ","),
    )
    instance, said = read_aloud(save(text.replace(f";{cell};", ";NA;", 1)))
    assert instance.distance[:2, :2].tolist() == [[0, inf], [values[1][0], 0]]
    assert "from row 2, column 3 (N1) on" in said
    with pytest.raises(InputError, match=r"row 421, column 421 \(N419\): 'far' is not a number"):
        icrsp.read(save(text.removesuffix("0,0") + "far"))
