"""Run the examples, and every Python and shell block of the README and the manual.

The blocks of one page run in order, in a scratch folder that holds a copy of examples/. Its Python
blocks share their variables. Commands that build, install or benchmark are left out.
Blocks run in this process where they can, since starting Python and loading Matplotlib for each
would take most of the time.

A text block with the title "Output" must agree with what the page printed, where "..." stands for
anything. With ICRSP_PICTURES=1, the pictures that a page both draws and shows are copied beside it.
"""

import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
import textwrap
from contextlib import nullcontext
from pathlib import Path

import pytest

import icrsp
from icrsp.cli import main

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
SCRIPTS = sorted((ROOT / "examples").glob("*.py"))

FENCE = re.compile(r"^( *)```(\w*)[^\n]*\n(.*?)^\1```", re.MULTILINE | re.DOTALL)
OUTPUT = re.compile(r'^```text title="Output"\n(.*?)^```', re.MULTILINE | re.DOTALL)
PICTURE = re.compile(r"!\[[^]]*\]\(([\w/-]+\.svg)\)")
RUN = ("python", "sh")
# These would look like examples, and never be run.
MISNAMED = ("py", "pycon", "python3", "bash", "shell", "console")
LEFT_OUT = re.compile(
    r"\s*(\w+=\S*\s+)*"
    r"(make|pip|git|dask|\.ci/run|python3? (setup\.py|-m (pip|venv|benchmarks|pytest)))\b"
)
NEEDS_NO_SHELL = re.compile(r"icrsp [\w .,=/:-]+")


def blocks_of(page):
    """Yield the page, line, language and code of each block that is run."""
    text = page.read_text(encoding="utf-8")
    for match in FENCE.finditer(text):
        line, language = text.count("\n", 0, match.start()) + 1, match[2]
        code = textwrap.dedent(match[3])
        assert language not in MISNAMED, f"{page}, line {line}: use python, sh or text"
        if language == "sh":
            commands = code.replace("\\\n", " ").splitlines()
            code = "\n".join(command for command in commands if not LEFT_OUT.match(command))
        if language in RUN:
            yield str(page), line, language, code


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    """Work in a scratch folder, where `icrsp` and `python` are those under test."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    (commands := tmp_path / ".bin").mkdir()
    for name, words in (("icrsp", "-m icrsp"), ("python", ""), ("python3", "")):
        (commands / name).write_text(
            f'#!/bin/sh\nexec {shlex.quote(sys.executable)} {words} "$@"\n'
        )
        (commands / name).chmod(0o755)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(commands), prepend=os.pathsep)
    monkeypatch.setenv("PYTHONPATH", str(Path(icrsp.__file__).parent.parent))
    monkeypatch.setenv("MPLBACKEND", "agg")
    monkeypatch.syspath_prepend(tmp_path / "examples")
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")


def run_page(page):
    variables = {"__name__": "__main__"}
    for path, line, language, code in blocks_of(page):
        commands, fault = code.splitlines(), f"{path}, line {line}: this block failed"
        if language == "python":
            exec(compile("\n" * line + code, path, "exec"), variables)
        elif all(map(NEEDS_NO_SHELL.fullmatch, commands)):
            assert not any(main(command.split()[1:]) for command in commands), fault
        else:
            assert subprocess.run(["sh", "-ec", code], timeout=300).returncode == 0, fault


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_blocks_of_a_page_run(page, capfd):
    run_page(page)
    text, printed = page.read_text(encoding="utf-8"), "".join(capfd.readouterr())
    for line in "".join(OUTPUT.findall(text)).splitlines():
        pattern = ".*".join(re.escape(part) for part in " ".join(line.split()).split("..."))
        assert re.search(pattern, re.sub(" +", " ", printed)), f"{line!r} is not in:\n{printed}"
    for name in PICTURE.findall(text):
        if os.environ.get("ICRSP_PICTURES") and (drawn := Path(Path(name).name)).exists():
            shutil.copy(drawn, page.parent / name)
        assert (page.parent / name).exists()


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("script", SCRIPTS, ids=lambda script: script.name)
def test_an_example_runs_and_draws_its_plan(script, capsys):
    runpy.run_path(f"examples/{script.name}", run_name="__main__")
    assert capsys.readouterr().err == ""
    assert Path("plan.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("blocks", "passes"),
    [
        (
            ["python\nx = 1", "sh\nmake none\necho 1 > f", "python\nassert int(*open('f')) == x"],
            True,
        ),
        (["text\nexit 1"], True),
        (["sh\nfalse\ntrue"], False),
        (["sh\nicrsp generate 3\nicrsp solve absent.csv"], False),
        (["python\nassert False"], False),
    ],
)
def test_a_broken_block_is_noticed(blocks, passes, tmp_path):
    page = tmp_path / "page.md"
    page.write_text("\n".join(f"```{block}\n```\n" for block in blocks))
    with nullcontext() if passes else pytest.raises(AssertionError):
        run_page(page)
