"""From a company's table or its stated distributions, with its catastrophes, to scenarios."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from planner.arrays import Indices, Mask, Matrix, Vector
from planner.company.names import FACTORS, INFLATION
from planner.company.tables.scenario_table import column_means
from planner.company.uncertainty import Uncertainty
from planner.errors import Fault, InputError
from planner.insurer import cessions
from planner.insurer.activities import Activities
from planner.insurer.treaties.cover import Years
from planner.risk.distributions.distribution import expectations
from planner.risk.distributions.scenarios import Scenarios
from planner.risk.simulation.catastrophes import Catastrophe, Events
from planner.risk.simulation.copula import chunks, generator
from planner.risk.simulation.draws import FOLDS, Draws, Fresh, Rescaling
from planner.risk.simulation.recoveries import TreatyColumns, event_years
from planner.solver.tails.losses import Losses


@dataclass(frozen=True, eq=False)
class ScenarioSource:
    draws: Draws
    _latest: dict[object, Scenarios] = field(default_factory=dict, init=False, repr=False)

    @property
    def activities(self) -> Activities:
        return self.draws.activities

    @property
    def uncertainty(self) -> Uncertainty:
        return self.draws.uncertainty

    @property
    def count(self) -> int:
        return self.uncertainty.count

    @property
    def catastrophes(self) -> dict[str, Catastrophe]:
        return self.draws.catastrophes

    @cached_property
    def scenarios(self) -> Scenarios:
        """The scenarios, before any treaty that needs them."""
        return self._fitted[0]

    @cached_property
    def years(self) -> Years:
        return self._years(self._fitted[1], self.draws.events)

    @cached_property
    def _treaties(self) -> TreatyColumns:
        return TreatyColumns(self.activities, self.years, self.scenarios.weights)

    @cached_property
    def _fitted(self) -> tuple[Scenarios, Scenarios]:
        if table := self.uncertainty.table:
            return self._scenarios(table.values, self.draws.added, table.probabilities, table.means)
        outcomes, rescaling = self.draws.outcomes
        return self._scenarios(outcomes, self.draws.added, rescaling=rescaling)

    def net(self, gross: Scenarios, position: Vector, marginal: bool) -> Scenarios:
        """The scenarios net of every treaty, exact at this position. The latest is kept."""
        if not cessions.on_scenarios(self.activities):
            return gross
        key = gross, position.tobytes(), marginal
        if (net := self._latest.get(key)) is None:
            self._latest.clear()
            net = self._treaties.added_to(gross, position, marginal)
            self._latest[key] = net
        return net

    def price_factors(self, position: Vector) -> dict[str, float]:
        """The premium per unit of size, of each layer whose price follows its expected loss."""
        is_followed = (
            x.price_follows == "expected_loss" for x in self.activities.treaties.values()
        )
        return self._treaties.price_factors(position) if any(is_followed) else {}

    def _fresh_chunk(self, fresh: Fresh, position: Vector, factors: Mapping[str, float]) -> Vector:
        simulated, rescaling = self.draws.fresh_outcomes(fresh)
        events, added = self.draws.fresh_events(fresh)
        scenarios, outcomes = self._scenarios(simulated, added, rescaling=rescaling)
        if cessions.on_scenarios(self.activities):
            years = self._years(outcomes, events)
            treaties = TreatyColumns(self.activities, years, scenarios.weights, factors)
            scenarios = treaties.added_to(scenarios, position, marginal=False)
        return scenarios.losses(position).values

    def folds(self, count: int) -> Iterator[tuple[Scenarios, Indices]]:
        """The table without each random fold in turn, and that fold's scenarios."""
        order = generator(self.uncertainty.settings.seed, FOLDS, 0).permutation(self.count)
        for left_out in np.array_split(order, count):
            is_kept = np.ones(self.count, dtype=bool)
            is_kept[left_out] = False
            if (rest := self._only(is_kept)) is None:
                raise InputError([Fault(("scenarios", "folds"), "needs more rows", "Remove it.")])
            yield rest, left_out

    def halves(self, count: int) -> Iterator[Scenarios]:
        """So many random halves of the scenarios."""
        rng = generator(self.uncertainty.settings.seed, FOLDS, 1)
        return filter(None, (self._only(rng.random(self.count) < 0.5) for _ in range(count)))

    def _only(self, is_kept: Mask) -> Scenarios | None:
        whole = self.scenarios
        chances: Vector = np.where(is_kept, whole.probabilities, 0.0)
        if not chances.any():
            return None
        chances /= chances.sum()
        if not self.uncertainty.table:
            return replace(whole, probabilities=chances)
        means = column_means(whole.blocks[0], chances)
        return self._scenarios(whole.blocks[0], whole.blocks[1:], chances, means)[0]

    def _scenarios(
        self,
        outcomes: Matrix,
        added: Sequence[Matrix],
        probabilities: Vector | None = None,
        column_means: Vector | None = None,
        rescaling: Rescaling | None = None,
    ) -> tuple[Scenarios, Scenarios]:
        """The losses, and the same blocks read as each activity's outcome.

        What is simulated enters the expected result at its true mean, not its sample's.
        """
        activities, table = self.activities, self.uncertainty.table
        columns = table.columns if table else {name: j for j, name in enumerate(activities.risky)}
        scales, shifts = (table.per_unit, table.shifts) if table else rescaling or ({}, {})
        if table:
            scales = {name: x * activities.levels.get(name, 1.0) for name, x in scales.items()}
        own = np.zeros((outcomes.shape[1], activities.width))
        names = columns.keys() & activities.index
        for name in names:
            own[columns[name], activities.index[name]] = scales.get(name, 1.0)
        has_column = activities.mask(names)
        constants = activities.stated_means * ~has_column + activities.vector(shifts)
        means = activities.stated_means if column_means is None else constants + column_means @ own
        loadings = [peril.loading(activities) for peril in self.catastrophes.values()]
        for peril, of_peril in zip(self.catastrophes.values(), loadings, strict=True):
            means = means + peril.mean @ of_peril
        (mean, liabilities), taken = expectations(activities, means), np.vstack([own, *loadings])
        gains = taken @ activities.exposures
        for name in columns.keys() & FACTORS.keys():
            # A table's returns hold the effect of interest rates already.
            is_moved = ~(has_column & activities.mask(activities.assets) & bool(table))
            gains[columns[name]] = activities.factor_exposure(name, liabilities) * is_moved
            gains[columns[name]] *= scales.get(name, 1.0)
            if column_means is not None:
                mean = mean + column_means[columns[name]] * gains[columns[name]]
            if name == INFLATION:  # a cover on reserves pays for it
                at = activities.at(activities.reserves)
                taken[columns[name], at] = -gains[columns[name], at] / activities.values[at]
        losses = Scenarios(
            mean,
            liabilities,
            capital=activities.vector({}, capital=1.0),
            blocks=(outcomes, *added),
            loading=-gains,
            base=-constants @ activities.exposures - activities.certain_gains,
            probabilities=1 / len(outcomes) if probabilities is None else probabilities,
        )
        return losses, replace(losses, loading=taken, base=constants)

    def _years(self, outcomes: Scenarios, events: Mapping[str, Events]) -> Years:
        activities = self.activities
        covered = {name for cover in activities.covers.values() for name in cover.subjects}
        annual = {name: outcomes.losses(activities.total([name])).values for name in covered}
        years = event_years(activities, self.catastrophes, events, covered, outcomes.count)
        return replace(years, annual=annual)


def fresh_losses(books: Sequence[tuple[ScenarioSource, Vector]]) -> list[Losses]:
    """Each book's losses on as many scenarios again, simulated a chunk at a time and not kept."""
    count = books[0][0].count
    values = np.empty((len(books), count))
    factors = [source.price_factors(position) for source, position in books]
    for chunk, rows in chunks(count, "Checking on fresh scenarios"):
        fresh = Fresh(chunk, rows, {}, {})
        for own, (source, position), prices in zip(values, books, factors, strict=True):
            own[rows] = source._fresh_chunk(fresh, position, prices)
    return [Losses(own, 1 / count) for own in values]
