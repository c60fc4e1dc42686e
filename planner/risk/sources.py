"""From a company's table or its stated distributions, with its catastrophes, to scenarios."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from planner.company.names import FACTORS
from planner.company.scenario_table import column_means
from planner.company.uncertainty import Uncertainty
from planner.errors import Fault, InputError
from planner.risk import cessions
from planner.risk.activities import Activities, Indices, Matrix, Vector
from planner.risk.catastrophes import Catastrophe, Events, catastrophes
from planner.risk.distribution import expectations
from planner.risk.losses import Losses
from planner.risk.recoveries import Years, with_treaties
from planner.risk.scenarios import Scenarios
from planner.risk.simulation import Copula, annual_losses, chunks, generator

_FITTED, _FRESH, _FOLDS = 0, 1, 2
_MOST_NUMBERS = 1_000_000_000


@dataclass(frozen=True, eq=False)
class Source:
    activities: Activities
    correlations: pd.DataFrame
    uncertainty: Uncertainty
    _latest: dict[object, Scenarios] = field(default_factory=dict, init=False, repr=False)

    @property
    def count(self) -> int:
        table = self.uncertainty.table
        return len(table.values) if table else self.uncertainty.settings.count

    @cached_property
    def catastrophes(self) -> dict[str, Catastrophe]:
        return catastrophes(self.uncertainty.perils)

    @cached_property
    def events(self) -> dict[str, Events]:
        """The events behind the scenarios' catastrophe losses, by peril."""
        self._check_size()
        events = {}
        for name in self.catastrophes:
            parts = [
                (rows.start, self._draw_events(name, _FITTED, chunk, rows))
                for chunk, rows in chunks(self.count, f"Simulating {name}")
            ]
            years = np.concatenate([start + part.years for start, part in parts])
            events[name] = Events(years, np.concatenate([part.losses for _, part in parts]))
        return events

    @cached_property
    def scenarios(self) -> Scenarios:
        """Before any treaty that needs them."""
        return self._fitted[0]

    @cached_property
    def years(self) -> Years:
        return self._years(self._fitted[1], self.events)

    @cached_property
    def _fitted(self) -> tuple[Scenarios, Scenarios]:
        added = [annual_losses(self.catastrophes[n], e, self.count) for n, e in self.events.items()]
        if table := self.uncertainty.table:
            return self._scenarios(table.values, added, table.probabilities, table.means)
        outcomes = np.empty((self.count, len(self.activities.risky)))
        for chunk, rows in chunks(self.count, "Simulating scenarios"):
            outcomes[rows] = self._copula.draw(_FITTED, chunk, rows.stop - rows.start)
        return self._scenarios(outcomes, added)

    def net(self, gross: Scenarios, position: Vector, marginal: bool) -> Scenarios:
        """With every treaty, exact at this position. The latest is kept."""
        if not cessions.on_scenarios(self.activities):
            return gross
        key = gross, position.tobytes(), marginal
        if (net := self._latest.get(key)) is None:
            self._latest.clear()
            net = with_treaties(gross, self.activities, self.years, position, marginal)
            self._latest[key] = net
        return net

    @cached_property
    def achieved_correlations(self) -> pd.DataFrame | None:
        return None if self.uncertainty.table else self._copula.achieved(self.scenarios.blocks[0])

    def fresh_losses(self, position: Vector) -> Losses:
        """On as many scenarios again, simulated a chunk at a time and not kept."""
        self._check_size()
        values = np.empty(self.count)
        for chunk, rows in chunks(self.count, "Checking on fresh scenarios"):
            size = rows.stop - rows.start
            events = {n: self._draw_events(n, _FRESH, chunk, rows) for n in self.catastrophes}
            added = [annual_losses(self.catastrophes[n], e, size) for n, e in events.items()]
            scenarios, outcomes = self._scenarios(self._copula.draw(_FRESH, chunk, size), added)
            if cessions.on_scenarios(self.activities):
                years = self._years(outcomes, events)
                scenarios = with_treaties(scenarios, self.activities, years, position, False)
            values[rows] = scenarios.losses(position).values
        return Losses(values, 1 / self.count)

    def folds(self, count: int) -> Iterator[tuple[Scenarios, Indices]]:
        """The table without each random fold in turn, and that fold's scenarios."""
        whole = self.scenarios
        order = generator(self.uncertainty.settings.seed, _FOLDS, 0).permutation(self.count)
        for left_out in np.array_split(order, count):
            chances = np.ones(self.count) * whole.probabilities
            chances[left_out] = 0.0
            if not chances.any():
                raise InputError([Fault(("scenarios", "folds"), "needs more rows", "Remove it.")])
            chances /= chances.sum()
            means = column_means(whole.blocks[0], chances)
            yield self._scenarios(whole.blocks[0], whole.blocks[1:], chances, means)[0], left_out

    @cached_property
    def _copula(self) -> Copula:
        stated = self.uncertainty
        return Copula(self.activities, self.correlations, stated.settings, stated.usual_shape)

    def _draw_events(self, name: str, stream: int, chunk: int, rows: slice) -> Events:
        rng = generator(self.uncertainty.settings.seed, stream, chunk, f"peril {name}")
        return self.catastrophes[name].draw(rng, rows.stop - rows.start)

    def _scenarios(
        self,
        outcomes: Matrix,
        added: Sequence[Matrix],
        probabilities: Vector | None = None,
        column_means: Vector | None = None,
    ) -> tuple[Scenarios, Scenarios]:
        """The losses, and the same blocks read as each activity's outcome.

        What is simulated enters the expected result at its true mean, not its sample's.
        """
        activities, table = self.activities, self.uncertainty.table
        columns = table.columns if table else {name: j for j, name in enumerate(activities.risky)}
        own = np.zeros((outcomes.shape[1], activities.width))
        for name in columns.keys() & activities.index.keys():
            own[columns[name], activities.index[name]] = table.per_unit[name] if table else 1.0
        has_column = own.any(axis=0)
        constants = activities.stated_means * ~has_column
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
            if column_means is not None:
                mean = mean + column_means[columns[name]] * gains[columns[name]]
        losses = Scenarios(
            mean,
            liabilities,
            blocks=(outcomes, *added),
            loading=-gains,
            base=-constants @ activities.exposures - activities.certain_gains,
            probabilities=1 / len(outcomes) if probabilities is None else probabilities,
        )
        return losses, replace(losses, loading=taken, base=constants)

    def _years(self, outcomes: Scenarios, events: Mapping[str, Events]) -> Years:
        activities = self.activities
        covered = {line for treaty in activities.treaties.values() for line in treaty.lines}
        annual = {name: outcomes.losses(activities.total([name])).values for name in covered}
        ratios = [
            x.losses @ self.catastrophes[n].loading(activities)[:, activities.at(annual)]
            for n, x in events.items()
        ]
        by_line = np.vstack([np.zeros((0, len(annual))), *ratios]).T.copy()
        years = np.concatenate([np.zeros(0, dtype=np.intp), *(x.years for x in events.values())])
        return Years(annual, dict(zip(annual, by_line, strict=True)), years)

    def _check_size(self) -> None:
        per_year = 0 if self.uncertainty.table else len(self.activities.risky)
        events = sum(c.frequency * (len(c.lines) + 1) for c in self.catastrophes.values())
        if (per_year + events) * self.count > _MOST_NUMBERS:
            cause = f"would need over {_MOST_NUMBERS:,} simulated numbers"
            remedy = f"Use at most {int(_MOST_NUMBERS / (per_year + events)):,} scenarios."
            raise InputError([Fault(("scenarios", "count"), cause, remedy)])
