"""The web page of a plan for a generated town: the time to write it, to open it and to use it.

It needs Playwright and Chromium. The browser has no connection and draws without a graphics card.
"""

import shutil
import tempfile
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from pathlib import Path

import numpy as np

import icrsp

from .harness import Report
from .harness.towns import write_town

_TABLES = ("homes.csv", "stops.csv")
# The page redraws its large layers 150 ms after the view changes, and paints in the next frames.
_SETTLED = """() => new Promise((done) => setTimeout(
  () => requestAnimationFrame(() => requestAnimationFrame(() => setTimeout(done))), 160))"""


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--homes", type=int, default=100_000, help="default 100,000")


def run(arguments: Namespace, report: Report) -> None:
    from playwright.sync_api import sync_playwright

    with tempfile.TemporaryDirectory() as scratch:
        folder, homes = Path(scratch), arguments.homes
        write_town(folder, 2 * homes, homes, homes // 50)
        instance, page = _instance(folder), folder / "plan.html"
        plan = icrsp.solve(instance, max_iterations=100)
        row = {"homes": homes, "hubs": len(plan.ring)}
        row["write s"] = _seconds(lambda: icrsp.write(page, plan, instance))
        row["MB"] = page.stat().st_size / 1e6
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
            tab = browser.new_context(offline=True).new_page()
            steps = {
                "open s": lambda: (tab.goto(page.as_uri()), tab.wait_for_selector("[data-ready]")),
                "zoom s": lambda: tab.dispatch_event("#closer", "click"),
                "click s": lambda: tab.dispatch_event("#hubs tbody tr", "click"),
            }
            for title, step in steps.items():
                row[title] = _seconds(step) + _seconds(lambda: tab.evaluate(_SETTLED))
    report.row(row)


def _instance(folder: Path) -> icrsp.Instance:
    tables = (np.genfromtxt(folder / name, delimiter=",", names=True) for name in _TABLES)
    homes, stops = (np.column_stack([table["lat"], table["lon"]]) for table in tables)
    network = icrsp.read_network(folder / "roads.geojson")
    return icrsp.Instance.from_network(network, homes, sites=stops, routing_weight=100)


def _seconds(action: Callable[[], object]) -> float:
    started = time.perf_counter()
    action()
    return time.perf_counter() - started
