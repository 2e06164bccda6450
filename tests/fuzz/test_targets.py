"""The fuzzer's sound files, and each fault that it has found, end in a result or a refusal."""

import tracemalloc
from pathlib import Path

import pytest

import icrsp

from ..io.gis import town
from .targets import TARGETS

FOUND = sorted(Path(__file__).parent.glob("found/*/*"))


@pytest.mark.parametrize("name", TARGETS)
def test_the_seeds(name, tmp_path):
    target, seeds = TARGETS[name]
    inputs = list(seeds(tmp_path))
    assert len(set(inputs)) > 5
    for data in inputs:
        target(data, tmp_path)


@pytest.mark.parametrize("path", FOUND, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_what_was_found(path, tmp_path):
    TARGETS[path.parent.name][0](bytes.fromhex(path.read_text()), tmp_path)


def test_a_small_extract_takes_little_memory(tmp_path):
    (tmp_path / "town.pbf").write_bytes(town.osm_pbf())
    tracemalloc.start()
    icrsp.read_network(tmp_path / "town.pbf")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5e7
