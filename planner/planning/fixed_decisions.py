"""Decisions that a model fixes, with a minimum equal to the maximum, as a lock on the page does.

Another book that differs there has made another decision, and has broken no limit of the company's.
"""

from planner.planning.plan import Plan, workings_of, years_of


def fixed_bounds(year: Plan) -> set[str]:
    """The addresses of both bounds on each decision that is fixed in this year."""
    limits, stated = workings_of(year).limits, year.constraints.limit
    found = set[str]()
    for address, info in limits.items():
        if info.is_bound and info.path[-1].startswith("max_"):
            other = ".".join((*info.path[:-1], info.path[-1].replace("max_", "min_")))
            if address in stated and stated.get(other) == stated[address]:
                found |= {address, other}
    return found


def limits_broken(book: Plan) -> list[str]:
    """What a book breaks in any year, but for the bounds of fixed decisions."""
    years = (year for year in years_of(book) if year.breaks)
    broken = {x for year in years for x in {*year.breaks} - fixed_bounds(year)}
    return [address for address in book.breaks if address in broken]
