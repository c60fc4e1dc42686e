"""The values that a stress, or a later year of the horizon, sets or adds to."""

from collections.abc import Iterator, Mapping

from planner.company.company import Company, keys_of, stated_of
from planner.company.stated import Stated, section
from planner.company.stated import number_at as written_number
from planner.company.values import Changes, change, number_at, paths_of
from planner.errors import Fault, InputError, Path

_BY_YEAR = ".market_rate_changes", ".loss_trends"


def changes_in(company: Company, stated: Stated, here: Path) -> Changes:
    """What the `set` and `add` stated at this path do to the company, by address."""
    changes: Changes = {}
    for address, value in section(stated, "set").items():
        changes |= {".".join(path): value for path in paths_of(company, address)}
    for address in (added := section(stated, "add")):
        paths = paths_of(company, address)
        known = {x: number for x in paths if (number := number_at(company, x)) is not None}
        if not known or any(".".join(path) in changes for path in known):
            cause = "is changed twice" if known else "has no number to add to"
            raise InputError([Fault((*here, "add", address), cause, "Give its value under set.")])
        for path, number in known.items():
            changes |= change(path, float(f"{number + written_number(added, address):.14g}"))
    return changes


def changed(company: Company, changes: Mapping[str, object], here: Path) -> Company:
    """The company with changes, whose faults are laid to the path that states them."""
    try:
        return company.with_changes(changes)
    except InputError as error:
        raise InputError(
            Fault(here, f"gives a model in which {x.address} {x.cause}", x.remedy)
            for x in error.faults
        ) from None


def by_year(company: Company) -> Iterator[Company]:
    """The company with the changes up to each year in turn, from year 1 to any closing year."""
    horizon = keys_of(company).horizon
    stated = section(section(stated_of(company), "horizon"), "changes") if horizon else {}
    for number in range(1, horizon.last + 1 if horizon else 2):
        if own := stated.get(str(number)):
            here = ("horizon", "changes", str(number))
            company = changed(company, changes_in(company, own, here), here)
        yield company


def from_year(company: Company, stated: Stated, here: Path, year: int) -> Changes:
    """The changes by which a stress acts on the assumptions of this year and of each later one.

    A list by year is changed in the model itself.
    """
    companies, direct = list(by_year(company)), Changes()
    later = dict(section(section(stated_of(company), "horizon"), "changes"))
    for number, then in list(enumerate(companies, 1))[year - 1 :]:
        if number > year and str(number) not in later:
            continue
        changes = changes_in(then, stated, here)
        direct |= {k: x for k, x in changes.items() if number == 1 or k.endswith(_BY_YEAR)}
        if number > 1 and (own := {k: x for k, x in changes.items() if not k.endswith(_BY_YEAR)}):
            path = ("horizon", "changes", str(number))
            before = changes_in(companies[number - 2], section(later, str(number)), path)
            own = {k: x for k, x in own.items() if number == year or k in before}
            later[str(number)] = {"set": before | own}
            direct["horizon.changes"] = later
    return direct


def source_of(company: Company, path: Path, year: int) -> str:
    """The address that states the value at a path in this year, before anything is added to it."""
    horizon = keys_of(company).horizon
    for number in range(year, 1, -1) if horizon else ():
        own = horizon.changes.get(str(number)) if horizon else None
        for address in own.set if own else ():
            if any(path[: len(x)] == x for x in paths_of(company, address)):
                return f"horizon.changes.{number}.set.{address}"
    return ".".join(path)
