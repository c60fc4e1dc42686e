"""What one year leaves to the next: a known amount, or in a program of several years a column."""

from collections.abc import Iterator

from planner.arrays import Vector
from planner.insurer import cessions
from planner.insurer.activities import Activities
from planner.insurer.layout import CARRIED

Key = tuple[str, str]
"""A kind and a name, as in `Year.carried`."""


def carried_keys(activities: Activities) -> Iterator[Key]:
    """Those that are variables of this year's position."""
    for kind, name in activities.layout.variables if activities.year.is_linked else ():
        if kind in CARRIED:
            yield kind, name
        elif kind == "change":
            yield "last exposure", name
    if activities.year.is_linked:
        yield from (("reserves", name) for name in activities.reserves)


def carried(activities: Activities, kind: str, name: str = "") -> Vector:
    """The amount as a function of this year's position."""
    if kind == "last exposure" and (change := activities.own("change", name)).any():
        return activities.exposure(name) - change
    own = activities.own(kind, name)
    return own if own.any() else activities.fixed(known(activities, kind, name))


def known(activities: Activities, kind: str, name: str = "") -> float:
    """The amount in money, where the years before are past."""
    if amounts := activities.year.carried.get((kind, name)):
        return amounts[0]
    match kind:
        case "last exposure" | "last premium":
            return activities.lines[name].premium or 0.0
        case "last net premium":
            filed = activities.as_filed
            return float(cessions.net_premium(filed, name) @ cessions.today(filed)) * filed.unit
        case "reserves":
            return activities.reserves[name].reserves
        case "opening capital":
            return activities.unit
    return 0.0
