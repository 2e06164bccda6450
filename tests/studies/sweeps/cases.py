"""Small sweeps, and an executor that shows and reorders what it is given."""

import itertools
from concurrent.futures import Executor, Future
from dataclasses import replace

import icrsp
from icrsp import TFN, Necessity, Possibility

# So few iterations that the searches are noisy, which is what a sweep must cope with.
NOISY = {"max_iterations": 3}


def instance(n=40, seed=3, **options):
    return icrsp.generate(n, seed=seed, **{"radius": TFN(35, 45, 60), **options})


def grid(betas=(0.2, 0.9), gammas=(0.5,), etas=(0, 0.5, 1)):
    levels = list(itertools.product(betas, gammas, etas))
    return [kind(*triple) for kind in (Possibility, Necessity) for triple in levels]


def timeless(table):
    return [replace(result, seconds=0, history=[c for _, c in result.history]) for result in table]


class Recorder(Executor):
    """Runs each search at once. `fail` is raised in place of the search number `after`."""

    def __init__(self, after=None, fail=KeyboardInterrupt):
        self.tasks, self.results, self.after, self.fail = [], [], after, fail

    def submit(self, task):
        future = Future()
        if len(self.tasks) == self.after:
            future.set_exception(self.fail())
        else:
            self.tasks.append(task)
            self.results.append(task())
            future.set_result(self.results[-1])
        return future
