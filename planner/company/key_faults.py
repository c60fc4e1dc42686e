"""Pydantic's complaints about single keys, in the user's words."""

from collections.abc import Iterator

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from planner.company.names import suggest
from planner.company.numbers import BadValueError, describe
from planner.company.schema import NAMED_SECTIONS, Limits, Model, Section, TailLimit
from planner.errors import Fault, Path

_EXAMPLES = {
    "capital": "100",
    "lines": "{Motor: {premium: 100, loss_ratio: 68%, loss_cv: 10%, expense_ratio: 27%}}",
    "assets": "{Cash: {weight: 100%, expected_return: 3%, volatility: 0}}",
    "limits": "{ruin_probability: 0.5%}",
    "tvar": "{level: 99%, coverage: 1}",
    "level": "99%",
    "loss_ratio": "68%",
    "loss_cv": "10%",
    "expected_return": "4%",
    "volatility": "5%",
}


def key_faults(error: ValidationError) -> Iterator[Fault]:
    for detail in error.errors():
        path = tuple(str(part) for part in detail["loc"] if part != "[key]")
        yield Fault(path, *_explain(path, detail))


def keys_under(parent: Path) -> list[str]:
    """The keys that may stand under an address."""
    if not parent:
        return [*Model.model_fields, "correlations"]
    sections: dict[Path, type[Section]] = {("limits",): Limits, ("limits", "tvar"): TailLimit}
    section = sections.get(parent)
    if len(parent) == 2 and parent[0] in NAMED_SECTIONS:
        section = NAMED_SECTIONS[parent[0]]
    return list(section.model_fields) if section else []


def _explain(path: Path, detail: ErrorDetails) -> tuple[str, str]:
    key = path[-1]
    raised = detail.get("ctx", {}).get("error")
    if isinstance(raised, BadValueError):
        return raised.cause, raised.remedy
    if detail["type"] == "missing":
        return "is missing", f"Add it, such as {key}: {_EXAMPLES[key]}."
    if detail["type"] == "extra_forbidden":
        if key[:1].isdigit():
            return "is not a key", "A comma inside { } splits a number: write 1200 or 0.68."
        if ":" in key:
            return "is not a key", "Put a space after the colon."
        return "is not a known key", suggest(key, keys_under(path[:-1]))
    example = _EXAMPLES[path[0]] if path[0] in NAMED_SECTIONS else _EXAMPLES[key]
    owner = path[0] if path[0] in NAMED_SECTIONS else key
    found = "blank" if detail["input"] == "" else describe(detail["input"])
    return f"is {found}, where keys are expected", f"Write it like {owner}: {example}."
