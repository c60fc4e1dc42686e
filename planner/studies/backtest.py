"""What plans made from Schedule P would have been worth, on what then happened."""

import logging
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field

import pandas as pd

from planner.calibration.assets import Market, estimate_market
from planner.calibration.draft import drafted
from planner.calibration.estimates import estimate
from planner.calibration.records import Industry, valuation_years
from planner.company.company import Company
from planner.company.names import fold
from planner.company.stated import Stated
from planner.errors import Fault, InputError, PlannerError
from planner.files.returns import ReturnHistory
from planner.files.schedule_p import ScheduleP
from planner.optimization.planning import optimize
from planner.studies.hindsight import Outcome, gains_over_today, surprises
from planner.studies.scores import by_year, coverage_table, gains_table

_log = logging.getLogger("planner")
_RESTRAINTS = ("min_premium", "max_premium", "new_business_penalty", "adjustment_cost")


@dataclass(frozen=True, eq=False)
class Backtest:
    """Gains are over changing nothing: in `cases` as money, and elsewhere as shares."""

    gains: pd.DataFrame
    coverage: pd.DataFrame
    by_year: pd.DataFrame
    cases: pd.DataFrame
    refused: pd.DataFrame
    unscored_lines: int
    development_years: int


@dataclass
class _Tally:
    cases: list[dict[str, object]] = field(default_factory=list)
    surprises: list[dict[str, object]] = field(default_factory=list)
    refused: list[dict[str, object]] = field(default_factory=list)
    unscored_lines: int = 0
    ages: list[int] = field(default_factory=list)


def backtest(
    database: ScheduleP,
    history: ReturnHistory,
    assets: list[str],
    years: Collection[int],
    codes: Collection[int],
    changes: Mapping[str, object],
) -> Backtest:
    """By default, for each year with five accident years behind it and one ahead."""
    usual, tally = valuation_years(database)[1:-1], _Tally()
    if not usual or set(years) - set(usual):
        remedy = f"Choose from {usual[0]} to {usual[-1]}." if usual else "Give six accident years."
        raise InputError([Fault(("--year",), "needs five accident years, and one more", remedy)])
    for year in sorted(set(years)) or usual:
        industry, market = Industry(database, year), estimate_market(history, year, assets)
        excess = estimate_market(history, year + 1, assets).by_year.reindex([year + 1]).iloc[0]
        if excess.isna().any():
            raise history.table.source.error(f"It lacks {year + 1}", "Add that year's returns.")
        written = industry.cells.query("accident_year == @year and premium > 0").code.value_counts()
        chosen = [x for x in sorted(written.index[written > 1]) if not codes or x in codes]
        for count, code in enumerate(chosen, 1):
            _log.info("%d: company %d of %d", year, count, len(chosen))
            cells = database.cells[database.cells.code == code]
            _score(industry, code, market, changes, (cells, excess), tally)
    refused = pd.DataFrame(tally.refused, columns=["company", "year", "strategy", "reason"])
    if not tally.cases:
        reason = refused.reason.iloc[0] if len(refused) else "Each needs two lines with premium."
        raise InputError([Fault((), "No company could be scored", reason, str(database.path))])
    cases = pd.DataFrame(tally.cases)
    return Backtest(
        gains_table(cases),
        coverage_table(pd.DataFrame(tally.surprises, columns=["company", "year", "kind", "miss"])),
        by_year(cases[cases.strategy == "plan"]),
        cases,
        refused,
        tally.unscored_lines,
        min(tally.ages),
    )


def _score(
    industry: Industry,
    code: int,
    market: Market,
    changes: Mapping[str, object],
    future: tuple[pd.DataFrame, "pd.Series[float]"],
    tally: _Tally,
) -> None:
    case: dict[str, object] = {"company": int(code), "year": industry.year}
    try:
        estimates = estimate(industry.company(code), market)
        absent = {fold(f"lines.{x}.") for x in set(industry.cells.line) - set(estimates.lines)}
        changes = {a: x for a, x in changes.items() if not fold(a).startswith(tuple(absent))}
        company = _company(drafted(estimates, {}, changes, _company))
    except PlannerError as error:
        tally.refused.append(case | {"strategy": "all", "reason": str(error)})
        return
    outcome = Outcome.of(company, estimates, *future)
    written = [name for name, line in company.lines.items() if line.premium]
    tally.unscored_lines += sum(name not in outcome.by_name for name in written)
    if not outcome.development_years:
        tally.refused.append(case | {"strategy": "all", "reason": "It wrote nothing next year."})
        return
    tally.ages.append(outcome.development_years)
    for strategy, terms in _strategies(company):
        try:
            plan = optimize(company.with_changes(terms) if terms else company)
        except PlannerError as error:
            tally.refused.append(case | {"strategy": strategy, "reason": str(error)})
            continue
        gains = gains_over_today(plan, company, outcome, charge=strategy != "textbook")
        tally.cases.append(case | {"strategy": strategy} | gains)
        if strategy == "plan":
            tally.surprises += [case | {"kind": k, "miss": x} for k, x in surprises(plan, outcome)]


def _company(stated: Stated) -> Company:
    return Company(**{key: value for key, value in stated.items() if key != "estimates"})


def _strategies(company: Company) -> Iterator[tuple[str, dict[str, object]]]:
    yield "plan", {}
    yield "same_volume", {"limits.min_growth": 0, "limits.max_growth": 0}
    written = [name for name, line in company.lines.items() if line.premium]
    free = [f"lines.{name}.{key}" for name in written for key in _RESTRAINTS]
    free += [f"assets.{name}.{end}_weight" for name in company.assets for end in ("min", "max")]
    yield "textbook", dict.fromkeys([*free, "limits.tvar"])
