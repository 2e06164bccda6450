import dataclasses

import pytest

from benchmarks.__main__ import main
from benchmarks.harness import cases

pytestmark = pytest.mark.usefixtures("tsplib")


@pytest.mark.parametrize(("error", "status"), [(0, 0), (-1, 1), (1, 1)])
def test_a_proof_must_agree_with_the_reference(error, status, tmp_path, monkeypatch):
    case = cases.table1()[1]
    changed = dataclasses.replace(case, reference=case.reference + error)
    monkeypatch.setattr(cases, "calvete124", lambda: [changed])
    assert main(["exact", "--cases", "eil51/5", "--output", str(tmp_path)]) == status
    assert "optimal" in (tmp_path / "exact.csv").read_text()


@pytest.mark.parametrize(
    "line",
    [
        "exact_mixes --cases nearest40 --seeds 1 --proof-limit 5",
        "exact_resilient --cases eil51/3 --every 4 --proof-limit 5",
        "m_ring_star --cases 26/A/3/25 --time-limit 0.1 --proof-limit 5",
    ],
)
def test_a_benchmark_of_proofs_saves_its_row(line, tmp_path):
    assert main([*line.split(), "--output", str(tmp_path)]) == 0
    _, row = (tmp_path / f"{line.split()[0]}.csv").read_text().splitlines()
    assert row.endswith("optimal")
