"""The fuzzer's sound files, and each fault that it has found, end in a result or a refusal."""

from pathlib import Path

import pytest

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
    TARGETS[path.parent.name][0](path.read_bytes(), tmp_path)
