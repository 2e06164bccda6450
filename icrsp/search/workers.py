"""The threads of a search."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Generic, Self, TypeVar

from .. import _core
from ..checks import Nodes
from .run import Run

Kernel = TypeVar("Kernel")
Answer = TypeVar("Answer")


class Workers(Generic[Kernel]):
    """A kernel for each of a run's workers, made from its monitor and its number.

    The first works in the calling thread, where it hears Ctrl-C. Leaving a `with` block halts the
    others and waits for them.
    """

    def __init__(
        self,
        run: Run,
        n: int,
        make: Callable[[_core.Monitor, int], Kernel],
        names: Nodes | None = None,
    ) -> None:
        self.monitors = [run.monitor(n, names) for _ in range(run.workers)]
        self.kernels = [make(monitor, worker) for worker, monitor in enumerate(self.monitors)]
        self._threads = ThreadPoolExecutor(run.workers - 1) if run.workers > 1 else None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._threads:
            for monitor in self.monitors:
                monitor.halt()
            self._threads.shutdown()

    def each(self, task: Callable[[Kernel, int], Answer]) -> list[Answer]:
        """Call a task with each kernel and its number, all at once, and return the answers."""
        others = []
        if self._threads:
            others = [
                self._threads.submit(task, kernel, worker)
                for worker, kernel in enumerate(self.kernels)
                if worker
            ]
        first = task(self.kernels[0], 0)
        self.monitors[0].raise_pending()
        return [first, *(other.result() for other in others)]
