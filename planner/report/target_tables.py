"""Targets in the terminal: the board pack's section, with its first table in the lead."""

from planner.pricing.targeting import Targets
from planner.report.formats import Money
from planner.report.pack.targets import targets_section
from planner.report.page import show, title
from planner.report.table_text import table_parts


def show_targets(result: Targets) -> None:
    money, section = Money(result.plan.company.capital), targets_section(result)
    lead, *others = section.tables
    parts = [f"{section.headline}.", "", *table_parts(lead, money), "", *section.sentences]
    for table in others:
        parts += ["", f"{table.title}:", *table_parts(table, money)]
    show(title(result.plan, "targets for"), parts)
