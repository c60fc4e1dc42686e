"""Checks on stresses and estimates, so that no study passes over one that is misspelt."""

from collections.abc import Iterator

from planner.company.addresses import resolve_all
from planner.company.correlations import riskiness
from planner.company.names import FACTORS, fold, suggest
from planner.company.numbers import BadValueError
from planner.company.stated import Stated, entries, number_at, section
from planner.company.validation.horizon import is_fixed_over_years
from planner.errors import Fault, Path


def study_faults(stated: Stated) -> Iterator[Fault]:
    for name, stress in entries(stated, "stresses").items():
        here = ("stresses", name)
        if not stress.keys() - {"year", "meet_limits"}:
            yield Fault(here, "changes nothing", "State set, add, shocks or event.")
        if isinstance(event := stress.get("event"), dict):
            yield from _event_faults(stated, (*here, "event"), event)
        for key in ("set", "add"):
            for address in section(stress, key):
                yield from _unknown(stated, (*here, key, address))
        known = {fold(x): x for x in riskiness(stated)}
        for shocked in section(stress, "shocks"):
            if fold(shocked) in map(fold, entries(stated, "other_risks")):
                cause = "is a loss in money, and a shock is a share of a size"
                remedy = (
                    f"Write add: {{other_risks.{shocked}.expected_loss: AMOUNT}}, or lower capital."
                )
                yield Fault((*here, "shocks", shocked), cause, remedy)
            elif fold(shocked) not in known:
                cause = "is no line, reserve, asset or common factor of this model"
                needed = [f"State {key}." for x, key in FACTORS.items() if fold(x) == fold(shocked)]
                remedy = needed[0] if needed else suggest(shocked, known.values())
                yield Fault((*here, "shocks", shocked), cause, remedy)
    for year, changes in entries(section(stated, "horizon"), "changes").items():
        for key in ("set", "add"):
            for address in section(changes, key):
                yield from _later_faults(stated, ("horizon", "changes", year, key, address))
    for address, estimate in entries(stated, "estimates").items():
        here = ("estimates", address)
        if "indicated" not in estimate:  # calibration's outlast a line, to keep it removed
            yield from _unknown(stated, here)
        if ("low" in estimate) != ("high" in estimate):
            yield Fault(here, "has one end of a range", "State both low and high.")
        elif number_at(estimate, "low") > number_at(estimate, "high"):
            yield Fault((*here, "low"), "is above high", "Change their places.")


def _event_faults(stated: Stated, path: Path, event: Stated) -> Iterator[Fault]:
    if ("loss" in event) == ("return_period" in event):
        cause = "has both a loss and a return_period" if "loss" in event else "has no size"
        yield Fault(path, cause, "State one of loss and return_period.")
    known, named = section(stated, "catastrophes"), event.get("catastrophe")
    if not known:
        remedy = "Add one under catastrophes, or shock a line's claims."
        yield Fault(path, "needs a catastrophe, and the model has none", remedy)
    elif named is not None and fold(named) not in map(fold, known):
        cause = f"is '{named}', which is no catastrophe of this model"
        yield Fault((*path, "catastrophe"), cause, suggest(str(named), known))


def _later_faults(stated: Stated, path: Path) -> Iterator[Fault]:
    if unknown := list(_unknown(stated, path)):
        yield from unknown
    elif any(map(is_fixed_over_years, resolve_all(stated, path[-1]))):
        remedy = "Change assumptions, bounds and limits here, and management's plan in proposal."
        yield Fault(path, "cannot change from year to year", remedy)


def _unknown(stated: Stated, path: Path) -> Iterator[Fault]:
    try:
        resolve_all(stated, path[-1])
    except BadValueError as error:
        yield Fault(path, error.cause, error.remedy)
