"""A frontier against cold solves, and two workers against one.

python benchmarks/studies.py frontier
python benchmarks/studies.py workers
"""

import statistics
import sys
import time
from functools import partial

import books
import distributed

import planner

POINTS, DRAWS, RUNS = 25, 200, 3


def timed(job):
    began = time.perf_counter()
    job()
    return time.perf_counter() - began


def medians(jobs):
    """The jobs take turns. The median passes over a first round that loads libraries."""
    rounds = [[timed(job) for job in jobs] for _ in range(RUNS)]
    return [statistics.median(times) for times in zip(*rounds, strict=True)]


def company(interior=False):
    stated = books.company(books.table(1_000_000, 30), interior=interior)
    errors = {"lines.*.loss_ratio": {"standard_error": "1%"}}
    return planner.Company(**stated, estimates=errors)


def frontier():
    for interior in (False, True):
        book = company(interior)
        trace = partial(planner.frontier, book, POINTS)
        cold, alone, usual = medians(
            [partial(planner.optimize, book), partial(trace, workers=1), trace]
        )
        print(
            f"interior={interior}: a cold solve takes {cold:.2f} s. {POINTS} points take "
            f"{alone / cold:.1f} of them in one process, and {usual / cold:.1f} by default."
        )


def workers():
    """This machine's workers go first: beside Dask's threads they could not be forked."""
    book = company()
    studies = {
        f"{POINTS} points": partial(planner.frontier, book, POINTS),
        f"{DRAWS} draws": partial(planner.stability, book, DRAWS),
    }

    def compare(where, ways):
        for name, study in studies.items():
            one, two = medians([partial(study, **way) for way in ways])
            print(f"{name}, {where}: {one:.1f} s / {two:.1f} s = {one / two:.2f}", flush=True)

    compare("on this machine", [{"workers": 1}, {"workers": 2}])
    settings = {"threads_per_worker": 1, "dashboard_address": "127.0.0.1:0", "host": "127.0.0.1"}
    with (
        distributed.LocalCluster(n_workers=1, **settings) as one,
        distributed.LocalCluster(n_workers=2, **settings) as two,
    ):
        compare("on Dask", [{"scheduler": x.scheduler_address} for x in (one, two)])


if __name__ == "__main__":
    {"frontier": frontier, "workers": workers}[sys.argv[1]]()
