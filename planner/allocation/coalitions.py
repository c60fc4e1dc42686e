"""The methods that compare the capital of the company with that of its parts."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from planner.allocation.firm import AllocationUnit, Firm
from planner.allocation.gradients import myers_read
from planner.allocation.shares import Shares, line_units
from planner.arrays import Vector
from planner.company.company import uncertainty_of
from planner.progress import report_progress

Worth = Callable[[AllocationUnit], float]

_FEWEST_PAIRS = 8
_REVERSED = (
    "What the assets leave has not the sign of the lines' Myers-Read capital, so sharing it would "
    "reverse every line's. It stays unallocated. Measure from the mean to avoid that."
)


def merton_perold(firm: Firm, units: Sequence[AllocationUnit]) -> Shares:
    """The capital that closing a line, reserves and all, would free (Merton and Perold, 1993)."""
    lines = line_units(firm, units)
    capital = {x: firm.total - firm.alone(firm.business - x, with_fixed=True) for x in lines}
    return Shares(capital, firm.total - math.fsum(capital.values()))


def relative(firm: Firm, units: Sequence[AllocationUnit]) -> Shares:
    """In proportion to stand-alone capital from the mean, which profit cannot turn negative."""
    alone = {unit: firm.alone(unit, from_mean=True) for unit in line_units(firm, units)}
    return Shares.in_proportion(alone, firm.total)


def shapley(firm: Firm, units: Sequence[AllocationUnit]) -> Shares:
    """Shapley (1953) values of all activities. One left out keeps its size and loses its risk."""
    risky = firm.measure.involved(firm.distribution) & (firm.position != 0)
    players = [unit for unit in units if risky[firm.entries(unit)].any()]
    everyone = frozenset[str]().union(*players)
    return _shapley(firm, players, lambda some: firm.without_risk_of(everyone - some, not some))


def shapley_lines(firm: Firm, units: Sequence[AllocationUnit]) -> Shares:
    """Shapley values of the lines. One that is left out is closed, as for Merton-Perold."""
    players = [unit for unit in line_units(firm, units) if firm.sizes.business(unit).any()]
    return _shapley(firm, players, lambda lines: firm.alone(lines, with_fixed=True))


def hybrid(firm: Firm, units: Sequence[AllocationUnit]) -> Shares:
    """Assets and treaties take their Shapley values. Lines share the rest as in Myers-Read."""
    game, lines = shapley(firm, units), line_units(firm, units)
    assets = {unit: value for unit, value in game.capital.items() if unit not in lines}
    marginal, left = myers_read(firm, lines), firm.total - math.fsum(assets.values())
    weights, rest = marginal.capital, Shares({}, left, notes=(_REVERSED,))
    if (whole := math.fsum(weights.values())) * left > 1e-24 and marginal.by_entry is not None:
        by_entry = marginal.by_entry * left / whole
        rest = replace(Shares.in_proportion(weights, left), by_entry=by_entry)
    errors = game.standard_errors
    if errors is not None:  # of the assets' total, as if their errors all had one sign
        shared = math.fsum(errors[unit] for unit in assets)
        of_lines = Shares.in_proportion(weights, shared).capital
        errors = {**errors, **{unit: abs(error) for unit, error in of_lines.items()}}
    return replace(rest, capital={**rest.capital, **assets}, standard_errors=errors)


def _shapley(firm: Firm, players: Sequence[AllocationUnit], worth: Worth) -> Shares:
    if not players:
        return Shares({}, firm.total)
    players, errors = sorted(players, key=sorted), None
    pairs = max(firm.affordable // (2 * len(players)), _FEWEST_PAIRS)
    if 2 ** len(players) <= 2 * pairs * len(players):
        values = _exact(players, worth)
    else:
        seed = uncertainty_of(firm.plan.company).settings.seed
        values, spread = _sampled(players, worth, pairs, np.random.default_rng(seed))
        errors = dict(zip(players, spread.tolist(), strict=True))
    capital = dict(zip(players, values.tolist(), strict=True))
    return Shares(capital, worth(frozenset()), standard_errors=errors)


def _exact(players: Sequence[AllocationUnit], worth: Worth) -> Vector:
    """Each player's gain to every coalition of k others, weighted by 1 / (n × C(n − 1, k))."""
    count = len(players)
    members = (np.arange(2**count)[:, None] >> np.arange(count)) & 1
    worths = np.zeros(len(members))
    for number, row in enumerate(members):
        report_progress(f"Shapley values: coalition {number + 1} of {len(members)}")
        worths[number] = worth(frozenset().union(*compress(players, row)))
    weights = np.array([1 / (count * math.comb(count - 1, k)) for k in range(count)])
    values = np.zeros(count)
    for i in range(count):
        others = np.flatnonzero(members[:, i] == 0)
        values[i] = weights[members[others].sum(axis=1)] @ (worths[others + 2**i] - worths[others])
    return values


def _sampled(
    players: Sequence[AllocationUnit], worth: Worth, pairs: int, rng: np.random.Generator
) -> tuple[Vector, Vector]:
    """Values and standard errors from random orders, each with its reverse to cancel noise."""
    gains = np.zeros((pairs, len(players)))
    for number, row in enumerate(gains):
        report_progress(f"Shapley values: order {2 * number + 1} of {2 * pairs}")
        order = rng.permutation(len(players))
        for joining in (order, order[::-1]):
            present: AllocationUnit = frozenset()
            for i in joining:
                row[i] += (worth(present | players[i]) - worth(present)) / 2
                present |= players[i]
    return gains.mean(axis=0), gains.std(axis=0, ddof=1) / math.sqrt(pairs)
