"""Everything that Planner raises on purpose."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

Path = tuple[str, ...]
"""An address in parts, such as ("lines", "Motor", "max_premium")."""


class PlannerError(Exception):
    """The base of Planner's errors."""


class Place(NamedTuple):
    """A line of a text file, or a row and cell of a sheet."""

    file: str | None
    line: int | None = None
    sheet: str | None = None
    cell: str | None = None

    def __str__(self) -> str:
        if self.sheet is not None:
            return f"{self.file}#{self.sheet}" + (f"!{self.cell}" if self.cell else "")
        return ":".join(str(part) for part in (self.file, self.line) if part is not None)


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input. The cause continues a sentence that the address begins."""

    path: Path
    cause: str
    remedy: str
    file: str | None = None
    line: int | None = None
    sheet: str | None = None
    cell: str | None = None

    @property
    def address(self) -> str:
        return ".".join(self.path)

    def __str__(self) -> str:
        place = str(Place(self.file, self.line, self.sheet, self.cell))
        sentence = f"{self.address} {self.cause}. {self.remedy}".strip()
        return f"{place}: {sentence}" if place else sentence


class InputError(PlannerError):
    """The input cannot be used. `faults` holds every fault found."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = tuple(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


@dataclass(frozen=True)
class Cure:
    """The least change to one number, the others held, that ends a conflict."""

    address: str
    stated: float
    needed: float | None
    """None where no value is enough."""
    gives_plan: bool
    """False where the model has another conflict, which this change leaves."""
    unit: str


class InfeasibleError(PlannerError):
    """No plan meets every limit. `conflict` is a minimal set of addresses that cannot all hold.

    `nearest` is the Plan that breaks the limits on risk and capital least, or None.
    """

    def __init__(
        self, message: str, conflict: Iterable[str], cures: Iterable[Cure], nearest: Any = None
    ) -> None:
        self.conflict = tuple(conflict)
        self.cures = tuple(cures)
        self.nearest = nearest
        super().__init__(message, self.conflict, self.cures, nearest)

    def __str__(self) -> str:
        return str(self.args[0])


class UnboundedError(PlannerError):
    """Profit has no maximum. `growing` names the lines that grow without end."""

    def __init__(self, message: str, growing: Iterable[str]) -> None:
        self.growing = tuple(growing)
        super().__init__(message, self.growing)

    def __str__(self) -> str:
        return str(self.args[0])


class SolverError(PlannerError):
    """The solver gave no answer that could be checked."""


class Interrupted(KeyboardInterrupt):
    """A study was stopped. `partial` is its result from the work that was finished, or None."""

    def __init__(self, message: str, partial: object) -> None:
        self.partial = partial
        super().__init__(message)
