"""What a notebook shows of each kind of result: its finding first, and its lesser tables folded."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import singledispatch
from typing import NamedTuple

from planner.allocation.results import Allocation, Comparison
from planner.company.company import Company
from planner.optimization.plan import Plan
from planner.pricing.targeting import Targets
from planner.report import sentences
from planner.report.allocation_tables import METHODS, requirement
from planner.report.formats import Money
from planner.report.pack.assumptions import assumptions_section
from planner.report.pack.book import assets_section, lines_section, reinsurance_section
from planner.report.pack.capital import capital_section, targets_section
from planner.report.pack.limits import ledger_section, limits_section
from planner.report.pack.tables import Column, Section, Table, table
from planner.report.page import title
from planner.report.words import counted


class View(NamedTuple):
    title: str
    sentences: Sequence[str]
    tables: Sequence[Table]
    warnings: Sequence[str]
    capital: float
    """It sets how money is rounded."""


@singledispatch
def view_of(result: object) -> View:
    raise TypeError(f"There is no view of {type(result).__name__}.")


@view_of.register
def _company(company: Company) -> View:
    units = f" {company.units}" if company.units else ""
    size = (
        f"{counted(len(company.lines), 'line')} and {counted(len(company.assets), 'asset')}, "
        f"on capital of {Money(company.capital)(company.capital)}{units}."
    )
    tables = _first(assumptions_section(company), 1)
    return View(company.name or "Model", [size], tables, company.warnings, company.capital)


@view_of.register
def _plan(plan: Plan) -> View:
    tables = [*_first(lines_section(plan), 1), *_first(assets_section(plan), 1)]
    tables += _first(reinsurance_section(plan), 1) if len(plan.reinsurance) else []
    tables += [*_first(limits_section(plan), 1), *_first(ledger_section(plan), 0)]
    if plan.status == "evaluated":
        tables = [replace(x, columns=tuple(map(_of_today, x.columns)), note="") for x in tables]
    return _about(plan, "", [sentences.headline(plan)], tables, plan.warnings)


@view_of.register
def _allocation(result: Allocation) -> View:
    (name, meaning), shares = METHODS[result.method], result.allocation
    parts = [*shares.items(), *[("Unallocated", result.unallocated)] * bool(result.unallocated)]
    errors = {} if result.standard_error is None else result.standard_error.to_dict()
    columns = [Column("Activity"), Column("Capital", "money"), Column("Share", "ratio")]
    found = table(
        "Allocated capital",
        [*columns, Column("Standard error", "money")],
        [(k, x, x / result.total if result.total > 0 else None, errors.get(k)) for k, x in parts],
        [("Required capital", result.total)],
        " ".join([meaning.rstrip(".") + ".", *result.notes]),
    )
    subject = f"{name} allocation for"
    return _about(result.plan, subject, [requirement(result)], [found], result.warnings)


@view_of.register
def _comparison(result: Comparison) -> View:
    tables = _first(capital_section(result, "euler"), 1)
    return _about(result.plan, "allocations for", [requirement(result)], tables, result.warnings)


@view_of.register
def _targets(result: Targets) -> View:
    basis = f"Capital is allocated by {METHODS[result.method][0]}."
    tables = _first(targets_section(result), 2)
    return _about(
        result.plan, "targets for", [basis] * bool(result.allocation), tables, result.warnings
    )


def _about(
    plan: Plan, subject: str, said: list[str], tables: Iterable[Table], warnings: Sequence[str]
) -> View:
    return View(title(plan, subject), said, list(tables), warnings, plan.company.capital)


def _first(section: Section, count: int) -> list[Table]:
    """All its tables, with those after the first few folded."""
    return [replace(x, is_detail=k >= count) for k, x in enumerate(section.tables)]


def _of_today(column: Column) -> Column:
    """The pack is written for a plan, and an evaluated book is today's."""
    label = {"Plan": "Today", "Share in plan": "Share today"}.get(column.label, column.label)
    return replace(column, label=label)
