"""A formula beside its filing, and the constants that make today's book match it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

from planner.arrays import Vector
from planner.company.keys.limits import CORRIDOR_2024, FiledFormula, StandardFormula
from planner.company.names import fold_key
from planner.company.np_cover import covered_segments
from planner.insurer.activities import Activities
from planner.insurer.book import Book
from planner.risk.limits.charges import Charge
from planner.risk.limits.modules import Modules
from planner.risk.simulation.draws import Draws


@dataclass(frozen=True, eq=False)
class Filing:
    """Amounts are in money, by module, with parts before wholes."""

    draws: Draws
    formula: FiledFormula
    build: Callable[..., Charge | None]
    """What makes the total of the draws, a formula and its `Modules`."""

    @property
    def activities(self) -> Activities:
        return self.draws.as_filed.activities

    @cached_property
    def filed(self) -> dict[str, float]:
        return _by_key(self.formula.filed)

    @cached_property
    def adjustments(self) -> dict[str, float]:
        return _by_key(self.formula.adjustments)

    @cached_property
    def modelled(self) -> dict[str, float]:
        """Each filed module as today's book gives it, with no anchor."""
        values = self._built({}).values if self.filed else {}
        return {key: value for key, value in values.items() if key in self.filed}

    @cached_property
    def constants(self) -> dict[str, float]:
        """What is added to each module: its stated adjustment and any anchor."""
        is_anchored = self.formula.anchor and self.filed
        return self._built(self.filed).constants if is_anchored else self.adjustments

    def total(self) -> Charge | None:
        return self.build(self.draws, self.formula, Modules(self.draws.activities, self.constants))

    def _built(self, targets: Mapping[str, float]) -> Modules:
        modules = Modules(self.activities, dict(self.adjustments), self._today, targets)
        self.build(self.draws.as_filed, self._as_filed, modules)
        return modules

    @cached_property
    def _today(self) -> Vector:
        return Book.today(self.activities).position(self.activities)

    @cached_property
    def _as_filed(self) -> FiledFormula:
        """The formula on the filing's rules and cover, so that no anchor hides a change in them."""
        if not isinstance(formula := self.formula, StandardFormula):
            return formula
        rules, symmetric = formula.filed_rules or formula.rules, formula.symmetric_adjustment
        if rules == 2024:
            symmetric = min(max(symmetric, -CORRIDOR_2024), CORRIDOR_2024)
        placed = (treaty for treaty in self.activities.treaties.values() if treaty.share)
        cover = (*(formula.np_cover or ()), *covered_segments(self.activities.keys, placed))
        changes = {"rules": rules, "symmetric_adjustment": symmetric, "np_cover": cover}
        return formula.model_copy(update=changes)


def _by_key(amounts: Mapping[str, float]) -> dict[str, float]:
    return {fold_key(name): amount for name, amount in amounts.items()}
