"""Every public name has an example, and every example in a docstring gives what it shows."""

import doctest
import importlib
import inspect
import shutil
from pathlib import Path

import numpy as np
import pytest

import icrsp

ROOT = Path(__file__).parent.parent
PUBLIC = [
    f"{module}.{name}"
    for module in ("icrsp", "icrsp.plot", "icrsp.operators")
    for name in importlib.import_module(module).__all__
]
WITH_EXAMPLES = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for path in sorted((ROOT / "icrsp").rglob("*.py"))
    if ">>> " in path.read_text(encoding="utf-8")
]


@pytest.mark.parametrize("path", PUBLIC)
def test_a_public_name_has_an_example_in_the_reference(path):
    module, name = path.rsplit(".", 1)
    assert ">>> " in inspect.getdoc(getattr(importlib.import_module(module), name))
    reference = "".join(page.read_text("utf-8") for page in (ROOT / "docs/reference").iterdir())
    assert f"::: {path}\n" in reference


@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_the_examples_of_a_module_give_what_they_show(module, tmp_path, monkeypatch):
    """An example may use the public names and `np`, and nothing else of its module."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    names = {"icrsp": icrsp, "np": np} | {name: getattr(icrsp, name) for name in icrsp.__all__}
    outcome = doctest.testmod(
        importlib.import_module(module), globs=names, optionflags=doctest.ELLIPSIS
    )
    assert outcome.attempted
    assert not outcome.failed
