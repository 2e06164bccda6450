from pathlib import Path

import pytest

from icrsp.cli import main

VILLAGES = """name,lat,lon
Alder,52.00,5.00
Birch,52.05,5.10
Cedar,52.10,5.00
"Elm, Upper",52.02,5.02
Fir,52.11,5.05
Gorse,51.96,5.09
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("villages.csv").write_text(VILLAGES)


@pytest.fixture
def run(capsys):
    """Run a command line and return its status, its output and its messages."""
    return lambda line, *more: (main([*line.split(), *more]), *capsys.readouterr())
