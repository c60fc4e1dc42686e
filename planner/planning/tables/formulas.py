"""A book under each regulatory formula, as tables in money."""

import math

import pandas as pd

from planner.arrays import Vector
from planner.optimization.problem import Problem
from planner.risk.limits.charges import Requirement
from planner.risk.limits.info import COMPANY_LIMITS
from planner.risk.limits.rbc import filings
from planner.risk.simulation.draws import Draws

_INTERNAL = ("var", "spectral")


def solvency_table(problem: Problem, position: Vector) -> pd.DataFrame:
    """The own funds, requirement and ratio of each formula, and of an internal model."""
    unit, limits = problem.activities.unit, problem.company.limits
    rows, rules = {}, []
    internal = {key: problem.limit_at(COMPANY_LIMITS[key].address) for key in _INTERNAL}
    for key, limit in (_requirements(problem) | internal).items():
        if limit is None:
            continue
        funds = (
            limit.own_funds(position)
            if isinstance(limit, Requirement)
            else problem.capital(position)
        )
        ratio = limit.achieved(position)
        amounts = funds * unit, limit.sensitivity(position) * unit
        rows[key] = *amounts, math.nan if ratio is None else ratio, limit.stated
        rules.append(getattr(getattr(limits, key), "rules", None))
    columns = ["own_funds", "requirement", "ratio", "minimum"]
    table = pd.DataFrame(list(rows.values()), list(rows), columns)
    return table.assign(rules=pd.Series(rules, table.index, dtype=object))


def charge_table(problem: Problem, position: Vector) -> pd.DataFrame:
    """Each formula's total, and then its parts."""
    rows = [
        (key, path, part.value(position) * problem.activities.unit)
        for key, limit in _requirements(problem).items()
        for path, part in limit.charge.walk()
        if part.name
    ]
    return pd.DataFrame(rows, columns=["formula", "charge", "amount"])


def filing_table(draws: Draws) -> pd.DataFrame:
    """Each filed module beside today's book, and what an anchor adds to it."""
    rows = []
    for key, filing in filings(draws).items() if draws.activities.year.number == 1 else ():
        for module, modelled in filing.modelled.items():
            anchor = filing.constants.get(module, 0.0) - filing.adjustments.get(module, 0.0)
            amounts = filing.filed[module], modelled, modelled - filing.filed[module]
            rows.append((key, module, *amounts, anchor if filing.formula.anchor else math.nan))
    columns = ["formula", "module", "filed", "modelled", "difference", "anchor"]
    return pd.DataFrame(rows, columns=columns)


def _requirements(problem: Problem) -> dict[str, Requirement]:
    return {x.info.path[1]: x for x in problem.formulas}
