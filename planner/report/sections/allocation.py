"""One method's allocation, and the steps to it from the ledger's charges."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from planner.allocation.results import Allocation
from planner.report.formats import decimal, rate, small_rate
from planner.report.sections.allocation_methods import (
    MEANINGS,
    METHODS,
    audit_table,
    needs_in_words,
    requirement,
)
from planner.report.sections.reinsurance import LAYER_SIZE, has_repriced_layers
from planner.report.view import Column, Section, Table, figures, from_frame, section, table
from planner.report.words import limits_in_words

CURVES = {
    "equal_var": ("exceedance", "Chance that a line's claims exceed its assets", "Probability"),
    "equal_epd": ("epd_ratio", "Expected policyholder deficit (EPD) of each line", "EPD ratio"),
}
"""The column, title and measure of each method that has curves."""
_CURVE_POINTS = (1, 1.1, 1.25, 1.5, 2, 2.5, 3)
_STEPS = {
    "priced_capital": ("Priced", "is the charge over the limit's shadow cost of capital"),
    "risk_free_rate": ("Risk-free", "moves interest from the transfer rate to that rate"),
    "own_gradient": (
        "Own gradient",
        "undoes any approximation or safety margin, gives floors to their lines, and measures "
        "lines gross of their layers",
    ),
    "assets_folded": ("Assets", "moves their capital to the lines that fund them"),
    "expected_profit": ("Profit", "takes away the credit for expected profit and interest"),
    "rescaling": ("Rescaled", "brings what is left to the total"),
    "other": ("Other", "is the method's own departure from the gradient, which no price explains"),
}


def allocation_section(result: Allocation) -> Section:
    sentences = [requirement(result), *result.notes]
    tables = [_shares(result)]
    if result.curves is not None:
        tables.append(_curves(result.method, result.curves))
    tables += _charges(result)
    if result.bridge is not None:
        tables.append(_bridge(result.method, result.bridge))
    elif result.plan.status != "evaluated" and not result.from_mean:
        sentences.append(
            "That limit has no price in this plan, so the ledger charges nothing for it."
        )
    tables.append(audit_table([result]))
    return section("allocation", "Allocation", needs_in_words(result), sentences, tables)


def _shares(result: Allocation) -> Table:
    errors = {} if result.standard_error is None else result.standard_error.to_dict()
    has_reserves = any(line.reserves for line in result.plan.company.lines.values())
    net = result.net.to_dict() if result.allocation[result.plan.reinsurance.index].any() else {}

    def row(name: object, capital: float) -> list[object]:
        return [name, capital, capital / result.total if result.total > 0 else None]

    rows = []
    for name, capital in result.allocation.items():
        if (is_line := name in result.lines.index) or capital:
            risks = result.lines.loc[[name]].iloc[0] if is_line and has_reserves else (None, None)
            rows.append([*row(name, capital), errors.get(name), *risks, net.get(name)])
    rows += [row("Unallocated", result.unallocated)] if result.unallocated else []
    totals = [row("Required capital", result.total), ["Corporate excess", result.excess]]
    totals += [row(f"Division {name}", capital) for name, capital in result.divisions.items()]
    parts = "Standard error", "Premium risk", "Reserve risk", "Net of reinsurance"
    columns = Column("Capital", "money"), Column("Share", "ratio"), *figures(*parts, kind="money")
    level = "" if result.common_level is None else f": {small_rate(result.common_level)}"
    if level and result.method == "spectral":
        level = f". The weights are Wang's, with a shift of {decimal(result.common_level, 2)}"
    note = f"{MEANINGS[METHODS[result.method]]}{level}."
    return table("Allocated capital", ["Activity", *columns], rows, totals, note)


def _curves(method: str, curves: pd.DataFrame) -> Table:
    key, title, _ = CURVES[method]
    lines = curves[np.isin(curves.asset_ratio, _CURVE_POINTS)].groupby("line", sort=False)[key]
    columns = figures(*(f"{ratio:g}" for ratio in _CURVE_POINTS), kind="probability")
    note = "Each column is the line's assets over its expected claims and reserves."
    return table(title, ["Line", *columns], ((name, *x) for name, x in lines), note=note)


def _charges(result: Allocation) -> Iterator[Table]:
    columns = {
        "size": Column("Size", "money"),
        "gradient": Column("Gradient", "multiple"),
        "charge": Column("Charge", "money"),
        "ledger_charge": Column("In the ledger", "money"),
    }
    for address, tie in result.tie.groupby("limit", sort=False):
        rows = tie[tie["size"] != 0].set_index("activity")
        rows["gradient"] = [decimal(x, 4) for x in rows.gradient]
        title = f"The charge for {limits_in_words(result.plan, [str(address)])}"
        note = f"Its dual is {rate(tie.dual.iloc[0], 2)}. Size × gradient × dual is the charge."
        note += f" {LAYER_SIZE}" if has_repriced_layers(result.plan) else ""
        yield from_frame(title, "Activity", rows, columns, note=note)


def _bridge(method: str, bridge: pd.DataFrame) -> Table:
    used = {key: step for key, step in _STEPS.items() if key in bridge and bridge[key].any()}
    if method == "covariance" and "other" in used:
        used["other"] = "Other", "is where the limit weighs risk otherwise than a variance does"
    labels = {"charge": "Charge", **{key: label for key, (label, _) in used.items()}}
    labels["capital"] = METHODS[method]
    columns = {key: Column(label, "money") for key, label in labels.items()}
    rows = bridge[bridge[list(columns)].any(axis=1)]
    totals = {"Total": bridge.sum().to_dict()}
    note = " ".join(f"{label} {meaning}." for label, meaning in used.values())
    return from_frame("From the charge to the allocation", "Activity", rows, columns, totals, note)
