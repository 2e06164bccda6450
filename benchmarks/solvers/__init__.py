"""Other people's solvers, each a script that reads one JSON object and prints another.

They run in a process of their own and do not import icrsp. So they may be installed in another
environment, and OR-Tools' copy of HiGHS never meets the exact method's.
"""

import json
import subprocess
from pathlib import Path
from typing import Any

from icrsp import IcrspError


def ask(python: str, solver: str, **problem: Any) -> dict[str, Any]:
    """Run a solver's script with the given interpreter, and return its answer."""
    command = [python, str(Path(__file__).with_name(f"{solver}.py"))]
    question = json.dumps(problem)
    done = subprocess.run(command, input=question, capture_output=True, text=True, check=False)
    if done.returncode:
        reason = done.stderr.strip().rpartition("\n")[2]
        if "ModuleNotFoundError" in reason:
            reason += (
                ". Run pip install ortools elkai pyvrp, or name another interpreter with --python"
            )
        raise IcrspError(f"{solver} failed: {reason}")
    answer: dict[str, Any] = json.loads(done.stdout.splitlines()[-1])
    return answer
