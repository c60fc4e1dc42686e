"""The sections of a board pack, in order."""

from typing import Protocol

from planner.allocation.results import Comparison
from planner.optimization.plan import Plan
from planner.pricing.targeting import Targets
from planner.report.pack.assumptions import assumptions_section
from planner.report.pack.book import assets_section, lines_section, reinsurance_section
from planner.report.pack.capital import capital_section, targets_section
from planner.report.pack.limits import ledger_section, limits_section
from planner.report.pack.tables import Section


class Pack(Protocol):
    @property
    def plan(self) -> Plan: ...
    @property
    def allocations(self) -> Comparison | None: ...
    @property
    def targets(self) -> Targets | None: ...


def sections(pack: Pack) -> list[Section]:
    plan = pack.plan
    found = [lines_section(plan), limits_section(plan), ledger_section(plan)]
    if pack.allocations:
        found += [
            capital_section(pack.allocations, pack.targets.method if pack.targets else "euler")
        ]
    if pack.targets:
        found += [targets_section(pack.targets)]
    found += [assets_section(plan)]
    if not plan.reinsurance.empty:
        found += [reinsurance_section(plan)]
    return [*found, assumptions_section(plan.company)]
