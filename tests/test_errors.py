import re
import tomllib
from pathlib import Path

import pytest

from icrsp.errors import missing_extra

PROJECT = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text("utf-8"))


@pytest.mark.parametrize("extra", ["dask", "exact", "gis", "pandas", "plot"])
def test_a_missing_extra_names_the_libraries_that_it_installs(extra):
    wanted = PROJECT["project"]["optional-dependencies"][extra]
    named = str(missing_extra("this", extra)).rpartition("pip install ")[2].split()
    assert named == [re.match(r"[\w-]+", line)[0] for line in wanted]
