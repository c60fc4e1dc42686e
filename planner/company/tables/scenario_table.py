"""The user's own scenarios: a row each, and a column for each line, reserve and asset."""

import difflib
import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.lib.recfunctions import structured_to_unstructured
from numpy.typing import NDArray

from planner.arrays import Vector
from planner.ceilings import SCENARIOS
from planner.company.correlations import factor_riskiness
from planner.company.names import FACTORS, fold, fold_key, listing, reserves_of, suggest
from planner.company.numbers import percent
from planner.company.stated import (
    SAME_UNIT,
    TOO_LARGE,
    Stated,
    entries,
    has_reserves,
    number_at,
    section,
    size_of,
    volatility_key,
)
from planner.company.tables.data import Data, how_to_map
from planner.errors import Fault, InputError

PROBABILITY = "probability"
_HERE = ("scenarios",)
_ROWS_AT_ONCE = 1 << 16
_PROBE = 2000
PROBABILITY_WORDS = ("prob", "p", "weight", "weights")
"""Other headers that may mean it, which are asked about and not guessed."""


@dataclass(frozen=True, eq=False)
class ScenarioTable:
    values: NDArray[Any]
    """The user's own array, in any float type and layout. It may be mapped from a file."""
    columns: dict[str, int]
    per_unit: dict[str, float]
    """The factor that turns a column into a ratio, where it holds amounts."""
    shifts: dict[str, float]
    """The shift that is then added, to give a stated mean."""
    probabilities: Vector | None
    """Each scenario's probability, or None where all are equally likely."""
    means: Vector
    in_money: frozenset[str] = frozenset()
    scale: float = 1.0
    """The mapping's. It is part of `per_unit`."""

    def mean(self, name: str) -> float:
        own = float(self.means[self.columns[name]])
        return own * self.per_unit[name] + self.shifts.get(name, 0.0)


def column_means(values: NDArray[Any], probabilities: Vector | None) -> Vector:
    """Each column's mean, summed in blocks so that 32-bit floats are never converted whole."""
    total, ones = np.zeros(values.shape[1]), np.full(_ROWS_AT_ONCE, 1 / len(values))
    with np.errstate(invalid="ignore", over="ignore"):
        for start in range(0, len(values), _ROWS_AT_ONCE):
            rows = values[start : start + _ROWS_AT_ONCE]
            weights = ones if probabilities is None else probabilities[start:]
            total += weights[: len(rows)] @ rows
    return total


def read_scenario_table(stated: Stated, data: Data, notes: list[str]) -> ScenarioTable:
    SCENARIOS.check(len(data.cells) if data.cells.ndim else 0, path=_HERE)
    frame = _labelled(data, section(stated, "scenarios").get("columns"))
    if not len(frame):
        raise data.error(_HERE, "has no rows", "Give one row for each scenario.")
    data.refuse_summary_rows(_HERE)
    found = _match_columns(stated, data, [str(label) for label in frame.columns], notes)
    if (key := tuple(found.items())) not in data.known:
        data.known[key] = _read(data, frame, found)
    table, remarks = data.known[key]
    notes.extend(remarks)
    table = _as_ratios(stated, table, data)
    if faults := list(_implausible(stated, data, table, notes)):
        raise InputError(faults)
    return _with_means(stated, table)


def _read(
    data: Data, frame: pd.DataFrame, found: dict[str, int]
) -> tuple[ScenarioTable, list[str]]:
    probabilities, notes = None, list[str]()
    if PROBABILITY in found:
        probabilities = _probabilities(data, frame.iloc[:, found.pop(PROBABILITY)], notes)
    values = frame.to_numpy() if _is_all_floats(frame) else None
    means = None if values is None else column_means(values, probabilities)
    if values is None or means is None or not np.isfinite(means).all():
        values = data.numbers(_HERE, (frame.iloc[:, j] for j in found.values()))
        found = {name: j for j, name in enumerate(found)}
        means = column_means(values, probabilities)
    return ScenarioTable(values, found, {}, {}, probabilities, means), notes


def _with_means(stated: Stated, table: ScenarioTable) -> ScenarioTable:
    lines, wanted = entries(stated, "lines"), section(section(stated, "scenarios"), "means")
    names = {fold(x): x for x in [*lines, *entries(stated, "assets")] if x in table.columns}
    per_unit, shifts = dict(table.per_unit), dict(table.shifts)
    for written in wanted:
        where, mean = (*_HERE, "means", written), number_at(wanted, written)
        if (name := names.get(fold(written))) is None:
            cause = "is no line or asset that has a column"
            raise InputError([Fault(where, cause, suggest(written, names.values()))])
        own = float(table.means[table.columns[name]])
        if name not in lines:
            shifts[name] = mean - own * per_unit[name]
        elif own * per_unit[name] > 0 and not mean < 0:
            per_unit[name] = mean / own
        else:
            raise InputError([Fault(where, "cannot be reached by scaling claims", "Remove it.")])
    is_in_force = fold_key(stated.get("risk_model")) == "scenarios"
    for name, risk in entries(stated, "other_risks").items() if is_in_force else ():
        if name in table.columns and "expected_loss" in risk:
            mean, own = (
                number_at(risk, "expected_loss") / number_at(stated, "capital"),
                table.mean(name),
            )
            if own > 0 and table.values[:, table.columns[name]].min() * per_unit[name] >= 0:
                per_unit[name] *= mean / own
            else:
                shifts[name] = mean - own
    return replace(table, per_unit=per_unit, shifts=shifts)


def _is_all_floats(frame: pd.DataFrame) -> bool:
    return set(frame.dtypes) in ({np.dtype("float64")}, {np.dtype("float32")})


def _labelled(data: Data, names: object) -> pd.DataFrame:
    cells, where = data.cells, (*_HERE, "columns")
    if isinstance(cells, np.ndarray) and cells.dtype.names:
        cells = pd.DataFrame(
            structured_to_unstructured(cells), columns=cells.dtype.names, copy=False
        )
    if isinstance(cells, pd.DataFrame):
        if names is not None:
            raise InputError([Fault(where, "is stated, but the table has names", "Remove it.")])
        return cells
    if cells.ndim != 2:
        raise data.error(_HERE, f"has {cells.ndim} dimensions", "Give rows and columns.")
    if not isinstance(names, list | tuple) or len(names) != cells.shape[1]:
        cause = f"must name the array's {cells.shape[1]} columns"
        raise InputError([Fault(where, cause, "Write it like columns: [Motor, Equities].")])
    return pd.DataFrame(cells, columns=list(names), copy=False)


def _needs_column(stated: Stated) -> dict[str, bool]:
    """Every name that a column may have, and whether it must be there."""
    needs = {PROBABILITY: False}
    for name, line in entries(stated, "lines").items():
        needs[name] = not (number_at(line, "loss_cv") == 0 and "loss_ratio" in line)
        if has_reserves(stated, line):
            needs[reserves_of(name)] = number_at(line, "reserve_cv") > 0
    for name, asset in entries(stated, "assets").items():
        is_riskless = number_at(asset, volatility_key(asset)) == 0
        needs[name] = not (is_riskless and "expected_return" in asset)
    for name, risk in entries(stated, "other_risks").items():
        needs[name] = not (number_at(risk, "standard_deviation") == 0 and "expected_loss" in risk)
    return needs | factor_riskiness(stated)


def _match_columns(
    stated: Stated, data: Data, labels: list[str], notes: list[str]
) -> dict[str, int]:
    needs, folded = _needs_column(stated), [fold(label) for label in labels]
    found = {name: folded.index(fold(name)) for name in needs if fold(name) in folded}
    unused = {fold(x): x for j, x in enumerate(labels) if j not in found.values() and x}
    counts = Counter(folded)
    repeated = (name for name in found if counts[fold(name)] > 1)
    problems = [(x, f"heads {counts[fold(x)]} columns", "Keep one of them.") for x in repeated]
    for name in [name for name in needs if name not in found]:
        near = difflib.get_close_matches(fold(name), unused, 1, 0.6 if needs[name] else 0.85)
        near += [word for word in PROBABILITY_WORDS if name == PROBABILITY and word in unused]
        # A misspelt optional column would otherwise change the result without a word.
        if near:
            remedy = f"Rename the column {unused[near[0]]} if it is meant, or else remove it."
            problems.append((name, "has no column", remedy))
        elif needs[name]:
            problems.append((name, "has no column", _if_no_column(stated, unused.values(), name)))
    if not problems and not found.keys() - {PROBABILITY}:
        raise data.error(_HERE, "has no column for any line or asset", "Name the columns.")
    if problems:
        raise InputError(data.fault((*_HERE, name), why, how) for name, why, how in problems)
    lines = entries(stated, "lines").items()
    unstated = [
        n for n, x in lines if reserves_of(n) in needs.keys() - found and "reserve_cv" not in x
    ]
    if unstated:
        notes.append(f"The reserves of {listing(unstated)} have no column, and so no risk.")
    if unused:
        notes.append(
            f"Scenario columns that the model does not use: {listing([*unused.values()])}. "
            "Name any that is a risk without premium under other_risks."
        )
    return found


def _if_no_column(stated: Stated, unused: Iterable[str], name: str) -> str:
    remedy = (
        "The table is the only source of risk: add the column, or state that it has no risk, "
        f"with {_keys_for_no_risk(stated, name)}."
    )
    if others := list(unused):
        remedy += f" {how_to_map(others, [name]).replace('Its', 'Its other')}"
    return remedy


def _keys_for_no_risk(stated: Stated, name: str) -> str:
    if name in entries(stated, "lines"):
        return "a loss_ratio and loss_cv: 0"
    if name in (assets := entries(stated, "assets")):
        return f"an expected_return and {volatility_key(assets[name])}: 0"
    if name in entries(stated, "other_risks"):
        return "an expected_loss and standard_deviation: 0"
    return f"{FACTORS.get(name, 'reserve_cv')}: 0"


def _probabilities(data: Data, column: "pd.Series[Any]", notes: list[str]) -> Vector:
    where = (*_HERE, PROBABILITY)
    probabilities = data.numbers(_HERE, [column])[:, 0]
    data.refuse_negative(where, probabilities)
    total = float(probabilities.sum())
    if abs(total - 1) > 1e-3:
        remedy = "Make it add up to 1. Years without a loss need a row too, and one row will do."
        raise data.error(where, f"adds up to {total:.6g}", remedy)
    if abs(total - 1) > 1e-9:
        notes.append(f"The scenarios' probabilities add up to {total:.10g}, and are scaled to 1.")
    return probabilities / total


def _as_ratios(stated: Stated, table: ScenarioTable, data: Data) -> ScenarioTable:
    """The scale multiplies the columns that are in money or, if none is, every column."""
    settings, lines, scale = section(stated, "scenarios"), entries(stated, "lines"), data.scale
    lines = {
        n: {**x, "reserves": data.reserves.get(n, x.get("reserves"))} for n, x in lines.items()
    }
    sizes: dict[str, tuple[str, str]] = {}
    if fold_key(settings.get("losses")) == "amounts":
        sizes |= {name: (name, "premium") for name in lines}
    if fold_key(settings.get("reserves")) == "movements":
        sizes |= {reserves_of(name): (name, "reserves") for name in lines}
    sizes = {column: own for column, own in sizes.items() if column in table.columns}
    if faults := [
        Fault(
            ("lines", name, key),
            f"must be above 0, since the scenarios' amounts are at today's {key}",
            "State it, or give the losses as ratios.",
        )
        for name, key in sizes.values()
        if not number_at(lines[name], key) > 0
    ]:
        raise InputError(faults)
    money = {x: number_at(lines[name], key) for x, (name, key) in sizes.items()}
    # The size of a risk without premium is the stated capital: see Activities.other_risks.
    others = entries(stated, "other_risks").keys() & table.columns
    money |= dict.fromkeys(others, number_at(stated, "capital") or math.nan)
    per_unit = dict.fromkeys(table.columns, 1.0 if money else scale)
    per_unit |= {name: scale / size for name, size in money.items()}
    shifts = {column: 1.0 for column, (_, key) in sizes.items() if key == "reserves"}
    return replace(table, per_unit=per_unit, shifts=shifts, in_money=frozenset(money), scale=scale)


def _releases_all(table: ScenarioTable, name: str) -> bool:
    movements = table.values[:_PROBE, table.columns[name]] * table.per_unit[name]
    return bool((movements < -1).mean() > 0.05)


def _hardly_move(table: ScenarioTable, name: str) -> bool:
    movements = table.values[:_PROBE, table.columns[name]] * table.per_unit[name]
    return bool(0 < abs(movements).max() < 1e-3)


def _implausible_loss(
    stated: Stated, data: Data, table: ScenarioTable, name: str, notes: list[str]
) -> Iterator[Fault]:
    """For a risk without premium, whose column is read as a share of capital."""
    losses, mean = table.values[:, table.columns[name]] * table.per_unit[name], table.mean(name)
    if abs(in_money := mean * number_at(stated, "capital")) > size_of(stated):
        yield data.fault((*_HERE, name), f"has a mean of {in_money:,.6g}, {TOO_LARGE}", SAME_UNIT)
    elif losses.max() <= 0 and losses.min() < 0:
        yield data.fault((*_HERE, name), "is a gain in every scenario", "Give losses as positive.")
    elif mean < -0.1 * losses.std():
        notes.append(f"{name} is a gain on average. Are its losses positive, as they should be?")
    elif 0 < abs(losses).max() < 1e-3:
        notes.append(f"{name} never costs 0.1% of capital. Are its losses in the unit of capital?")


def _implausible(
    stated: Stated, data: Data, table: ScenarioTable, notes: list[str]
) -> Iterator[Fault]:
    """A fault for each column whose mean shows it to be in other units than were stated."""
    lines, assets = entries(stated, "lines"), entries(stated, "assets")
    for name, j in table.columns.items():
        mean = table.mean(name)
        if name in entries(stated, "other_risks"):
            yield from _implausible_loss(stated, data, table, name, notes)
            continue
        if name in lines:
            what, low, high = "loss ratio", 0.0, 5.0
            remedy = "Give claims as positive, as 0.65 or 65%. For money, write losses: amounts."
            if fold_key(section(stated, "scenarios").get("losses")) == "amounts":
                remedy = "Give claims as positive, and in the same unit of money as its premium."
        elif name in assets:
            what, low, high, remedy = "return", -0.9, 0.9, "Write a return of 5% as 0.05 or 5%."
        elif name in FACTORS:
            what, low, high, remedy = "change", -0.05, 0.05, "Write a rise of one point as 0.01."
        else:
            what, low, high = "development factor", 0.3, 3.0
            remedy = (
                "Give year-end cost over opening reserves, not money: 1 is no change. For the "
                "change in money, write reserves: movements, and check its unit."
            )
        if table.scale != 1 and table.in_money and name not in table.in_money:
            remedy += " The table's scale is only for its columns in money."
        shown = percent(float(f"{mean:.4g}"))
        if not low <= mean <= high and not math.isnan(mean):
            yield data.fault((*_HERE, name), f"has a mean {what} of {shown}", remedy)
        elif name in assets and (share := float((table.values[:_PROBE, j] < -1).mean())) > 0.05:
            cause = f"loses more than all that is invested in {share:.0%} of scenarios"
            yield data.fault((*_HERE, name), cause, remedy)
        elif name in table.in_money and name not in lines and abs(mean - 1) > 0.15:
            notes.append(f"{name} move by {mean - 1:+.0%} on average. Check the column's unit.")
        elif name in table.in_money and name not in lines and _releases_all(table, name):
            cause = "often release more than all the reserves"
            yield data.fault((*_HERE, name), cause, remedy)
        elif name in table.in_money and name not in lines and _hardly_move(table, name):
            notes.append(f"{name} never move by 0.1%. Check the column's unit.")
        elif name in lines and table.per_unit[name] != 1 and mean < 0.02:
            notes.append(
                f"{name}'s mean loss ratio is only {shown}. "
                "Are its losses amounts, in the unit of its premium?"
            )
