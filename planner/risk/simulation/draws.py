"""The random numbers behind a company's scenarios, which a like company can use again."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from planner.arrays import Matrix
from planner.ceilings import SIMULATED
from planner.company.company import Company, uncertainty_of, year_of
from planner.company.uncertainty import Uncertainty
from planner.insurer.activities import Activities
from planner.risk.simulation.catalogue import Catalogue, catalogue
from planner.risk.simulation.catastrophes import Catastrophe, Events, catastrophes
from planner.risk.simulation.copula import Copula, annual_losses, chunks, generator
from planner.risk.simulation.marginals import marginal_of

FITTED, FRESH, FOLDS = 0, 1, 2
_SIMULATED = ("events", "catalogue", "added", "outcomes", "achieved_correlations")
_FEWEST_USEFUL = 1000
"""Scenarios. Where even these are too many, the fault is in a frequency."""


class Rescaling(NamedTuple):
    """By name: an outcome is its column times the scale, plus the shift."""

    scales: Mapping[str, float]
    shifts: Mapping[str, float]


class Fresh(NamedTuple):
    """One chunk of fresh scenarios, with what has been drawn of it, for like companies to share."""

    chunk: int
    rows: slice
    outcomes: dict["Draws", Matrix]
    events: dict["Draws", tuple[dict[str, Events], list[Matrix]]]


@dataclass(frozen=True, eq=False)
class Draws:
    activities: Activities
    correlations: pd.DataFrame
    uncertainty: Uncertainty
    earlier: "Draws | None" = None

    @classmethod
    def of(cls, company: Company, earlier: "Draws | None" = None) -> "Draws":
        """The company's draws, with all that still holds of a like company's."""
        if not isinstance(company, Company):
            raise TypeError(f"A Company is needed, not {company!r}. planner.load reads a file.")
        is_same = earlier is not None and earlier.uncertainty is uncertainty_of(company)
        if earlier is not None and is_same and earlier.activities.year == year_of(company):
            return earlier
        return cls(Activities.of(company), company.correlations, uncertainty_of(company), earlier)

    @cached_property
    def as_filed(self) -> "Draws":
        """Those of the opening balance sheet, at today's prices."""
        filed = self.activities.as_filed
        return self if filed is self.activities else replace(self, activities=filed, earlier=self)

    @property
    def first(self) -> "Draws":
        """Those from which these descend."""
        return self.earlier.first if self.earlier else self

    @cached_property
    def catastrophes(self) -> dict[str, Catastrophe]:
        same = self._with_same_events
        return same.catastrophes if same else catastrophes(self.uncertainty.perils)

    @cached_property
    def events(self) -> dict[str, Events]:
        """The events behind the scenarios' catastrophe losses, by peril."""
        if same := self._with_same_events:
            return same.events
        self._check_size()
        events = {}
        for name in self.catastrophes:
            parts = [
                (rows.start, self._draw_events(name, FITTED, chunk, rows))
                for chunk, rows in chunks(self.uncertainty.count, f"Simulating {name}")
            ]
            years = np.concatenate([start + part.years for start, part in parts])
            losses = np.concatenate([part.losses for _, part in parts])
            events[name] = Events(years, losses, np.concatenate([part.times for _, part in parts]))
        return events

    @cached_property
    def catalogue(self) -> Catalogue:
        """The years behind the probable maximum losses. The model must have a catastrophe."""
        if same := self._with_same_events:
            return same.catalogue
        return catalogue(
            {n: self.catastrophes[n] for n in sorted(self.activities.keys.catastrophes)}
        )

    @cached_property
    def added(self) -> list[Matrix]:
        """Each peril's losses by year and line."""
        same = self._with_same_events
        return same.added if same else self._annual(self.events, self.uncertainty.count)

    @cached_property
    def outcomes(self) -> tuple[Matrix, Rescaling]:
        """A column for each risky activity. Other means and spreads need no new columns."""
        if same := self._with_same_shapes:
            return self._rescaled(same, *same.outcomes)
        self._check_size()
        columns = np.empty((self.uncertainty.count, len(self.activities.risky)))
        for chunk, rows in chunks(self.uncertainty.count, "Simulating scenarios"):
            columns[rows] = self._copula.draw(FITTED, chunk, rows.stop - rows.start)
        return columns, Rescaling({}, {})

    @cached_property
    def achieved_correlations(self) -> pd.DataFrame | None:
        if self.uncertainty.table:
            return None
        same = self._with_same_shapes
        return same.achieved_correlations if same else self._copula.achieved(self.outcomes[0])

    def fresh_outcomes(self, fresh: Fresh) -> tuple[Matrix, Rescaling]:
        if same := self._with_same_shapes:
            return self._rescaled(same, *same.fresh_outcomes(fresh))
        if self not in fresh.outcomes:
            self._check_size()
            size = fresh.rows.stop - fresh.rows.start
            fresh.outcomes[self] = self._copula.draw(FRESH, fresh.chunk, size)
        return fresh.outcomes[self], Rescaling({}, {})

    def fresh_events(self, fresh: Fresh) -> tuple[dict[str, Events], list[Matrix]]:
        """The events by peril, and each peril's losses by year and line."""
        if same := self._with_same_events:
            return same.fresh_events(fresh)
        if self not in fresh.events:
            chunk, rows = fresh.chunk, fresh.rows
            events = {n: self._draw_events(n, FRESH, chunk, rows) for n in self.catastrophes}
            fresh.events[self] = events, self._annual(events, rows.stop - rows.start)
        return fresh.events[self]

    def _rescaled(self, same: "Draws", columns: Matrix, its: Rescaling) -> tuple[Matrix, Rescaling]:
        """The columns of draws that have the same shapes, as these draws' outcomes."""
        (old_means, old_sds), (means, sds), (scales, shifts) = same._moments, self._moments, its
        ratios = {name: sds[name] / old_sds[name] for name in sds}
        return columns, Rescaling(
            {name: ratio * scales.get(name, 1.0) for name, ratio in ratios.items()},
            {n: x + ratios[n] * (shifts.get(n, 0.0) - old_means[n]) for n, x in means.items()},
        )

    def simulated(self) -> dict[str, Any]:
        """What has been drawn so far, for another process to `adopt`."""
        return {key: value for key, value in self.__dict__.items() if key in _SIMULATED}

    def adopt(self, simulated: Mapping[str, Any]) -> None:
        self.__dict__.update(simulated)

    @cached_property
    def _with_same_events(self) -> "Draws | None":
        def marks(draws: Draws) -> object:
            stated = draws.uncertainty
            return stated.count, stated.settings.seed, stated.peril_keys

        return self.earlier if self.earlier and marks(self.earlier) == marks(self) else None

    @cached_property
    def _with_same_shapes(self) -> "Draws | None":
        earlier = self.earlier
        is_like = earlier and not earlier.uncertainty.table and earlier._shapes == self._shapes
        return earlier if is_like else None

    @cached_property
    def _shapes(self) -> object:
        """All that decides the columns, but for their means and standard deviations."""
        stated, names = self.uncertainty, self.activities.risky
        marginals = [marginal_of(self.activities, name, stated.usual_shape)[0] for name in names]
        return (
            stated.settings.model_dump(include={"count", "seed", "copula", "degrees_of_freedom"}),
            names,
            self.correlations.loc[names, names].to_numpy().tobytes(),
            [(x.dist.name, [f"{a:.12g}" for a in x.args[: x.dist.numargs]]) for x in marginals],
        )

    @property
    def _moments(self) -> tuple[dict[str, float], dict[str, float]]:
        activities = self.activities
        own = {name: i for name, i in activities.index.items() if activities.stated_sds[i]}
        means = {name: float(activities.stated_means[i]) for name, i in own.items()}
        sds = {name: float(activities.stated_sds[i]) for name, i in own.items()}
        return means, sds | activities.factors

    @cached_property
    def _copula(self) -> Copula:
        stated = self.uncertainty
        return Copula(self.activities, self.correlations, stated.settings, stated.usual_shape)

    def _draw_events(self, name: str, stream: int, chunk: int, rows: slice) -> Events:
        rng = generator(self.uncertainty.settings.seed, stream, chunk, f"peril {name}")
        return self.catastrophes[name].draw(rng, rows.stop - rows.start)

    def _annual(self, events: Mapping[str, Events], years: int) -> list[Matrix]:
        return [annual_losses(self.catastrophes[name], x, years) for name, x in events.items()]

    def _check_size(self) -> None:
        per_year = 0 if self.uncertainty.table else len(self.activities.risky)
        events = sum(c.frequency * (len(c.lines) + 1) for c in self.catastrophes.values())
        if numbers := per_year + events:
            remedy = f"Use at most {int(SIMULATED.most / numbers):,} scenarios."
            if events > SIMULATED.most / _FEWEST_USEFUL:
                name = max(self.catastrophes, key=lambda x: self.catastrophes[x].frequency)
                often = f"{self.catastrophes[name].frequency:,.6g}"
                remedy = f"{name} has {often} events a year. Check its frequency or rates."
            ceiling = replace(SIMULATED, remedy=remedy)
            ceiling.check(numbers * self.uncertainty.count, path=("scenarios", "count"))
