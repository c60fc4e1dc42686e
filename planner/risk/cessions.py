"""What treaties cost: the premium ceded, and the lines that it comes from."""

import math
from collections.abc import Mapping

from planner.company.schema import Treaty
from planner.risk.activities import Activities, Vector


def subject_today(activities: Activities, treaty: Treaty) -> float:
    return math.fsum(activities.lines[name].premium or 0.0 for name in treaty.lines)


def full_premium(activities: Activities, treaty: Treaty) -> Vector:
    """The ceded premium at a share of 100%, as a function of a position."""
    if treaty.is_layer:
        return activities.total(treaty.lines) * treaty.price / subject_today(activities, treaty)
    return activities.total(treaty.lines) - activities.total(treaty.net_of)


def net_premium(activities: Activities, line: str) -> Vector:
    """A treaty across lines is charged to them in proportion to today's premiums."""
    net, premium = activities.total([line]), activities.lines[line].premium or 0.0
    for name, treaty in activities.treaties.items():
        if line in treaty.lines:
            share = premium / subject_today(activities, treaty) if treaty.lines[1:] else 1.0
            net[activities.index[name]] = -share
    return net


def on_scenarios(activities: Activities) -> list[str]:
    return [name for name, x in activities.treaties.items() if x.needs_scenarios]


def inexact(activities: Activities) -> list[str]:
    """The treaties whose recoveries per unit of ceded premium depend on the book."""
    return [
        name
        for name, x in activities.treaties.items()
        if x.net_of or (x.is_layer and (x.lines[1:] or not x.scales_with_premium))
    ]


def today(activities: Activities) -> Vector:
    """Today's premiums and cessions, with nothing else."""
    premiums = {name: line.premium or 0.0 for name, line in activities.lines.items()}
    shares = {name: treaty.share for name, treaty in activities.treaties.items()}
    return activities.vector(premiums | ceded(activities, premiums, shares)) / activities.unit


def ceded(
    activities: Activities, premiums: Mapping[str, float], shares: Mapping[str, float]
) -> dict[str, float]:
    sizes = activities.vector(premiums)
    for name, treaty in activities.treaties.items():
        sizes[activities.index[name]] = shares[name] * (full_premium(activities, treaty) @ sizes)
    return {name: float(sizes[activities.index[name]]) for name in activities.treaties}
