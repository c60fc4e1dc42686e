"""Five years: against the same program written in cvxpy, and against a plan of one year.

Run it from the top folder: python -m benchmarks.years direct | realistic | horizon
"""

import statistics
import sys
import time
from itertools import product

import planner
from benchmarks.realistic import VARIANTS, five_years
from planner.planning.plan import notes_of
from tests.years.direct import solved
from tests.years.models import TWO_TAILS, seeded, short_of_capital

PAYOUTS = ("eva", 0), ("profit", 1), ("profit", 0.5), ("profit", 0)


def timed(job, *arguments):
    start = time.perf_counter()
    return job(*arguments), time.perf_counter() - start


def direct():
    """30 lines and 15 assets. Planner also gives every price, ledger and statement, and today's."""
    print("seed  objective  direct  optimize  ratio")
    for seed in range(5):
        model, times = seeded(seed, 30, 15, 5, is_plain=True), []
        for _ in range(5):
            theirs, ours = timed(solved, model), timed(planner.optimize, planner.Company(**model))
            times.append((theirs[1], ours[1]))
        assert ours[0].status == "optimal"
        assert abs(ours[0].objective / theirs[0].objective - 1) < 1e-6
        peer, own = map(statistics.median, zip(*times, strict=True))
        print(f"{seed:4}  {model['objective']:9}  {peer:5.2f}s  {own:7.2f}s  {own / peer:5.2f}")


def realistic():
    print("variant       seed  one year  five years  ratio")
    for name in ("ruin slack", "ruin binding"):
        for seed in range(5):
            company = planner.Company(**five_years(seed)).with_changes(VARIANTS[name])
            alone = [company.with_changes({"horizon": None}) for _ in range(3)]
            one = statistics.median(timed(planner.optimize, x)[1] for x in alone)
            plan, five = timed(planner.optimize, company)
            assert not plan.ledger.empty
            print(f"{name:13} {seed:4}  {one:7.2f}s  {five:9.2f}s  {five / one:5.1f}", flush=True)


def horizon():
    """How far the first year's premiums are from those of a program of 40 years."""
    families = {
        "caps at 1.6": [TWO_TAILS, *(seeded(x, years=5, is_plain=True) for x in range(20))],
        "caps at 8": [short_of_capital(seed) for seed in range(20)],
    }
    print("companies    objective  paid out  years  median  largest  largest with no warning")
    for (name, models), (objective, share) in product(families.items(), PAYOUTS):
        gaps = {5: [], 10: []}
        for model in models:
            horizons = ({"years": x, "dividend_share": share} for x in (40, *gaps))
            long, *short = (model | {"objective": objective, "horizon": x} for x in horizons)
            if (best := solved(long)) is None:
                continue
            for each, found in zip(short, gaps.values(), strict=True):
                plan = planner.optimize(planner.Company(**each))
                gap = abs(plan.lines.premium / best.premiums[0] - 1).max()
                found.append((gap, 0 if notes_of(plan, "still_moving") else gap))
        for years, found in gaps.items():
            paid, (every, unwarned) = (
                f"{share:.0%}" if objective == "profit" else "",
                zip(*found, strict=True),
            )
            print(
                f"{name:11}  {objective:9}  {paid:8}  {years:5}  {statistics.median(every):6.2%}"
                f"  {max(every):7.2%}  {max(unwarned):7.2%}"
            )


if __name__ == "__main__":
    {"direct": direct, "realistic": realistic, "horizon": horizon}[sys.argv[1]]()
