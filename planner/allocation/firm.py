"""A book whose premiums and asset weights are fixed, and the capital that it or its parts need."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from planner.allocation.sizes import Sizes
from planner.company.names import fold_key, listing
from planner.errors import Fault, InputError
from planner.optimization.plan import Plan, workings_of
from planner.risk.activities import Activities, Mask, Vector
from planner.risk.distribution import Distribution
from planner.risk.limit import Measure
from planner.risk.model import RiskModel

Unit = frozenset[str]
"""What capital is allocated to: one asset, or one or more lines with their reserves."""

_BUDGET = 2e10
"""The numbers that one method may touch: a few seconds' work, whatever the clock says."""
_SAME_CAPITAL = 1e-8


@dataclass(frozen=True, eq=False)
class Firm:
    """Money is in units of the stated capital."""

    plan: Plan
    sizes: Sizes
    distribution: Distribution
    measure: Measure
    from_mean: bool
    total: float
    position: Vector
    """The book at that capital, with its assets resized to match."""
    _known: dict[tuple[str, Unit], float] = field(default_factory=dict, init=False)

    @classmethod
    def of(cls, plan: Plan, limit: str | None, from_mean: bool) -> "Firm":
        """Under the limit named, or else the one that needs the most capital."""
        book, ledger = workings_of(plan).book, workings_of(plan).ledger
        model = RiskModel.of(plan.company)
        on = model.distribution.centred() if from_mean else model.distribution
        measures, sizes = _candidates(model, limit), Sizes(model.activities, book)
        ray, held = sizes.ray(on, model.activities.lines), book.capital / model.activities.unit

        def demand(measure: Measure) -> tuple[float, float]:
            """Of limits that bind together, the one with the highest price comes first."""
            tangent = ledger.tangents.get(measure.address) if ledger else None
            price = 0.0 if tangent is None else -tangent[0] * float(tangent[1] @ on.capital)
            return round(ray.shortfall(measure, held), 8), price

        chosen, *others = sorted(measures, key=demand, reverse=True) if measures[1:] else measures
        total = ray.required(chosen, held)
        for other in others:
            is_broken = ray.shortfall(other, total) > _SAME_CAPITAL
            if is_broken and (needed := ray.required(other, total)) > total:
                chosen, total = other, needed
        total = held if abs(total - held) < 1e-10 else total
        on.learn(ray.at(total), ray.on, np.array([1.0, total]))
        return cls(plan, sizes, on, chosen.on(on), from_mean, total, ray.at(total))

    @property
    def activities(self) -> Activities:
        return self.sizes.activities

    @cached_property
    def lines(self) -> Unit:
        return frozenset(self.activities.lines)

    @cached_property
    def units(self) -> list[Unit]:
        return [frozenset([name]) for name in [*self.activities.lines, *self.activities.assets]]

    @cached_property
    def centred(self) -> Distribution:
        return self.distribution if self.from_mean else self.distribution.centred()

    @property
    def affordable(self) -> int:
        """How many books' required capital can be found quickly."""
        return int(_BUDGET / self.distribution.effort)

    def entries(self, unit: Iterable[str]) -> Mask:
        names = [*unit, *self.activities.with_reserves(self.lines.intersection(unit))]
        return self.activities.mask(names)

    @cached_property
    def gradient(self) -> Vector:
        """The limit's own. Where it holds the plan back, that is the one that the ledger uses."""
        workings, address = workings_of(self.plan), self.measure.address
        tangent = workings.ledger.tangents.get(address) if workings.ledger else None
        is_the_plan = abs(self.position - self.sizes.position).max() < _SAME_CAPITAL
        if tangent and is_the_plan and not self.from_mean and workings.stand_in != address:
            return tangent[1]
        return self.measure.gradient(self.position)

    def alone(self, lines: Unit, from_mean: bool = False) -> float:
        """For a company of just these lines, with their costs and funds."""
        if not self.sizes.business(lines).any():
            return 0.0
        key = ("centred" if from_mean else "alone", lines)
        if key not in self._known:
            ray = self.sizes.ray(self.centred if from_mean else self.distribution, lines)
            self._known[key] = ray.required(self.measure, self.total)
        return self._known[key]

    def with_risk_of(self, names: Unit) -> float:
        """For the whole book, where everything but these lines and assets earns its mean."""
        if (key := ("risky", names)) not in self._known:
            ray = self.sizes.ray(self.distribution, self.lines, self.entries(names))
            self._known[key] = ray.required(self.measure, self.total, riskless=not names)
        return self._known[key]


def _candidates(model: RiskModel, wanted: str | None) -> list[Measure]:
    found = {x.address: x for x in model.limits if isinstance(x, Measure) and x.sets_capital}
    if not found:
        cause = "has no limit that sets a required capital"
        raise InputError([Fault(("limits",), cause, "Add ruin_probability, epd_ratio or tvar.")])
    if wanted is None:
        return list(found.values())
    by_key = {address.split(".")[1]: measure for address, measure in found.items()}
    key = fold_key(wanted).removeprefix("limits.").removesuffix(".coverage")
    if key not in by_key:
        cause = f"is '{wanted}', which is not among this model's limits that set a required capital"
        raise InputError([Fault(("limit",), cause, f"Write {listing([*by_key], 'or')}.")])
    return [by_key[key]]
