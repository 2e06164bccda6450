"""Measure a solve in a process of its own, so that its peak memory is its own."""

import multiprocessing
import resource
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from typing import Any

import icrsp
from icrsp import Instance, Result

from .trials import completed


@dataclass(frozen=True)
class Measurement:
    """A result, and the peak resident memory before loading the instance and after solving it."""

    result: Result
    megabytes_before: float
    megabytes: float


def measure(load: Callable[[], Instance], **settings: Any) -> Measurement:
    """Load and solve an instance in a new process. `load` must be picklable."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as child:
        measurement = child.submit(_measure, load, settings).result()
    completed(measurement.result)
    return measurement


def _measure(load: Callable[[], Instance], settings: dict[str, Any]) -> Measurement:
    before = peak_megabytes()
    result = icrsp.solve(load(), **settings)
    return Measurement(result, before, peak_megabytes())


def peak_megabytes() -> float:
    if sys.platform == "linux":  # There, getrusage starts a child at its parent's peak.
        with open("/proc/self/status") as status:
            kibibytes = next(line.split()[1] for line in status if line.startswith("VmHWM"))
        return int(kibibytes) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
