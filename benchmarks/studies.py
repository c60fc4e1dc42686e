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

POINTS, DRAWS, RUNS = 25, 60, 3


def timed(job):
    began = time.perf_counter()
    job()
    return time.perf_counter() - began


def medians(jobs):
    """The jobs take turns, after one round that is not timed."""
    rounds = [[timed(job) for job in jobs] for _ in range(RUNS + 1)][1:]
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
    book = company()
    settings = {"threads_per_worker": 1, "dashboard_address": "127.0.0.1:0", "host": "127.0.0.1"}
    with (
        distributed.LocalCluster(n_workers=1, **settings) as one,
        distributed.LocalCluster(n_workers=2, **settings) as two,
    ):
        ways = [{"scheduler": x.scheduler_address} for x in (one, two)]
        for name, study in (
            (f"{POINTS} points", partial(planner.frontier, book, POINTS)),
            (f"{DRAWS} draws", partial(planner.stability, book, DRAWS)),
        ):
            times = medians([partial(study, **x) for x in (*ways, {"workers": 1}, {"workers": 2})])
            print(
                f"{name}: two workers are {times[0] / times[1]:.2f} times as fast as one on Dask, "
                f"and {times[2] / times[3]:.2f} times on this machine. Seconds:",
                *(f"{x:.1f}" for x in times),
            )


if __name__ == "__main__":
    {"frontier": frontier, "workers": workers}[sys.argv[1]]()
