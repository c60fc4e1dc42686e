"""What a user has typed on the page, and the ordinary changes that it stands for."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

from planner.company.company import Company, keys_of, paths_in, stated_of
from planner.company.keys.definitions import definition
from planner.company.keys.domains import ValueKind
from planner.company.numbers import BadValueError
from planner.company.stated import section
from planner.company.values import Changes
from planner.errors import Fault, InputError, Path
from planner.files.yaml.reading import read_value
from planner.files.yaml.writing import inline

Typed = dict[Annotated[str, Field(max_length=1000)], Annotated[str, Field(max_length=1000)]]
"""The text in each cell that was edited, by the cell's address."""

_TYPED_KINDS = {
    *(ValueKind.RATIO, ValueKind.MONEY, ValueKind.NUMBER, ValueKind.WHOLE, ValueKind.FLAG),
    *(ValueKind.RATIOS, ValueKind.CHOICE, ValueKind.RATIO_OR_CHOICE),
}
"""None of these can name a file."""


class Edits(BaseModel):
    """The state of the page."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    changes: Typed = {}
    """As after --set. An empty text removes the key."""
    locks: Typed = {}
    """The size of each decision that the user makes."""
    as_typed: bool = False
    """Whether the other decisions stay as they are today, and are not optimised."""


def from_year(address: str, year: int) -> str:
    """The address that sets a value from this year on."""
    return address if year == 1 else f"horizon.changes.{year}.set.{address}"


def typed_changes(company: Company, typed: Typed) -> Changes:
    """The values of these cells. Raises InputError for any that the page may not change."""
    changes = {
        address: read_value(text) if text.strip() else None for address, text in typed.items()
    }
    if faults := [
        x for address, value in changes.items() for x in _faults(company, address, value)
    ]:
        raise InputError(faults)
    return changes


def _faults(company: Company, address: str, value: object) -> Iterator[Fault]:
    try:
        paths = [x for path in paths_in(company, address) for x in _set_by(company, path)]
    except BadValueError as error:
        yield Fault((address,), error.cause, error.remedy)
        return
    if isinstance(value, dict) or any(definition(x).kind not in _TYPED_KINDS for x in paths):
        remedy = "Type a number or a choice. Change anything else in the model's file."
        yield Fault((address,), "cannot take this on the page", remedy)
    elif address.startswith("horizon.changes.") and not keys_of(company).horizon:
        yield Fault((address,), "needs a horizon", "Remove this change.")


def _set_by(company: Company, path: Path) -> list[Path]:
    """The path or, if it is under a stress or a later year, those that it sets."""
    is_set = path[0] in ("horizon", "stresses") and path[-2:-1] == ("set",)
    return paths_in(company, path[-1]) if is_set else [path]


def over_additions(company: Company, changes: Changes) -> Changes:
    """The changes, after any that remove what the model adds to the same value in the same year."""
    later, removed = section(section(stated_of(company), "horizon"), "changes"), Changes()
    for year in later:
        for address in section(section(later, year), "add"):
            own = (f"horizon.changes.{year}.set.{'.'.join(x)}" for x in paths_in(company, address))
            if all(x in changes for x in own):
                removed[f"horizon.changes.{year}.add.{address}"] = None
    return removed | changes


def settings(changes: Changes) -> list[str]:
    """Each change as it is written after --set."""
    return [f"{key}={x if isinstance(x, str) else inline(x)}" for key, x in changes.items()]
