"""From a company's table or its stated distributions, with its catastrophes, to scenarios."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from planner.company.scenario_table import column_means
from planner.company.uncertainty import Uncertainty
from planner.errors import Fault, InputError
from planner.risk.activities import Activities, Indices, Matrix, Vector
from planner.risk.catastrophes import Catastrophe, Events, catastrophes
from planner.risk.distribution import expectations
from planner.risk.losses import Losses
from planner.risk.scenarios import Scenarios
from planner.risk.simulation import Copula, annual_losses, chunks, generator

_FITTED, _FRESH, _FOLDS = 0, 1, 2
_MOST_NUMBERS = 1_000_000_000


@dataclass(frozen=True, eq=False)
class Source:
    activities: Activities
    correlations: pd.DataFrame
    uncertainty: Uncertainty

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
        added = [annual_losses(self.catastrophes[n], e, self.count) for n, e in self.events.items()]
        if table := self.uncertainty.table:
            return self._scenarios(table.values, added, table.probabilities, table.means)
        outcomes = np.empty((self.count, len(self.activities.risky)))
        for chunk, rows in chunks(self.count, "Simulating scenarios"):
            outcomes[rows] = self._copula.draw(_FITTED, chunk, rows.stop - rows.start)
        return self._scenarios(outcomes, added)

    @cached_property
    def achieved_correlations(self) -> pd.DataFrame | None:
        return None if self.uncertainty.table else self._copula.achieved(self.scenarios.blocks[0])

    def fresh_losses(self, position: Vector) -> Losses:
        """On as many scenarios again, simulated a chunk at a time and not kept."""
        self._check_size()
        values = np.empty(self.count)
        for chunk, rows in chunks(self.count, "Checking on fresh scenarios"):
            size = rows.stop - rows.start
            added = [
                annual_losses(peril, self._draw_events(name, _FRESH, chunk, rows), size)
                for name, peril in self.catastrophes.items()
            ]
            scenarios = self._scenarios(self._copula.draw(_FRESH, chunk, size), added)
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
            yield self._scenarios(whole.blocks[0], whole.blocks[1:], chances, means), left_out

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
    ) -> Scenarios:
        """What is simulated enters the expected result at its true mean, not its sample's."""
        activities, table = self.activities, self.uncertainty.table
        columns = table.columns if table else {name: j for j, name in enumerate(activities.risky)}
        loading = np.zeros((outcomes.shape[1], activities.width))
        for name, j in columns.items():
            loading[j, activities.index[name]] = table.per_unit[name] if table else 1.0
        constants = activities.stated_means * ~loading.any(axis=0)
        means = (
            activities.stated_means if column_means is None else constants + column_means @ loading
        )
        loadings = [peril.loading(activities) for peril in self.catastrophes.values()]
        for peril, of_peril in zip(self.catastrophes.values(), loadings, strict=True):
            means = means + peril.mean @ of_peril
        return Scenarios(
            *expectations(activities, means),
            blocks=(outcomes, *added),
            loading=-activities.signs * np.vstack([loading, *loadings]),
            base=-activities.signs * constants - activities.certain_gains,
            probabilities=1 / len(outcomes) if probabilities is None else probabilities,
        )

    def _check_size(self) -> None:
        per_year = 0 if self.uncertainty.table else len(self.activities.risky)
        events = sum(c.frequency * (len(c.lines) + 1) for c in self.catastrophes.values())
        if (per_year + events) * self.count > _MOST_NUMBERS:
            cause = f"would need over {_MOST_NUMBERS:,} simulated numbers"
            remedy = f"Use at most {int(_MOST_NUMBERS / (per_year + events)):,} scenarios."
            raise InputError([Fault(("scenarios", "count"), cause, remedy)])
