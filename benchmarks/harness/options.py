"""The options that benchmarks have in common."""

import contextlib
import multiprocessing
import os
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor
from fnmatch import fnmatchcase
from pathlib import Path

from icrsp.errors import InputError, missing_extra
from icrsp.search import METHODS

from . import tsplib
from .cases import FUZZY100, Case
from .report import Report


def positive(text: str) -> int:
    """Parse a count of at least 1."""
    if not text.isdecimal() or int(text) < 1:
        raise ArgumentTypeError(f"expected a whole number from 1, not {text!r}")
    return int(text)


def add_options(
    parser: ArgumentParser,
    *,
    seeds: int | None = None,
    methods: Sequence[str] | None = None,
    time_limit: bool = False,
    parallel: bool = True,
) -> None:
    """Add ``--cases`` and the other options asked for. `seeds` and `methods` are defaults."""
    add = parser.add_argument
    add("--cases", nargs="+", metavar="PATTERN", help="only these, such as eil51 st70/7 'kro*/9'")
    add(
        "--every", type=positive, default=1, metavar="N", help="only every Nth case, from the first"
    )
    if seeds is not None:
        add("--seeds", type=positive, default=seeds, metavar="N", help=f"0 to N-1 (N = {seeds})")
    if methods is not None:
        text = f"default: {' '.join(methods)}"
        add("--methods", nargs="+", choices=list(METHODS), default=list(methods), help=text)
    if time_limit:
        add("--time-limit", type=float, metavar="S", help="for each run, in place of the usual one")
    parser.set_defaults(jobs=1, scheduler=None)
    if parallel:
        add = parser.add_mutually_exclusive_group().add_argument
        add("--jobs", type=positive, default=1, metavar="N", help="runs at a time, in processes")
        add("--scheduler", metavar="ADDRESS", help="a Dask scheduler whose workers have icrsp")


def add_folder(parser: ArgumentParser, name: str) -> None:
    """Add ``--folder``, for the files of a public set that is not part of the project."""
    sets = os.environ.get("ICRSP_BENCHMARKS")
    parser.add_argument(
        "--folder",
        type=Path,
        default=sets and Path(sets, name),
        required=not sets,
        help=f"holds the instances (default: $ICRSP_BENCHMARKS/{name})",
    )


def time_limit(arguments: Namespace, usual: float) -> float:
    """Return ``--time-limit``, or else the limit for which the target is set."""
    return usual if arguments.time_limit is None else float(arguments.time_limit)


def select(cases: Sequence[Case], arguments: Namespace, report: Report) -> list[Case]:
    """Return the cases that ``--cases`` asks for. One whose file is missing fails the report."""

    def matches(case: Case, pattern: str) -> bool:
        return fnmatchcase(case.name, pattern) or fnmatchcase(case.name, f"{pattern}/*")

    patterns = arguments.cases or ["*"]
    for pattern in patterns:
        if not any(matches(case, pattern) for case in cases):
            sources = ", ".join(dict.fromkeys(case.source for case in cases))
            raise InputError(f"no case matches {pattern!r}: the instances are {sources}")
    chosen = [case for case in cases if any(matches(case, pattern) for pattern in patterns)]
    chosen = chosen[:: arguments.every]
    sought = (case.source for case in chosen if case.source != FUZZY100 and not case.path)
    for source in dict.fromkeys(sought):
        try:
            tsplib.find(source)
        except tsplib.MissingInstanceError as error:
            chosen = [case for case in chosen if case.source != source]
            if not chosen:
                raise
            print(f"skipped: {error}", file=sys.stderr)
            report.require(f"{source} is at hand", "not found", False)
    if len(chosen) < len(cases):
        report.note("cases (the targets are set for all of them)", f"{len(chosen)} of {len(cases)}")
    return chosen


@contextlib.contextmanager
def open_executor(arguments: Namespace) -> Iterator[Executor | None]:
    """Yield the executor that ``--jobs`` or ``--scheduler`` asks for, or None for neither."""
    if arguments.scheduler:
        try:
            from distributed import Client
        except ImportError:
            raise missing_extra("--scheduler", "dask") from None
        with Client(arguments.scheduler) as client:  # type: ignore[no-untyped-call]
            yield client.get_executor(pure=False)
    elif arguments.jobs > 1:
        pool = ProcessPoolExecutor(arguments.jobs, multiprocessing.get_context("spawn"))
        try:
            yield pool
        finally:
            pool.shutdown(cancel_futures=True)
    else:
        yield None
