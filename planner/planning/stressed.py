"""The limits on risk and capital under a stress, as limits on the plan itself.

A stress takes the plan's position x to the position T(x) that `planner stress` would hold, in a
company with other assumptions. Each limit g of that company becomes g(J · x), for the Jacobian J of
T. Mostly T is linear, and a convex limit stays convex. Otherwise a search renews J at each step.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from planner.arrays import Matrix, Vector
from planner.company.company import keys_of, stated_of
from planner.company.keys.studies import Stress
from planner.company.later_changes import changed, from_year
from planner.company.names import fold
from planner.company.stated import entries
from planner.company.values import paths_of
from planner.errors import Fault, InputError
from planner.insurer.activities import Activities
from planner.insurer.book import position_today
from planner.insurer.costs import costs_of_change, standing_cost
from planner.optimization.formulation import per_breach
from planner.optimization.problem import Problem
from planner.optimization.variants import movements_held, varied
from planner.optimization.years import over_the_horizon
from planner.planning.impact import Impact, with_event
from planner.risk.distributions.distribution import Distribution
from planner.risk.distributions.scenarios import Scenarios
from planner.risk.limits.catastrophe import PmlLimit
from planner.risk.limits.limit import Limit

_SMALL_STEP, _LARGE_STEP, _DUST = 1e-6, 0.25, 1e-11
_ROUNDING = 1e-8
"""The error that the differences in a shock's Jacobian leave in a limit."""


def with_stressed_limits(problem: Problem, rate_changes: Sequence[Mapping[str, float]]) -> Problem:
    """The problem with the limits under each stress that has `meet_limits`, in its own year."""
    stresses = [(n, x) for n, x in keys_of(problem.company).stresses.items() if x.meet_limits]
    years = list(problem.years)
    for name, keys in stresses:
        for place, year in enumerate(problem.planned):
            if year.activities.year.number == keys.year:
                stress = _Stressed.of(problem, place, name, rate_changes)
                own, limits = years[place], stress.distinct_limits()
                limits = [replace(x, info=replace(x.info, year=place + 1)) for x in limits]
                if limits:
                    met = (*own.stresses, stress)
                    years[place] = replace(own, limits=(*own.limits, *limits), stresses=met)
    return problem.with_years(years) if stresses else problem


@dataclass(frozen=True, eq=False)
class _Stressed:
    name: str
    keys: Stress
    before: Problem
    changed: Problem
    """With the stress's assumptions, but with capital as stated and before any shock."""
    more_capital: Vector
    """What the stress sets or adds, as a function of a position."""
    _events: dict[bytes, tuple[dict[str, float], str]] = field(default_factory=dict, init=False)

    @classmethod
    def of(
        cls, whole: Problem, place: int, name: str, rate_changes: Sequence[Mapping[str, float]]
    ) -> "_Stressed":
        company, before, here = whole.company, whole.years[place], ("stresses", name)
        keys, activities, draws = (
            keys_of(company).stresses[name],
            before.activities,
            whole.source.draws,
        )
        stated = entries(stated_of(company), "stresses")[name]
        changes = from_year(company, stated, here, keys.year) | {
            "stresses": None,
            "estimates": None,
        }
        more = changed(company, changes, here).capital - company.capital
        more_capital = activities.fixed(more)
        if "capital" in map(fold, keys.set) and not before.objective.chooses_capital:
            more_capital += activities.own("fixed") - activities.own("capital")
        changes.pop("capital", None)
        stressed = over_the_horizon(
            varied(company, changes, draws), draws, whole.added, rate_changes
        )
        layouts = [[x.activities.layout for x in each.years] for each in (whole, stressed)]
        if layouts[0] != layouts[1]:
            cause = "adds or removes a line, reserve, asset, treaty or elasticity"
            raise InputError(
                [Fault(here, f"{cause}, so no plan can be held", "Remove meet_limits.")]
            )
        return cls(name, keys, before, stressed.years[place], more_capital)

    @cached_property
    def is_linearised(self) -> bool:
        """Whether T has other slopes at another book, or the stressed company's treaties do."""
        activities = self.changed.activities
        is_kinked = any(x.is_layer for x in activities.treaties.values()) or self._moves_opening
        if self.changed.nonlinear_treaties or self.keys.event or (self._is_struck and is_kinked):
            return True
        one, other = (self._jacobian(book, _LARGE_STEP) for book in self._books)
        return not np.allclose(one, other, rtol=0, atol=100 * _DUST)

    def limits_at(self, position: Vector, marginal: bool, gross: Distribution) -> list[Limit]:
        basis = self._jacobian(position, _SMALL_STEP) if self.is_linearised else self._basis
        after = self._after(position).at(basis @ position, marginal)
        on = after.distribution.composed(basis)
        if isinstance(on, Scenarios) and isinstance(gross, Scenarios) and on.count == gross.count:
            on = (
                on if gross is self.before.gross else replace(on, probabilities=gross.probabilities)
            )
        stated = [x for address in self.keys.set for x in paths_of(self.before.company, address)]

        def under_stress(limit: Limit) -> Limit:
            is_set = any(limit.info.path[: len(path)] == path for path in stated)
            return replace(limit.composed(basis, on), info=limit.info.under(self.name, not is_set))

        return [under_stress(x) for x in after.limits if per_breach(x) and x.info.is_key]

    def distinct_limits(self) -> list[Limit]:
        """Its limits, without those that are the same as with no stress."""
        book, gross = self._books[0], self.before.gross
        limits = self.limits_at(book, False, gross)
        plain = self.before.at(book, marginal=False)

        def is_same(limit: Limit) -> bool:
            own = plain.limit_at(limit.info.unstressed)
            if own is None or not limit.info.follows or own.stated != limit.stated:
                return False
            noise = _ROUNDING if self._is_struck else 1e-13
            return math.isclose(_excess(own, book), _excess(limit, book), abs_tol=noise, rel_tol=0)

        return [x for x in limits if not (self._is_alike_in_kind(x) and is_same(x))]

    @property
    def _is_struck(self) -> bool:
        return bool(self.keys.shocks or self.keys.event)

    def _is_alike_in_kind(self, limit: Limit) -> bool:
        """Whether a limit that is unmoved at one book must be so at all. A layer could hide it.

        A shock leaves exposures and shares as they are, and so moves no PML.
        """
        addresses = map(fold, (*self.keys.set, *self.keys.add))
        is_of_cover = any(x.startswith(("reinsurance", "catastrophes")) for x in addresses)
        return not is_of_cover and (isinstance(limit, PmlLimit) or not self._is_struck)

    @cached_property
    def _books(self) -> tuple[Vector, Vector]:
        """Two positions with some of everything, at which to look at T. The second has no optional
        lines."""
        activities = self.before.activities
        today, books = position_today(activities), []
        sizes = [*activities.lines, *activities.assets, *activities.reserves]
        for seed in (0, 1):
            uneven = np.random.default_rng(seed).uniform(0.1, 0.6, activities.width)
            book = today * (1 + uneven * activities.mask(sizes)) + uneven * activities.mask(sizes)
            book += uneven * sum(map(activities.rate, activities.priced)) / 10
            book[activities.at(n for n, x in activities.lines.items() if seed and x.optional)] = 0
            for name in activities.treaties:
                at = activities.index[name]
                book[at] = uneven[at] * (activities.full_premium(name) @ book)
            books.append(book)
        return books[0], books[1]

    @cached_property
    def _basis(self) -> Matrix:
        return self._jacobian(self._books[0], _LARGE_STEP)

    def _jacobian(self, position: Vector, step: float) -> Matrix:
        """By forward differences. Any change in the certain costs is taken as a fixed amount."""
        before, after = self.before.activities, self._after(position).activities
        held = self._held(position, after)
        moved = (self._held(position + step * each, after) for each in np.eye(len(position)))
        jacobian = (np.column_stack(list(moved)) - held[:, None]) / step
        jacobian[abs(jacobian) < _DUST / step / 1e3] = 0.0
        unshocked = held.copy()
        unshocked[before.capital] = position[before.capital]
        held[before.cost] += _costs(after, unshocked) - _costs(before, position)
        jacobian[:, before.one] += held - jacobian @ position
        return jacobian

    def _held(self, position: Vector, after: Activities) -> Vector:
        """T: the same exposures, shares and weights, but for what a shock does to them."""
        before, assets = self.before.activities, self.before.activities.total(after.assets)
        held = self._repriced(position)
        if impact := self._impact(held):
            held[before.capital] += impact.gain / before.unit
            held[before.at(before.reserves)] *= [
                max(1 + impact.growth(x), 0) for x in before.reserves
            ]
            held += assets * held * impact.per_unit
        _with_shares(before, after, position, held)
        brought = after.funds @ (held * (1 - assets)) - before.funds @ (position * (1 - assets))
        invested, worth = assets @ position + brought, assets @ held
        held += assets * held * (invested / worth - 1) if worth else brought * assets / assets.sum()
        for name in before.assets if impact and before.year.number > 1 else ():
            drift = held[before.index[name]] * (assets @ position) / (assets @ held)
            held += before.own("last move", name) * (drift - position[before.index[name]])
        return held

    def _repriced(self, position: Vector) -> Vector:
        """The position under the stress's assumptions, before any shock."""
        before, after = self.before.activities, self.changed.activities
        held = position + before.own("capital") * (self.more_capital @ position)
        for name, price in after.prices.items():
            rise = price.per_exposure / before.prices[name].per_exposure - 1
            held += rise * position * before.premium([name])
        for name, line in after.reserves.items() if before.year.number == 1 else ():
            more = line.reserves - before.reserves[name].reserves
            held[before.index[name]] += before.fixed(more) @ position
        _with_shares(before, after, position, held)
        return held

    def _impact(self, position: Vector) -> Impact | None:
        if not (self.keys.shocks or self.keys.event):
            return None
        activities = self.changed.activities
        sizes = {name: float(position[activities.index[name]]) for name in activities.lines}
        # A shock is a share of premium, and a line whose price is chosen has another size.
        premiums = {
            fold(n): float(activities.premium([n]) @ position) / x for n, x in sizes.items() if x
        }
        shocks = {n: x * premiums.get(fold(n), 1.0) for n, x in self.keys.shocks.items()}
        if self.keys.event is None:
            return Impact(self.changed, position, shocks)
        if (key := np.array([*sizes.values(), *shocks.values()]).tobytes()) not in self._events:
            in_money = {name: max(x, 0.0) * activities.unit for name, x in sizes.items()}
            found, event = with_event(self.changed, in_money, shocks, self.keys.event)
            self._events[key] = found, event.catastrophe
        return Impact(self.changed, position, *self._events[key])

    @property
    def _moves_opening(self) -> bool:
        return self.changed.activities.keys.opening_investments is not None

    def _after(self, position: Vector) -> Problem:
        """The company after any shock, with capital still as it is stated."""
        return self._struck(position) if self._moves_opening else self._struck_once

    @cached_property
    def _struck_once(self) -> Problem:
        return self._struck(self._books[0])

    def _struck(self, position: Vector) -> Problem:
        impact, company = self._impact(self._repriced(position)), self.changed.company
        if impact is None or self.keys.year > 1:
            return self.changed
        changes = impact.revalued(company)
        if (opening := keys_of(company).opening_investments) is not None:
            changes["opening_investments"] = max(impact.invested(opening) - impact.gain, 0.0)
        struck = company.with_changes(movements_held(company, changes) | changes)
        return Problem.of(struck, self.changed.source.draws, self.changed.added)


def _with_shares(before: Activities, after: Activities, position: Vector, held: Vector) -> None:
    """Give each treaty in `held` the share that it has in the position."""
    for name in before.treaties:
        was, now = before.full_premium(name) @ position, after.full_premium(name) @ held
        held[before.index[name]] = position[before.index[name]] * (now / was if was > _DUST else 1)


def _costs(activities: Activities, position: Vector) -> float:
    """The certain costs of a position, in units of capital."""
    money = position * activities.unit
    is_closed = {
        n: x.optional and money[activities.index[n]] < _DUST for n, x in activities.lines.items()
    }
    standing = sum(standing_cost(x, is_closed[name]) for name, x in activities.lines.items())
    changes = sum(cost.at(float(size @ money)) for _, size, cost in costs_of_change(activities))
    return (standing + changes) / activities.unit


def _excess(limit: Limit, position: Vector) -> float:
    row = limit.row()
    own = row.function.value(position) if row.function else 0.0
    return own + float(row.coefficients @ position[row.columns]) - row.bound
