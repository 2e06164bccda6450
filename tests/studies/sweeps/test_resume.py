import json
import signal
import threading

import pytest

import icrsp

from .cases import NOISY, Recorder, grid, instance, timeless


@pytest.fixture(scope="module")
def unstopped():
    return timeless(icrsp.sweep(instance(), grid(), **NOISY))


@pytest.mark.parametrize("stop_at", [1, 2, 5, 9])
def test_a_stopped_sweep_keeps_its_cells_and_resumes_to_the_same_answer(
    tmp_path, stop_at, unstopped
):
    options = {"checkpoint": tmp_path / "sweep.json", **NOISY}
    first = icrsp.sweep(instance(), grid(), callback=lambda done, _: done >= stop_at, **options)
    assert len(first) == 12
    assert sum(result.feasible for result in first) == stop_at
    assert sum(result.status == "interrupted" for result in first) == 12 - stop_at

    recorder = Recorder()
    resumed = icrsp.sweep(instance(), grid(), executor=recorder, **options)
    assert len(recorder.tasks) == 12 - stop_at
    assert timeless(resumed) == unstopped
    assert icrsp.sweep(instance(), grid(), executor=Recorder(after=0), **options) == resumed


def test_a_checkpoint_names_nothing_that_is_at_its_default(tmp_path):
    """If these digests change, every checkpoint that users have stored is refused."""
    points = [(0, 0), (3, 0), (0, 4), (-3, 0)]
    case = icrsp.Instance.from_coordinates(
        points, routing_weight=icrsp.Normal(2, 1), demand=icrsp.TFN(1, 1, 2), hub_capacity=3
    )
    icrsp.sweep(case, [icrsp.Credibility(chance=0.9)], seed=2, checkpoint=tmp_path / "cells.json")
    document = json.loads((tmp_path / "cells.json").read_text())
    assert document["identity"] == {
        "instance": "247f0e473088f4d2e72a87f9060dd2f2",
        "list of cells": "681275e3f75c93f05bcac8e69b528b9b",
        "seed": 2,
    }
    assert list(document["results"]) == ["7376b00cefcb16c9324d04ca2f15a204"]


def test_ctrl_c_inside_a_search_ends_the_sweep_and_does_not_count_as_finished(tmp_path):
    path = tmp_path / "sweep.json"
    timer = threading.Timer(0.2, signal.raise_signal, [signal.SIGINT])

    def start_timer(done, _):
        if done == 1:
            timer.start()

    table = icrsp.sweep(instance(), grid(), time_limit=0.6, checkpoint=path, callback=start_timer)
    timer.join()
    assert [result.status for result in table].count("interrupted") == 11
    assert len(json.loads(path.read_text())["results"]) == 1


def test_a_failing_executor_loses_no_finished_cell(tmp_path):
    path = tmp_path / "sweep.json"
    with pytest.raises(MemoryError):
        icrsp.sweep(instance(), grid(), executor=Recorder(8, MemoryError), checkpoint=path, **NOISY)
    assert len(json.loads(path.read_text())["results"]) == 8


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"instance": instance(8, seed=4)}, "its instance"),
        ({"instance": instance(8, required=[2])}, "its instance"),
        ({"confidences": grid()[1:]}, "its list of cells"),
        ({"radii": [50]}, "its list of cells"),
        ({"seed": 1}, "its seed"),
        ({"time_limit": 1, "max_iterations": 5}, "its time_limit and max_iterations"),
    ],
)
def test_a_checkpoint_of_another_sweep_is_refused_and_left_alone(tmp_path, change, message):
    path = tmp_path / "sweep.json"
    arguments = {"instance": instance(8), "confidences": grid(), "checkpoint": path}
    icrsp.sweep(**arguments)
    before = path.read_bytes()
    with pytest.raises(icrsp.InputError, match=message):
        icrsp.sweep(**arguments | change)
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: "name,x,y\n",
        lambda text: text[: len(text) // 2],
        lambda text: json.dumps(json.loads(text) | {"version": 99}),
        lambda text: json.dumps(json.loads(text) | {"results": []}),
        lambda text: json.dumps(json.loads(text) | {"results": {"key": {"ring": 3}}}),
    ],
)
def test_any_other_file_is_refused_and_left_alone(tmp_path, damage):
    path = tmp_path / "sweep.json"
    icrsp.sweep(instance(8), grid(), checkpoint=path)
    path.write_text(text := damage(path.read_text()))
    with pytest.raises(icrsp.InputError, match=r"sweep\.json"):
        icrsp.sweep(instance(8), grid(), checkpoint=path)
    assert path.read_text() == text
