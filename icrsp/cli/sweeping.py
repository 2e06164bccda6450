"""What the sweep and tradeoff commands share: a cluster, a checkpoint and the output."""

import argparse
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import Any

from ..errors import IcrspError, InputError, missing_extra
from ..io.plans.sweep_json import sweep_document
from ..model.instance import Instance
from ..studies.sweeps.table import SUFFIXES, Sweep
from .arguments import search_options
from .console import INTERRUPTED, exit_status, print_json, progress_bar, tell
from .outputs import add_output_arguments, check_outputs, deliver

_CONNECT_SECONDS = 10


def add_sweeping_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the flags that `run_sweeping` reads."""
    add = parser.add_argument_group("long runs").add_argument
    add("--checkpoint", metavar="FILE", help="keep finished cells here, and resume from them")
    add("--scheduler", metavar="ADDRESS", help="solve the cells on this Dask cluster")
    add_output_arguments(parser, "the table", SUFFIXES)


def run_sweeping(
    args: argparse.Namespace, solve: Callable[..., Sweep], instance: Instance, **cells: Any
) -> int:
    """Call `sweep` or `trade_off` as the flags ask, report, and return the exit status."""
    check_outputs(args, args.checkpoint)
    with _cluster(args.scheduler) as executor, progress_bar(unit="cell", smoothing=0) as bar:

        def show(done: int, total: int) -> None:
            if bar is not None:
                bar.total = total
                bar.update(done - bar.n)

        how = {"executor": executor, "checkpoint": args.checkpoint, "callback": show}
        table = solve(instance, **cells, **search_options(args), **how)
    return _report(args, table)


def _report(args: argparse.Namespace, table: Sweep) -> int:
    def show() -> None:
        if args.json:
            print_json(sweep_document(table, table.rows()))
        else:
            print(table)
        for reason in dict.fromkeys(r.violations[0] for r in table if r.status == "infeasible"):
            tell(f"icrsp: {reason}")
        if status == INTERRUPTED and args.checkpoint:
            tell("icrsp: interrupted; run the same command again to resume")

    def draw(path: str) -> None:
        from .. import plot

        plot.save((plot.trade_off if table.budgets else plot.sweep)(table), path)

    status, found = exit_status(table), any(result.feasible for result in table)
    return deliver(args, status, save=table.save, show=show, draw=draw if found else None)


@contextmanager
def _cluster(address: str | None) -> Iterator[Executor | None]:
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise missing_extra("--scheduler", "dask") from None
    try:
        client: Any = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address!r}: {error}") from None
    with client:
        if not client.nthreads():
            tell(f"waiting for a worker to join {address}")
        try:
            yield client.get_executor(pure=False)
        except IcrspError:
            raise
        except Exception as error:
            raise IcrspError(
                f"the cluster failed with {type(error).__name__}: {error}\n"
                "Its scheduler and workers all need this version of icrsp."
            ) from error
