"""The benchmarks run, on a sliver of their cases, and judge rightly. No test judges speed."""

import csv
import dataclasses
import functools
from importlib.util import find_spec

import pytest

import icrsp
from benchmarks import calvete80, peers, scale
from benchmarks.__main__ import main
from benchmarks.harness import Case, Trial, cases
from benchmarks.harness import tsplib as lookup


@pytest.fixture
def benchmark(tmp_path):
    return lambda line: main([*line.split(), "--output", str(tmp_path)])


@pytest.fixture
def saved(tmp_path):
    return lambda name: list(csv.DictReader((tmp_path / f"{name}.csv").read_text().splitlines()))


def test_the_reference_files_hold_the_published_sets():
    sets = [cases.table1, cases.calvete124, cases.calvete80, cases.covering_salesman]
    assert [len({case.name for case in each()}) for each in sets] == [32, 124, 80, 48]
    assert cases.calvete80()[0].name == "tsp225/3"
    assert cases.fuzzy100()[4].load().required == (3, 20, 43, 66, 81, 90)


@pytest.mark.usefixtures("tsplib")
def test_an_asymmetric_case_requires_every_node():
    for instance in map(Case.load, cases.asymmetric()):
        assert len(instance.required) == instance.n


@pytest.mark.usefixtures("tsplib")
@pytest.mark.parametrize(
    ("line", "rows"),
    [
        ("table1 --cases eil51/7 eil51/9 --seeds 2 --methods hybrid", 2),
        ("calvete124 --cases eil51 --seeds 1", 4),
        ("covering --cases eil51/r10/required --seeds 1", 1),
        ("asymmetric --cases ftv33 --seeds 1 --time-limit 0.02", 1),
        ("large --cases pr1002/7 --time-limit 0", 1),
        ("salesman --cases eil51/7 --time-limit 0.02 --proof-limit 0", 1),
        ("family --cases eil51/budget100 --seeds 1 --time-limit 0.02 --proof-limit 0.1", 1),
        ("workers --seeds 1 --time-limit 0.01", 6),
        ("few_hubs --cases budget --seeds 1 --time-limit 0.05", 1),
        ("stopping --cases cover90 --seeds 1", 1),
        ("scale --cases usa13509/9r --time-limit 0", 1),
        ("deadlines --nodes 50 --seeds 1 --time-limit 0 --moments", 4),
    ],
)
def test_a_benchmark_prints_and_saves_its_table(line, rows, benchmark, saved, capsys):
    assert benchmark(line) == 0
    name, printed = line.split()[0], capsys.readouterr().out
    assert [row["case"] in printed for row in saved(name)] == [True] * rows
    assert any(row["verdict"] for row in saved(f"{name}-summary"))


@pytest.mark.usefixtures("tsplib")
@pytest.mark.parametrize(("error", "failure"), [(-1, "reaches every"), (1, "below the proven")])
def test_table1_fails_when_a_reference_is_missed_or_undercut(
    error, failure, benchmark, saved, monkeypatch
):
    case = cases.table1()[3]
    wrong = dataclasses.replace(case, reference=case.reference + error)
    monkeypatch.setattr(cases, "table1", lambda: [wrong])
    assert benchmark("table1 --seeds 1 --methods hybrid") == 1
    failed = [row["what"] for row in saved("table1-summary") if row["verdict"] == "FAILED"]
    assert failure in failed[0]


def test_processes_and_dask_workers_give_the_local_results(benchmark, saved, monkeypatch):
    from distributed import LocalCluster

    def costs(where):
        assert benchmark(f"covering --seeds 3 {where}") == 0
        return [(row["seed"], row["cost"], row["iterations"]) for row in saved("covering-runs")]

    small = Case(cases.FUZZY100, "", {"forbidden": range(24, 100)}, reference=1e9)
    monkeypatch.setattr(cases, "covering_ring_star", lambda: [small])
    local = costs("")
    assert costs("--jobs 2") == local
    loopback = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    with LocalCluster(n_workers=1, processes=False, **loopback) as cluster:
        assert costs(f"--scheduler {cluster.scheduler_address}") == local


def test_ctrl_c_stops_the_benchmark_and_keeps_the_finished_rows(benchmark, saved, monkeypatch):
    def interrupt(progress):
        raise KeyboardInterrupt

    solves = iter([icrsp.solve, functools.partial(icrsp.solve, callback=interrupt)])
    monkeypatch.setattr(icrsp, "solve", lambda *given, **more: next(solves)(*given, **more))
    assert benchmark("fuzzy100 --seeds 1 --time-limit 0.05") == 130
    assert [row["case"] for row in saved("fuzzy100")] == ["fuzzy100/1"]


def test_an_unknown_case_is_refused(benchmark, capsys):
    assert benchmark("table1 --cases eil5") == 2
    assert "no case matches 'eil5': the instances are eil51, " in capsys.readouterr().err


def test_a_missing_instance_is_reported_and_fails_the_run(benchmark, saved, monkeypatch, capsys):
    present = Case(cases.FUZZY100, "", {}, reference=1e9)
    monkeypatch.setattr(cases, "fuzzy100", lambda: [Case("absent", "", {}), present])
    monkeypatch.setattr(lookup, "_fill", lambda cache: None)
    assert benchmark("fuzzy100 --seeds 1") == 1
    assert lookup.HOME_PAGE in capsys.readouterr().err
    assert len(saved("fuzzy100")) == 1


def test_a_ring_is_kept_only_if_it_beats_the_reference_and_the_kept_one(tmp_path, saved):
    result, case = icrsp.solve(icrsp.generate(5)), Case("some", "7", {}, reference=100)
    for cost, ring in [(100, (0, 1, 2)), (98, (0, 4, 2)), (99, (0, 1, 3))]:
        trial = Trial(case, dataclasses.replace(result, cost=cost, ring=ring))
        calvete80.keep_ring(trial, tmp_path / "rings.csv")
    assert [(row["cost"], row["ring"]) for row in saved("rings")] == [("98", "1 5 3")]


def test_the_check_of_a_large_plan_catches_each_fault():
    points = [(0, 0), (3, 0), (3, 4), (0, 4), (5, 0)]
    instance = icrsp.Instance.from_coordinates(points, "EUC_2D", alpha=7)
    plan = icrsp.evaluate(instance, [0, 1, 2])
    assert scale.is_valid(instance, plan, 7, radius=3)
    assert not scale.is_valid(instance, plan, 7, radius=2)
    farther = {"assignment": (0, 1, 2, 0, 1), "cost": plan.cost + 3}
    for fault in ({"cost": plan.cost - 1}, {"ring": (1, 2, 0)}, farther):
        assert not scale.is_valid(instance, dataclasses.replace(plan, **fault), 7)


@pytest.mark.usefixtures("tsplib")
def test_a_peer_that_never_arrives_counts_as_the_cap(benchmark, saved, monkeypatch, tmp_path):
    monkeypatch.setattr(peers, "ask", lambda *_, **__: {"ring": [0, 1, 2], "seconds": None})
    assert benchmark("peers --cases eil51/9 --methods hybrid --seeds 2 --time-limit 7") == 0
    [row] = saved("peers")
    assert row["CP-SAT ms"] == ">7000"
    assert float(row["CP-SAT gap %"]) > 0
    assert benchmark(f"curves --picture {tmp_path / 'curves.svg'}") == 0
    assert [row["reached %"] for row in saved("curves")] == ["100.0", "0.0"]
    assert "hybrid (2 runs)" in (tmp_path / "curves.svg").read_text()


@pytest.mark.usefixtures("tsplib")
@pytest.mark.skipif(find_spec("ortools") is not None, reason="the peers are installed")
def test_without_the_peers_the_error_says_what_to_install(benchmark, capsys):
    assert benchmark("peers --cases eil51/9") == 2
    assert "pip install ortools elkai" in capsys.readouterr().err
