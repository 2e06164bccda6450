"""Real executors. The Dask cluster listens on loopback only, and has no dashboard."""

import json
import multiprocessing
import os
import signal
import socket
import time
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor

import pytest

import icrsp
from icrsp.cli import main, sweeping

from .cases import NOISY, grid, instance, timeless


@pytest.fixture(scope="module")
def local():
    return timeless(icrsp.sweep(instance(), grid(), **NOISY))


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    with (
        # Workers fork from one server, so that Dask is imported once and not in each.
        pytest.importorskip("dask").config.set(
            {"distributed.worker.multiprocessing-method": "forkserver"}
        ),
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


def test_threads_match_a_local_run(local):
    with ThreadPoolExecutor(3) as pool:
        assert timeless(icrsp.sweep(instance(), grid(), executor=pool, **NOISY)) == local


def test_processes_match_a_local_run(local):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert timeless(icrsp.sweep(instance(), grid(), executor=pool, **NOISY)) == local


def test_dask_matches_a_local_run(local, client):
    table = icrsp.sweep(instance(), grid(), executor=client.get_executor(), **NOISY)
    assert timeless(table) == local


def test_the_command_takes_a_scheduler_address(client, tmp_path, capsys):
    icrsp.write(path := tmp_path / "instance.json", instance())
    command = ["sweep", str(path), "--eta", "0,1", "--max-iterations", "3", "--json"]
    rings = []
    for extra in ([], ["--scheduler", client.scheduler.address]):
        before = client.run(lambda dask_worker: dask_worker.state.executed_count)
        assert main(command + extra) == 0
        rings.append([cell["ring"] for cell in json.loads(capsys.readouterr().out)["cells"]])
        after = client.run(lambda dask_worker: dask_worker.state.executed_count)
        assert (after != before) == bool(extra)
    assert rings[0] == rings[1]


def test_an_unreachable_scheduler_is_bad_input(tmp_path, capsys, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(sweeping, "_CONNECT_SECONDS", 0.2)
    icrsp.write(path := tmp_path / "instance.json", instance())
    with socket.socket() as ours:  # Bound but not listening, so nobody else can answer.
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        assert main(["sweep", str(path), "--scheduler", address]) == 2
    assert f"cannot reach a Dask scheduler at '{address}'" in capsys.readouterr().err


def hang_once(task, marker):
    """The first attempt leaves its process id and hangs until it is killed."""
    if not marker.exists():
        marker.with_suffix(".new").write_text(str(os.getpid()))
        marker.with_suffix(".new").rename(marker)
        time.sleep(60)
    return task()


def test_losing_a_dask_worker_in_mid_search_loses_no_cell(local, client, tmp_path):
    marker, inner, killed = tmp_path / "pid", client.get_executor(pure=False), []

    class Unlucky(Executor):
        submitted = 0

        def submit(self, task):
            self.submitted += 1
            if self.submitted != 5:
                return inner.submit(task)
            future = inner.submit(hang_once, task, marker)
            deadline = time.monotonic() + 30
            while not marker.exists() and time.monotonic() < deadline:
                time.sleep(0.01)
            killed.append(int(marker.read_text()))
            os.kill(killed[0], signal.SIGKILL)
            return future

    workers = client.run(os.getpid).values()
    assert timeless(icrsp.sweep(instance(), grid(), executor=Unlucky(), **NOISY)) == local
    assert killed[0] in workers
