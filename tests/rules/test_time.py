"""Margins are wide, for busy machines. `python -m benchmarks deadlines` measures the real ones."""

import signal
import subprocess
import sys
import time

import pytest

import icrsp

from . import every_method, scattered

SLACK = 1.5
SALESMAN = {"alpha": None, "assignment_weight": 0, "cover_nearest": 7, "depot": None}


@every_method
def test_a_time_limit_ends_the_search(method):
    instance = scattered(300, alpha=5)
    started = time.perf_counter()
    result = icrsp.solve(instance, method=method, time_limit=0.1)
    assert 0.09 <= result.seconds <= time.perf_counter() - started < 0.1 + SLACK
    assert (result.status, result.feasible) == ("time_limit", True)


def test_the_clock_covers_set_up(monkeypatch):
    module = sys.modules["icrsp.solver"]
    reduce = module.reduce

    def slow_reduce(*arguments, **keywords):
        time.sleep(0.2)
        return reduce(*arguments, **keywords)

    monkeypatch.setattr(module, "reduce", slow_reduce)
    result = icrsp.solve(scattered(100), time_limit=0.15)
    assert (result.status, result.iterations) == ("time_limit", 0)
    assert result.history[0][0] >= 0.2


@every_method
@pytest.mark.parametrize("options", [{}, {"radius": 1}, {"required": range(0, 100, 3)}])
def test_a_limit_of_zero_still_gives_a_plan(method, options):
    assert icrsp.solve(scattered(100, **options), method=method, time_limit=0).feasible


@pytest.mark.parametrize("options", [{}, {"radius": 1.5}, {"max_ring_size": 10}, SALESMAN])
def test_a_limit_of_zero_still_gives_a_plan_on_a_large_instance(options):
    assert icrsp.solve(scattered(3000, **options), time_limit=0).feasible


def test_no_set_up_begins_on_a_large_instance_once_time_is_up(monkeypatch):
    monkeypatch.delattr("icrsp.search.lists.neighbours")
    result = icrsp.solve(scattered(3000), time_limit=0)
    assert (result.status, len(result.ring)) == ("time_limit", 3000)


@every_method
def test_without_a_limit_the_search_stops_by_itself(method):
    result = icrsp.solve(scattered(30), method=method)
    assert result.status in ("converged", "optimal")
    times, costs = zip(*result.history, strict=True)
    assert list(times) == sorted(times)
    assert list(costs) == sorted(set(costs), reverse=True)
    assert (costs[-1], times[-1] <= result.seconds) == (result.cost, True)


def test_ctrl_c_while_the_plan_is_priced_does_not_lose_it(monkeypatch):
    module = sys.modules["icrsp.solver"]
    price = module.reprice

    def interrupted_once(*arguments):
        monkeypatch.setattr(module, "reprice", price)
        raise KeyboardInterrupt

    monkeypatch.setattr(module, "reprice", interrupted_once)
    assert icrsp.solve(scattered(8)).feasible


INTERRUPTED = """
import signal, sys
import icrsp
from tests.rules import scattered

signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job inherits "ignore".
costs = []

def announce(progress):
    if progress.cost < float("inf") and not costs:
        print("searching", flush=True)
    if progress.cost < float("inf"):
        costs.append(progress.cost)

n, workers = map(int, sys.argv[1:])
result = icrsp.solve(scattered(n), workers=workers, time_limit=60, callback=announce)
print(result.status, result.feasible, result.cost <= min(costs) * (1 + 1e-9), flush=True)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
@pytest.mark.parametrize(("n", "workers"), [(200, 1), (5000, 2)])
def test_ctrl_c_returns_the_best_plan(n, workers, pytestconfig):
    command = [sys.executable, "-c", INTERRUPTED, str(n), str(workers)]
    pipes = {"stdout": subprocess.PIPE, "text": True, "cwd": pytestconfig.rootpath}
    with subprocess.Popen(command, **pipes) as child:
        try:
            assert child.stdout.readline() == "searching\n"
            time.sleep(0.1)
            child.send_signal(signal.SIGINT)
            sent = time.perf_counter()
            assert child.stdout.readline() == "interrupted True True\n"
            assert time.perf_counter() - sent < 0.2 + SLACK
            assert child.wait(10) == 0
        finally:
            child.kill()
