"""The last part of the appendix: warnings, the limits of the model, and how to reproduce it."""

from collections.abc import Iterator, Mapping

from planner.planning.caveats import caveats
from planner.planning.plan import notes_of
from planner.report.view import Section, section, table
from planner.report.words import counted
from planner.studies.board import BoardPack

_ROUNDING = "A change is the difference of the rounded figures. A Rounding row makes a sum add up."
_ADDRESSES = (
    "A name with dots, such as lines.Motor.max_premium, is a key's place in the model file."
)
_REPRODUCING = (
    "The same version, inputs and options give the same figures. The hash is of all that the model "
    "states, with its tables and any changes."
)
_FREEDOMS = {"lines": "Frontier, lines only", "assets": "Frontier, assets only"}


def warnings_of(pack: BoardPack) -> dict[str, str]:
    """Each warning once, with the first part that gives it."""
    parts = {
        "Plan": pack.plan,
        "Frontier": pack.frontier,
        **{_FREEDOMS[free]: each for free, each in pack.frontiers.items()},
        "Profit bridge": pack.bridge,
        "Capital": pack.allocations,
        "Targets": pack.targets,
        "Stresses": pack.stresses,
        "Break-even loss ratios": pack.challenges,
        "Stability": pack.stability,
    }
    found: dict[str, str] = {}
    # The plan has its own warning of what today's book breaks.
    todays = {x.text for x in notes_of(today, "breaks")} if (today := pack.plan.today) else set()
    for name, part in parts.items():
        for warning in getattr(part, "warnings", ()):
            if part is pack.plan or warning not in todays:
                found.setdefault(warning, name)
    for free, name in _FREEDOMS.items():
        if reason := pack.omitted.get(f"frontiers.{free}"):
            found.setdefault(f"The curve for {free} alone is left out: {reason}", name)
    return found


def warnings_section(pack: BoardPack) -> Section:
    warnings = warnings_of(pack)
    headline = "There are no warnings, but every model has limits"
    if warnings:
        headline = (
            f"The figures come with {counted(len(warnings), 'warning')}, and a model's limits"
        )
    rows = [(part, warning) for warning, part in warnings.items()]
    limits = [*caveats(pack.plan.company), ("Rounding", _ROUNDING)]
    provenance = _provenance(pack.provenance)
    tables = (
        table("Warnings", ["From", "Warning"], rows, note=_ADDRESSES),
        table("Limits of the model", ["Subject", "Limit"], limits),
        table("How to reproduce this pack", ["Item", "Value"], provenance, note=_REPRODUCING),
    )
    return section("notes", "Warnings and limits", headline, (), tables)


def _provenance(provenance: Mapping[str, object]) -> Iterator[tuple[str, str]]:
    for key, value in provenance.items():
        if isinstance(value, Mapping):
            value = ", ".join(f"{name} = {x}" for name, x in value.items())
        if value != "":
            name = "Planner version" if key == "version" else key.replace("_", " ").capitalize()
            yield name, str(value)
