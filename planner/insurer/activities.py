"""An insurer as a set of activities, each with a size and a gain per unit."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from graphlib import TopologicalSorter

import numpy as np

from planner.arrays import Indices, Mask, Matrix, Vector
from planner.company.company import Company, keys_of, keys_today, year_of
from planner.company.keys.assets import Asset
from planner.company.keys.lines import Line
from planner.company.keys.schema import Model
from planner.company.keys.treaties import Treaty
from planner.company.names import FACTORS, INFLATION, RATES, rate_of, reserves_of
from planner.company.year import Year
from planner.insurer.layout import Layout, Variable, ceded_rate_of
from planner.insurer.payments import Payments
from planner.insurer.prices import Price
from planner.insurer.treaties import layers
from planner.insurer.treaties.cover import Cover
from planner.insurer.treaties.quota_share import QuotaShare

_COVERS: dict[str, Callable[[Treaty, Model, Mapping[str, float]], Cover]] = {
    "quota_share": QuotaShare,
    "aggregate": layers.AggregateLayer,
    "per_occurrence": layers.OccurrenceLayer,
    "per_risk": layers.PerRiskLayer,
    "adverse_development": layers.AdverseDevelopment,
}


@dataclass(frozen=True)
class Activities:
    """The lines, assets, reserves and treaties, sorted so that their order does not matter."""

    keys: Model
    lines: Mapping[str, Line]
    assets: Mapping[str, Asset]
    reserves: Mapping[str, Line]
    treaties: Mapping[str, Treaty]
    """Each comes after those that it is net of."""

    year: Year
    today: Model
    """The keys with the stated opening balance sheet, where `keys` has the year's."""

    @classmethod
    def of(cls, company: Company) -> "Activities":
        return cls._of(keys_of(company), year_of(company), keys_today(company))

    @classmethod
    def _of(cls, keys: Model, year: Year, today: Model) -> "Activities":
        lines = dict(sorted(keys.lines.items()))
        reserves = {
            reserves_of(n): x for n, x in lines.items() if today.has_reserves(today.lines[n])
        }
        inuring = {name: sorted(x.net_of) for name, x in sorted(keys.reinsurance.items())}
        treaties = {n: keys.reinsurance[n] for n in TopologicalSorter(inuring).static_order()}
        return cls(keys, lines, dict(sorted(keys.assets.items())), reserves, treaties, year, today)

    @cached_property
    def as_filed(self) -> "Activities":
        """Those of the opening balance sheet, at today's prices."""
        is_priced = any(x.rate_change != 0 for x in self.prices.values())
        if self.keys is self.today and not (is_priced or self.year.is_linked):
            return self
        return self._of(self.today, Year(rate_changes=dict.fromkeys(self.lines, 0.0)), self.today)

    @property
    def unit(self) -> float:
        """The money that a size of 1 stands for."""
        return self.keys.capital

    @cached_property
    def layout(self) -> Layout:
        further = [Variable("rate", rate_of(name)) for name in self.priced]
        further += [Variable("exposure", name) for name in self.priced]
        further += [Variable("ceded rate", ceded_rate_of(*pair)) for pair in self.ceded_rates]
        further += _linking_variables(self.keys) if self.year.is_linked else ()
        named = self.lines, self.assets, self.reserves, self.treaties, self.other_risks
        return Layout.of(*named, further=further)

    @cached_property
    def other_risks(self) -> dict[str, float]:
        """The size of each risk without premium, in money.

        It has none of its own, so it takes the stated capital. Its outcome is its loss over that.
        """
        return dict.fromkeys(sorted(self.keys.other_risks), self.today.capital)

    def _of_other_risks(self, key: str) -> dict[str, float]:
        stated, sizes = self.keys.other_risks, self.other_risks.items()
        return {name: (getattr(stated[name], key) or 0.0) / size for name, size in sizes}

    @cached_property
    def prices(self) -> dict[str, Price]:
        is_held = self.keys.holds_premiums
        return {name: Price.of(name, x, self.year, is_held) for name, x in self.lines.items()}

    @cached_property
    def priced(self) -> list[str]:
        """The lines whose prices the plan chooses."""
        return [name for name, price in self.prices.items() if price.rate_change is None]

    @cached_property
    def ceded_rates(self) -> list[tuple[str, str]]:
        """Each quota share with each such line of its own."""
        shares = ((name, x) for name, x in self.treaties.items() if not x.is_layer)
        return [(name, line) for name, x in shares for line in x.lines if line in self.priced]

    @cached_property
    def levels(self) -> dict[str, float]:
        """Each line's loss ratio over today's."""
        return {name: price.level for name, price in self.prices.items()}

    @cached_property
    def line_of(self) -> dict[str, str]:
        """The line of each reserve."""
        return {reserves_of(name): name for name in self.lines}

    @cached_property
    def index(self) -> dict[str, int]:
        """The column of each activity."""
        return self.layout.activities()

    @cached_property
    def one(self) -> int:
        return self.layout.column("fixed")

    @cached_property
    def cost(self) -> int:
        return self.layout.column("cost")

    @cached_property
    def capital(self) -> int:
        return self.layout.column("capital")

    @property
    def width(self) -> int:
        """The length of a position."""
        return self.layout.width

    def at(self, names: Iterable[str]) -> Indices:
        return np.array([self.index[name] for name in names], dtype=np.intp)

    def vector(
        self, by_name: Mapping[str, float], cost: float = 0, capital: float = 0, one: float = 0
    ) -> Vector:
        """A vector as long as a position, with 0 for every activity that is not named."""
        vector = np.zeros(self.width)
        for name, size in by_name.items():
            vector[self.index[name]] = size
        vector[self.one], vector[self.cost], vector[self.capital] = one, cost, capital
        return vector

    def total(self, names: Iterable[str]) -> Vector:
        return self.vector(dict.fromkeys(names, 1.0))

    def fixed(self, money: float) -> Vector:
        return self.vector({}, one=money / self.unit)

    def own(self, kind: str, name: str = "") -> Vector:
        """One variable as a function of a position, which is 0 if the model has no such one."""
        vector = np.zeros(self.width)
        if (column := self.layout.find(kind, name)) is not None:
            vector[column] = 1.0
        return vector

    def rate(self, line: str) -> Vector:
        return self.own("rate", rate_of(line))

    def premium(self, lines: Iterable[str]) -> Vector:
        """The gross premium of these lines."""
        lines = list(lines)
        return self.total([*lines, *(rate_of(name) for name in self.priced if name in lines)])

    def above_market(self, line: str) -> Vector:
        """What a chosen rate change adds to a line's premium."""
        return self.rate(line) / (1 - self.lines[line].adverse_selection)

    def exposure(self, line: str) -> Vector:
        """A line's premium at today's prices."""
        if line in self.priced:
            return self.own("exposure", line)
        return self.vector({line: 1 / self.prices[line].per_exposure})

    def ceded(self, treaties: Iterable[str]) -> Vector:
        """The premium ceded to these treaties."""
        treaties = list(treaties)
        pairs = (pair for pair in self.ceded_rates if pair[0] in treaties)
        return sum((self.own("ceded rate", ceded_rate_of(*x)) for x in pairs), self.total(treaties))

    def mask(self, names: Iterable[str]) -> Mask:
        return self.total(names) > 0

    def with_reserves(self, names: Iterable[str]) -> list[str]:
        both = (each for name in names for each in (name, reserves_of(name)))
        return [name for name in both if name in self.index]

    @cached_property
    def covers(self) -> dict[str, Cover]:
        def cover(treaty: Treaty) -> Cover:
            if treaty.kind == "aggregate" and treaty.perils:
                return layers.CatastropheAggregate(treaty, self.keys, self.levels)
            return _COVERS[treaty.kind](treaty, self.keys, self.levels)

        return {name: cover(treaty) for name, treaty in self.treaties.items()}

    @cached_property
    def proportional(self) -> dict[str, dict[str, float]]:
        """Each quota share's lines, with their parts of it today. Scenarios add the rest."""
        return {name: x.parts for name, x in self.covers.items() if not x.terms.is_layer}

    def of_quota_shares(self, by_line: Mapping[str, float]) -> dict[str, float]:
        """For each quota share, the mean of its lines' figures."""
        return {
            name: sum(part * by_line.get(line, 0.0) for line, part in parts.items())
            for name, parts in self.proportional.items()
        }

    def full_premium(self, treaty: str) -> Vector:
        """The ceded premium at a share of 100%, as a function of a position."""
        return self.vector(self.covers[treaty].rates)

    @property
    def is_discounted(self) -> bool:
        return self.keys.basis == "discounted"

    @cached_property
    def payments(self) -> dict[str, Payments]:
        """The payments of the lines and reserves that have a pattern."""
        found = {name: Payments.of_claims(self.keys, line) for name, line in self.lines.items()}
        found |= {name: Payments.of_reserves(self.keys, x) for name, x in self.reserves.items()}
        return {name: payments for name, payments in found.items() if payments}

    @cached_property
    def values(self) -> Vector:
        """What a unit of claims or of reserves costs at year end."""
        if not self.is_discounted:
            return self.total([*self.lines, *self.reserves])
        return self.vector({n: x.present_value() * self.unwind for n, x in self.payments.items()})

    def reserve_value(self, name: str) -> float:
        """What a unit of these reserves is worth today, on the model's basis."""
        return float(self.funds[self.index[name]])

    @property
    def unwind(self) -> float:
        """Claims' value at year end over their value today."""
        return 1 + (self.keys.risk_free or 0.0) * self.is_discounted

    @cached_property
    def funds(self) -> Vector:
        """What each unit brings in to be invested. Assets take it out, so the total is 0."""
        lines, treaties = self.lines.items(), self.treaties.items()
        if self.is_discounted:
            funds = {name: 1 - line.expense_ratio for name, line in lines}
            funds |= {name: self.payments[name].present_value() for name in self.reserves}
            funds |= {name: treaty.commission - 1 for name, treaty in treaties}
        else:
            funds = {name: line.funds_coefficient for name, line in lines}
            funds |= dict.fromkeys(self.reserves, 1.0)
            funds |= {name: -x for name, x in self.of_quota_shares(funds).items()}
        return self._with_rates(self.vector(funds | dict.fromkeys(self.assets, -1.0), capital=1.0))

    @cached_property
    def price_funds(self) -> Vector:
        """What one more unit of each line's price brings in, with its expenses held."""
        lines = self.total(self.lines)
        return lines if self.is_discounted else lines * self.funds

    @cached_property
    def certain_gains(self) -> Vector:
        gains = {name: 1 - line.expense_ratio for name, line in self.lines.items()}
        gains |= {name: float(self.funds[self.index[name]]) for name in self.reserves}
        gains |= {name: treaty.commission - 1 for name, treaty in self.treaties.items()}
        return self._with_rates(self.vector(gains, cost=-1.0))

    def _with_rates(self, per_premium: Vector) -> Vector:
        """With each line's figure on its rate too, and each treaty's on what it cedes of rates."""
        for name in self.priced:
            per_premium += per_premium[self.index[name]] * self.rate(name)
        for treaty, line in self.ceded_rates:
            ceded = self.own("ceded rate", ceded_rate_of(treaty, line))
            per_premium += per_premium[self.index[treaty]] * ceded
        return per_premium

    @cached_property
    def exposures(self) -> Matrix:
        """Row a is each entry's gain per unit of a's *outcome*: loss ratio, return or run-off."""
        exposures = np.diag(self.total(self.assets) - self.values - self.total(self.other_risks))
        for name, parts in self.proportional.items():
            for line, part in parts.items():
                exposures[self.index[line], self.index[name]] = part * self.values[self.index[line]]
        return exposures

    @cached_property
    def factors(self) -> dict[str, float]:
        """The common factors that have risk, with their standard deviations."""
        stated = {name: getattr(self.keys, key) for name, key in FACTORS.items()}
        return {name: volatility for name, volatility in stated.items() if volatility}

    def factor_exposure(self, factor: str, liabilities: Vector, after: float = 1.0) -> Vector:
        """What each entry of a position gains per unit rise in a factor, after so many years."""

        def duration(name: str, _: Line) -> float:
            return self.payments[name].duration(after) if self.is_discounted else 0.0

        def inflation(name: str, line: Line) -> float:
            stated = line.inflation_exposure
            return -(self.payments[name].mean_term if stated is None else stated)

        assets = {name: -(x.duration or 0.0) * (factor == RATES) for name, x in self.assets.items()}
        per_claim = self._of_claims(inflation if factor == INFLATION else duration)
        return liabilities * per_claim + self.vector(assets)

    def _of_claims(self, figure: Callable[[str, Line], float]) -> Vector:
        """A figure for each line and reserve. A quota share has its lines'."""
        figures = {name: figure(name, x) for name, x in {**self.lines, **self.reserves}.items()}
        return self.vector(figures | self.of_quota_shares(figures))

    @cached_property
    def stated_means(self) -> Vector:
        """The outcomes' means, with 0 where a table of scenarios stands in for a stated figure."""
        is_first = self.year.number == 1
        return self.vector(
            {name: (x.loss_ratio or 0.0) * self.levels[name] for name, x in self.lines.items()}
            | {name: asset.expected_return or 0.0 for name, asset in self.assets.items()}
            | {n: 1 + x.reserve_development * is_first for n, x in self.reserves.items()}
            | self._of_other_risks("expected_loss")
        )

    @cached_property
    def stated_sds(self) -> Vector:
        means = self.stated_means
        return self.vector(
            {name: means[self.index[name]] * (x.loss_cv or 0.0) for name, x in self.lines.items()}
            | {name: asset.volatility or 0.0 for name, asset in self.assets.items()}
            | {name: line.reserve_cv for name, line in self.reserves.items()}
            | self._of_other_risks("standard_deviation")
        )

    @cached_property
    def risky(self) -> list[str]:
        """The activities whose outcomes vary, and then the factors."""
        return [*(name for name, i in self.index.items() if self.stated_sds[i]), *self.factors]

    def risk_rows(self, liabilities: Vector) -> Matrix:
        """What each entry of a position gains per standard deviation of each of those."""
        own = self.at(name for name in self.risky if name in self.index)
        factors = [sd * self.factor_exposure(n, liabilities) for n, sd in self.factors.items()]
        return np.vstack([(self.exposures * self.stated_sds[:, None])[own], *factors])


def _linking_variables(keys: Model) -> Iterator[Variable]:
    """Those that a year needs in order to be joined to the years before it."""
    limits = keys.limits
    for name, line in sorted(keys.lines.items()):
        if line.new_business_penalty or line.adjustment_cost or line.seasoning[1:]:
            yield Variable("change", name)
        if line.seasoning[1:]:
            yield from (Variable("growth", name), Variable("seasoning", name))
        growths = line.min_growth, line.max_growth, limits.min_growth, limits.max_growth
        if any(growth is not None for growth in growths):
            yield Variable("last premium", name)
        if limits.solvency_ii:
            yield Variable("last net premium", name)
    for name, asset in sorted(keys.assets.items()):
        if asset.trading_cost or limits.turnover is not None:
            yield Variable("last move", name)
    has_floor = keys.horizon is not None and keys.horizon.min_dividend is not None
    if keys.objective == "eva" and (has_floor or keys.capital_raising_cost):
        yield Variable("opening capital")
    yield Variable("breach")
