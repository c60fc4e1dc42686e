"""Reinsurance programmes side by side."""

from collections.abc import Iterator

from planner.optimization.objectives import objective_info
from planner.report.formats import rate
from planner.report.sections.reinsurance import towers_table
from planner.report.view import Cell, Section, Value, figures, kind_of, section, table
from planner.report.words import board_money, upper_first
from planner.risk.limits.info import COMPANY_LIMITS
from planner.studies.programmes import PERIODS, PLAN, TODAY, Programmes

_MONEY = {
    "expected_profit": "Expected profit",
    "capital": "Capital",
    "premium": "Gross premium",
    "ceded_premium": "Ceded premium",
    "cost": "Cost of reinsurance",
    "capital_saved": "Capital saved",
    **{f"net_oep_{x}": f"Net 1-in-{x} catastrophe" for x in PERIODS},
}
_NOTE = "Each column is the best plan with that reinsurance, so premiums and assets differ too."


def programmes_section(result: Programmes) -> Section:
    names, shares = list(result.plans), result.shares
    tables = (
        table(
            "The programmes side by side", ["Figure", *figures(*names)], _rows(result), note=_NOTE
        ),
        table("Shares ceded", ["Treaty", *figures(*names, kind="ratio")], shares.T.itertuples()),
        towers_table(result.plans, "Programme"),
    )
    return section("programmes", "Programmes", _headline(result), (), tables)


def _headline(result: Programmes) -> str:
    best, today = result.plans.get(PLAN), result.plans.get(TODAY)
    if best is None:
        return "No plan meets every limit"
    if today is None:
        return "Under today's treaties no plan meets every limit"
    objective = objective_info(result.company)
    shown = rate if objective.unit == "ratio" else board_money(result.company)
    return (
        f"The plan's {objective.name} is {shown(best.objective)}, against "
        f"{shown(today.objective)} under today's treaties"
    )


def _rows(result: Programmes) -> Iterator[list[Cell | Value]]:
    frame, objective = result.table, objective_info(result.company)
    if None in result.plans.values():
        yield ["Status", *frame.status]
    if not (objective.is_profit or objective.is_minimised):
        kind = kind_of(objective.unit)
        yield [upper_first(objective.name), *(Cell(x, kind) for x in frame.objective)]
    for key, label in _MONEY.items():
        if key in frame and frame[key].notna().any():
            yield [label, *(Cell(x, "money") for x in frame[key])]
    if "ruin_probability" in frame:
        yield ["Ruin probability", *(Cell(x, "probability") for x in frame.ruin_probability)]
    for key in ("rbc", "rating", "solvency_ii"):
        if key in frame:
            info = COMPANY_LIMITS[key]
            ratios = (
                x.constraints.value[info.address] if x else None for x in result.plans.values()
            )
            yield [upper_first(info.label), *(Cell(x, "ratio") for x in ratios)]
