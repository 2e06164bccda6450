"""A damaged checkpoint or saved sweep is refused by its name, or else read as a whole table."""

import json
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import icrsp
from icrsp import TFN, Instance, Necessity, Sweep

CASE = Instance.from_coordinates(
    [(0, 0), (3, 0), (0, 4), (-3, 0), (0, -2)],
    labels=list("ABCDE"),
    routing_weight=TFN(1, 2, 3),
    forbidden=[4],
    optional=[3],
)
ODD = [
    None,
    True,
    -1,
    0,
    3,
    0.5,
    1e308,
    10**400,
    math.nan,
    "",
    "inf",
    "-inf",
    "A",
    "load",
    "optimal",
]
VALUES = st.recursive(
    st.sampled_from(ODD), lambda inner: st.lists(inner, max_size=3) | st.just({}), max_leaves=4
)


def study(**how):
    return icrsp.sweep(CASE, [None, Necessity()], radii=[None, 1], **how)


def places(value):
    """Yield each container in a document with each of its keys."""
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from places(value[key])


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fuzz")
    study(checkpoint=folder / "checkpoint").save(folder / "sweep.json")
    return folder


def assert_refused_or_whole(kind, document, folder):
    """Return whether it was refused."""
    (path := folder / "damaged.json").write_text(text := json.dumps(document))
    try:
        table = study(checkpoint=path) if kind == "checkpoint" else Sweep.load(path)
    except icrsp.InputError as error:
        refusal = str(error)
    else:
        assert len(str(table).splitlines()) > len(table)
        table.save(folder / "again.csv")
        table.save(folder / "again.json")
        assert len(Sweep.load(folder / "again.json")) == len(table)
        return False
    assert "damaged.json" in refusal
    assert path.read_text() == text
    return True


@pytest.mark.parametrize("kind", ["checkpoint", "sweep.json"])
@settings(max_examples=40)
@given(data=st.data())
def test_any_damage(kind, folder, data):
    document = json.loads((folder / kind).read_text())
    for _ in range(data.draw(st.integers(1, 2))):
        found = list(places(document))
        container, key = found[data.draw(st.integers(0, len(found) - 1))]
        if data.draw(st.integers(0, 5)):
            container[key] = data.draw(VALUES)
        else:
            del container[key]
    assert_refused_or_whole(kind, document, folder)


@pytest.mark.parametrize(
    "damage",
    [
        {"status": "interrupted"},
        {"status": "infeasible"},
        {"ring": ["A", "B", "E"]},
        {"ring": []},
        {"labels": list("BACDE")},
    ],
)
def test_a_result_that_no_search_gave_is_refused(damage, folder):
    document = json.loads((folder / "checkpoint").read_text())
    next(result for result in document["results"].values() if result["feasible"]).update(damage)
    assert assert_refused_or_whole("checkpoint", document, folder)


def test_a_missing_radius_is_refused(folder):
    document = json.loads((folder / "sweep.json").read_text())
    del document["cells"][0]["radius"]
    assert assert_refused_or_whole("sweep.json", document, folder)
