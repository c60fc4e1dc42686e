"""What every allocation method gives: capital by unit, in units of the stated capital."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from planner.allocation.firm import AllocationUnit, Firm
from planner.arrays import Vector


@dataclass(frozen=True, eq=False)
class Shares:
    capital: Mapping[AllocationUnit, float]
    """A unit that is left out has none."""
    unallocated: float = 0.0
    by_entry: Vector | None = None
    """For each entry of a position, from a method that sees reserves apart from their line."""
    standard_errors: Mapping[AllocationUnit, float] | None = None
    common_level: float | None = None
    curves: Callable[[], pd.DataFrame] | None = None
    notes: tuple[str, ...] = ()

    @classmethod
    def of_entries(cls, firm: Firm, units: Sequence[AllocationUnit], by_entry: Vector) -> "Shares":
        capital = {unit: float(by_entry[firm.entries(unit)].sum()) for unit in units}
        unowned = [firm.activities.one, firm.activities.cost]
        return cls(capital, float(by_entry[unowned].sum()), by_entry)

    @classmethod
    def in_proportion(cls, weights: Mapping[AllocationUnit, float], amount: float) -> "Shares":
        if abs(whole := sum(weights.values())) < 1e-12:
            return cls.none(amount)
        return cls({unit: amount * weight / whole for unit, weight in weights.items()})

    @classmethod
    def none(cls, amount: float) -> "Shares":
        note = "The method's weights add up to 0, so it can share nothing."
        return cls({}, amount, notes=(note,))

    def scaled_to(self, amount: float) -> "Shares":
        """In the same proportions, with nothing left over."""
        if (whole := sum(self.capital.values())) < 1e-12:
            note = "The method finds no risk to share the capital by, so all of it stays corporate."
            return Shares({}, amount, notes=(note,))
        factor, errors = amount / whole, self.standard_errors
        return replace(
            self,
            capital={unit: factor * x for unit, x in self.capital.items()},
            unallocated=0.0,
            by_entry=None if self.by_entry is None else factor * self.by_entry,
            standard_errors=errors and {unit: factor * x for unit, x in errors.items()},
        )


Method = Callable[[Firm, Sequence[AllocationUnit]], Shares]


def line_units(firm: Firm, units: Sequence[AllocationUnit]) -> list[AllocationUnit]:
    """The lines and other risks among them, which are all that some methods share capital to."""
    return [unit for unit in units if unit <= firm.business]
