"""What treaties cost: the premium ceded, and the lines that it comes from."""

from collections.abc import Mapping

from planner.arrays import Vector
from planner.insurer.activities import Activities
from planner.insurer.layout import ceded_rate_of


def net_premium(activities: Activities, line: str) -> Vector:
    """A line's net premium. A treaty across lines is charged to them by today's premiums."""
    parts = {name: -cover.parts.get(line, 0.0) for name, cover in activities.covers.items()}
    rates = (ceded_rate_of(*pair) for pair in activities.ceded_rates if pair[1] == line)
    ceded = sum(activities.own("ceded rate", name) for name in rates)
    return activities.vector(parts | {line: 1.0}) + activities.rate(line) - ceded


def on_premium(activities: Activities) -> list[str]:
    """The treaties that cede this year's premium, which a cover on reserves does not."""
    return [name for name, x in activities.treaties.items() if not x.is_on_reserves]


def on_scenarios(activities: Activities) -> list[str]:
    return [name for name, x in activities.treaties.items() if x.needs_scenarios]


def nonlinear(activities: Activities) -> list[str]:
    """The treaties whose recoveries per unit of ceded premium depend on the book."""
    return [name for name, cover in activities.covers.items() if cover.is_nonlinear]


def today(activities: Activities) -> Vector:
    """The sizes that have today's claims, with today's reserves and shares, and nothing else."""
    lines = activities.lines.items()
    premiums = {name: (x.premium or 0.0) / activities.levels[name] for name, x in lines}
    shares = {name: treaty.share for name, treaty in activities.treaties.items()}
    return _sizes(activities, premiums, shares) / activities.unit


def shares(activities: Activities, position: Vector) -> dict[str, float]:
    """The share of each treaty that is placed."""
    at = activities.index
    full = {name: float(activities.full_premium(name) @ position) for name in activities.treaties}
    return {
        name: max(float(position[at[name]]), 0.0) / x if x > 0 else 0.0 for name, x in full.items()
    }


def per_unit_written(
    activities: Activities, position: Vector, line: str, with_layers: bool = True
) -> Vector:
    """One more unit of a line's premium, and what it cedes with every share unchanged.

    Without layers it is a unit of price: the exposure is the same, and so is a layer's premium.
    """
    step = activities.total([line])
    for name, share in shares(activities, position).items():
        if with_layers or name in activities.proportional:
            step[activities.index[name]] = share * (activities.full_premium(name) @ step)
    return step


def ceded(
    activities: Activities, premiums: Mapping[str, float], shares: Mapping[str, float]
) -> dict[str, float]:
    sizes = _sizes(activities, premiums, shares)
    return {name: float(sizes[activities.index[name]]) for name in activities.treaties}


def _sizes(
    activities: Activities, premiums: Mapping[str, float], shares: Mapping[str, float]
) -> Vector:
    reserves = {name: line.reserves for name, line in activities.reserves.items()}
    sizes = activities.vector({**premiums, **reserves})
    for name in activities.treaties:
        sizes[activities.index[name]] = shares[name] * (activities.full_premium(name) @ sizes)
    return sizes


def with_inuring(activities: Activities, name: str) -> list[str]:
    """All that a treaty is net of, directly or not, in the order that they pay, and then itself."""
    inuring = (with_inuring(activities, each) for each in activities.treaties[name].net_of)
    names = {name}.union(*inuring)
    return [each for each in activities.treaties if each in names]
