"""The sections of a board pack, in order."""

from collections.abc import Callable, Sequence
from typing import Any

from planner.planning.moves import shares_moved
from planner.report.sections.allocation_methods import methods_section
from planner.report.sections.assumptions import assumptions_section
from planner.report.sections.by_result import view_of
from planner.report.sections.decision import decision_section
from planner.report.sections.frontier import frontier_section
from planner.report.sections.ledger import ledger_section
from planner.report.sections.risk import distribution_section
from planner.report.sections.warnings import warnings_section
from planner.report.view import Section
from planner.studies.board import BoardPack

APPENDIX = ("assumptions", "notes")
_ON_PART = {
    "lines": ("lines", "prices"),
    "assets": ("assets",),
    "reinsurance": ("reinsurance", "catastrophes"),
}
STUDIES = {
    "projection": ("projection", "Projection", "The years are not simulated"),
    "frontier": ("frontier", "Frontier", "There is no frontier"),
    "bridge": ("bridge", "Profit bridge", "There is no bridge from today"),
    "allocations": ("capital", "Capital", "Capital is not allocated"),
    "targets": ("targets", "Targets", "No targets are set"),
    "stresses": ("stresses", "Stresses", "The plan is not stressed"),
    "challenges": ("flips", "Break-even loss ratios", "No break-even loss ratios are sought"),
    "stability": ("stability", "Stability", "The plan's stability is not tested"),
}
"""The parts that a pack may lack, each with the key, name and headline of its section then."""


def sections(pack: BoardPack) -> list[Section]:
    def study(part: str, build: Callable[[Any], Section] | None = None) -> Sequence[Section]:
        if result := getattr(pack, part):
            return [build(result)] if build else view_of(result).sections
        reason = f"Planner left it out, with this message: “{pack.omitted[part]}”"
        return [Section(*STUDIES[part], (reason,))]

    plan = pack.plan
    apart = pack.frontiers.values()
    own = {section.key: section for section in view_of(plan).sections}
    makers: dict[str, Callable[[], Sequence[Section]]] = {
        "frontier": lambda: study("frontier", lambda x: frontier_section(x, apart)),
        "projection": lambda: study("projection") if plan.horizon else [],
        "bridge": lambda: study("bridge"),
        "ledger": lambda: [own.get("ledger") or ledger_section(plan)],
        "distribution": lambda: [distribution_section(plan, pack.distribution)],
        "capital": lambda: study("allocations", lambda x: methods_section(x, pack.method)),
        "targets": lambda: study("targets"),
        "stresses": lambda: study("stresses"),
        "break_even": lambda: study("challenges"),
        "stability": lambda: study("stability"),
    }
    found = [decision_section(pack)]
    for name in _in_order(pack):
        if name in makers:
            found += makers[name]()
        elif name in own:  # a plan without treaties has no section on them
            found.append(own[name])
    return [*found, assumptions_section(plan.company), warnings_section(pack)]


def _in_order(pack: BoardPack) -> list[str]:
    """The sections on what the plan changes come first, the largest change leading."""
    moved = [
        part for part, share in shares_moved(pack.plan).items() if share or not pack.plan.today
    ]
    first = ["years", *(name for part in moved for name in _ON_PART[part])]
    return [name for name in dict.fromkeys([*first, *pack.chosen]) if name in pack.chosen]
