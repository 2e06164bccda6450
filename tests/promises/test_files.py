"""What release 0.1.0 wrote opens whole, and its columns and keys are still written."""

import csv
import json
import shutil

import pytest

import icrsp

from . import cases
from .compare import assert_holds
from .observe import STORED, stored

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
VALUES = stored("values.json")


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("name", stored("optima.json"))
def test_instances_open(name):
    instance = icrsp.read(STORED / f"{name}.json")
    assert_holds(instance, VALUES[name] | {"labels": VALUES[name]["labels"] or [*range(1, 9)]})
    assert_holds(icrsp.solve(instance, cases.CONFIDENCE).cost, stored("optima.json")[name])


@pytest.mark.parametrize("name", ["result", "plan", "no_plan"])
def test_plans_open_without_their_instance(name):
    assert_holds(icrsp.read_plan(STORED / f"{name}.json"), VALUES[name])


@pytest.mark.parametrize("suffix", ["json", "csv", "tour"])
def test_plans_open_with_their_instance(suffix):
    instance = icrsp.read(STORED / "great_circle.json")
    plan = icrsp.read_plan(STORED / f"result.{suffix}", instance)
    priced = icrsp.evaluate(instance, plan.ring, cases.CONFIDENCE)
    assert_holds(priced, {key: VALUES["result"][key] for key in ("cost", "ring", "assignment")})


@pytest.mark.parametrize("name", ["sweep", "trade_off"])
def test_sweeps_open_and_keep_their_columns(name, tmp_path):
    table = icrsp.Sweep.load(STORED / f"{name}.json")
    assert_holds(table, VALUES[name])
    table.save(tmp_path / "table.csv")
    assert_holds(rows_of(tmp_path / "table.csv"), rows_of(STORED / f"{name}.csv"))


def test_plan_tables_and_geojson_keep_their_fields(tmp_path):
    instance = icrsp.read(STORED / "great_circle.json")
    for name in ("result.csv", "result.geojson"):
        icrsp.write(tmp_path / name, icrsp.read_plan(STORED / "result.json"), instance)
    assert_holds(rows_of(tmp_path / "result.csv"), rows_of(STORED / "result.csv"))
    written = json.loads((tmp_path / "result.geojson").read_text(encoding="utf-8"))
    assert_holds(written["features"], stored("result.geojson")["features"])


@pytest.mark.parametrize("name", stored("studies.json"))
def test_checkpoints_resume_without_solving_their_finished_cells(name, tmp_path):
    study, instance, arguments = cases.studies(STORED)[name]
    recorded = stored("studies.json")[name]
    path = shutil.copy(STORED / f"{name}.checkpoint", tmp_path)
    for _ in ("from the old file", "from the file that this release made of it"):
        table = study(instance, **arguments, checkpoint=path)
        for result, seconds, cost in zip(table, *recorded.values(), strict=True):
            assert result.status != "interrupted"
            assert seconds in (None, result.seconds), "no second search takes just as long"
            if result.status == "optimal":
                assert_holds(result.cost, cost)
        recorded["seconds"] = [result.seconds for result in table]


def test_an_old_checkpoint_resumes_though_its_sheet_now_gives_demands(tmp_path):
    study, instance, arguments = cases.studies(STORED)["sweep_planar"]
    path = shutil.copy(STORED / "sweep_planar.checkpoint", tmp_path)
    table = study(instance.replace(demand=range(8), unit="m"), **arguments, checkpoint=path)
    assert {result.seconds for result in table} & {
        *stored("studies.json")["sweep_planar"]["seconds"]
    }


def test_an_old_checkpoint_of_another_sweep_is_refused(tmp_path):
    study, instance, arguments = cases.studies(STORED)["sweep_mga"]
    path = shutil.copy(STORED / "sweep_mga.checkpoint", tmp_path)
    with pytest.raises(icrsp.InputError, match="differs in its parameters"):
        study(instance, **arguments | {"parameters": icrsp.MGAParameters()}, checkpoint=path)
    with pytest.raises(icrsp.InputError, match="differs in its instance"):
        study(instance.replace(required=[3]), **arguments, checkpoint=path)
