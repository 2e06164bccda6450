"""The sweep and tradeoff commands."""

import io
import json
import shutil
import signal
import sys
import threading
from pathlib import Path

import pytest

import icrsp
from icrsp import TFN, Credibility, Necessity, Possibility
from icrsp.cli import main
from icrsp.cli import sweep as sweep_command

VILLAGES = Path(__file__).parent.parent.parent / "examples" / "villages.csv"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    shutil.copy(VILLAGES, tmp_path)
    monkeypatch.chdir(tmp_path)

    def run(command, flags):
        words = [command, "villages.csv", "--alpha", "7", "--max-iterations", "50", *flags.split()]
        return main(words), *capsys.readouterr()

    return run


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("", [k(x, x, x) for k in (Possibility, Necessity) for x in (0, 0.25, 0.5, 0.75, 1)]),
        ("--approach Necessity --levels .2,.1", [Necessity(x, x, x) for x in (0.2, 0.1)]),
        (
            "--approach necessity --beta 0,1 --eta .3,.4",
            [Necessity(beta, 1, eta) for beta in (0, 1) for eta in (0.3, 0.4)],
        ),
        ("--radii none,9", [None, None]),
        ("--approach necessity --eta .3 --eta .4", [Necessity(eta=0.3), Necessity(eta=0.4)]),
        (
            "--approach credibility --eta .3 --chance .5,.9",
            [Credibility(eta=0.3, chance=chance) for chance in (0.5, 0.9)],
        ),
    ],
)
def test_flags_choose_the_cells(run, flags, expected):
    assert run("sweep", f"{flags} -o out.json")[0] == 0
    assert [result.confidence for result in icrsp.Sweep.load("out.json")] == expected


def test_the_command_prints_saves_and_draws_what_the_library_finds(run):
    status, out, _ = run("sweep", "--radius 8,10,13 --eta 0,1 -o out.csv --plot out.svg")
    instance = icrsp.read("villages.csv", alpha=7, radius=TFN(8, 10, 13))
    confidences = [kind(eta=eta) for kind in (Possibility, Necessity) for eta in (0, 1)]
    assert (status, out) == (0, f"{icrsp.sweep(instance, confidences, max_iterations=50)}\n")
    assert len(Path("out.csv").read_text().splitlines()) == 5
    assert "necessity" in Path("out.svg").read_text(encoding="utf-8")


def test_tradeoff_prints_json_and_resumes(run):
    flags = "--points 3 --json --checkpoint saved.json"
    status, out, _ = run("tradeoff", f"{flags} --plot out.svg")
    cells = json.loads(out)["cells"]
    assert status == 0
    assert [cell["assignment_cost"] <= cell["budget"] for cell in cells] == [True] * 3
    assert (len(cells[0]["ring"]), cells[0]["ring"][0]) == (36, "Alder")
    assert "assignment cost" in Path("out.svg").read_text(encoding="utf-8")
    assert run("tradeoff", flags)[1] == out
    status, _, err = run("tradeoff", f"{flags} --seed 1")
    assert status == 2
    assert "differs in its seed" in err


def test_the_front_against_load_is_printed_saved_and_drawn(run):
    status, out, _ = run("tradeoff", "--against load --budgets 1,2,4 -o out.json --plot out.svg")
    front = icrsp.Sweep.load("out.json")
    assert (status, out, front.against) == (0, f"{front}\n", "load")
    assert [plan.peak_load for plan in front][:2] == [1, 2]
    assert "peak load" in out
    assert "greatest load at any hub" in Path("out.svg").read_text(encoding="utf-8")


def test_failures_are_listed_for_any_plan(capsys, tmp_path):
    (sheet := tmp_path / "nodes.csv").write_text("name,x,y\nA,0,0\nB,3,0\nC,3,4\nD,4,4\n")
    (ring := tmp_path / "ring.txt").write_text("A\nB\nC\n")
    command = ["check", str(sheet), str(ring), "--radius", "2", "--failures"]
    assert main(command) == 0
    assert capsys.readouterr().out.splitlines()[-2:] == [
        "failures    if C fails, it costs 3; cut off: D",
        "            if B fails, it costs 5",
    ]
    assert main([*command, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["assessment"]["failures"] == [
        {"hub": "B", "cost": 5, "cut_off": []},
        {"hub": "C", "cost": 3, "cut_off": ["D"]},
    ]


def test_every_output_is_saved_even_if_ctrl_c_comes_meanwhile(run, monkeypatch):
    def save(table, path, save=icrsp.Sweep.save):
        if path.endswith(".csv"):
            signal.raise_signal(signal.SIGINT)
        save(table, path)

    monkeypatch.setattr(icrsp.Sweep, "save", save)
    status, out, _ = run("sweep", "--radii 9 -o a.csv -o a.json")
    assert (status, out) == (130, f"{icrsp.Sweep.load('a.json')}\n")
    assert len(Path("a.csv").read_text().splitlines()) == 2


@pytest.mark.parametrize(
    ("flags", "warned"),
    [("--radius 10 --eta 0,1", True), ("--radius 8,10,13 --eta 1", False), ("--radii 9", False)],
)
def test_a_sweep_of_confidences_over_crisp_data_is_pointed_out(run, flags, warned):
    assert ("nothing here is fuzzy" in run("sweep", flags)[2]) == warned


def test_the_bar_runs_before_any_cell_is_finished(run, monkeypatch):
    drawn = threading.Event()

    class Terminal(io.StringIO):
        def isatty(self):
            return True

        def write(self, text):
            if "cell" in text:
                drawn.set()
            return super().write(text)

    def slow(*arguments, **options):
        assert drawn.wait(30)
        return icrsp.sweep(*arguments, **options)

    monkeypatch.setenv("COLUMNS", "60")
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    monkeypatch.setattr(sweep_command, "sweep", slow)
    assert run("sweep", "--radii 9")[0] == 0
    assert max(map(len, terminal.getvalue().split("\r")[1:])) <= 60 - len("^C")


def test_no_plan_in_any_cell_is_status_1_with_the_reason(run):
    status, out, err = run("sweep", "--radii 1 --forbid Oak")
    assert status == 1
    assert "infeasible" in out
    assert "'Oak' needs a radius" in err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--eta 0.5,2", "eta must be in [0, 1]"),
        ("--eta 1 --levels 1", "either --levels"),
        ("--radius 5 --radii 5,6", "either --radius"),
        ("--approach hope", "expected possibility or necessity"),
        ("-o out.xlsx", "suffix"),
        ("-o villages.csv", "is an input"),
        ("-o a.json --checkpoint ./a.json", "different files"),
        ("--plot missing/a.png", "does not exist"),
        ("--radii none,x", "not a number"),
    ],
)
def test_bad_flags_are_refused_and_nothing_is_written(run, flags, message):
    status, out, err = run("sweep", flags)
    assert (status, out) == (2, "")
    assert message in err
    assert [path.name for path in Path().iterdir()] == ["villages.csv"]
