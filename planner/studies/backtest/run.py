"""What plans made from Schedule P would have been worth, on what then happened."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field

import pandas as pd

from planner.calibration.assets import MarketEstimate, estimate_market
from planner.calibration.draft import drafted
from planner.calibration.estimates import estimate
from planner.calibration.records import Industry, valuation_years
from planner.company.company import Company
from planner.company.names import fold, fold_key
from planner.company.stated import Stated, entries
from planner.errors import Fault, InputError, PlannerError
from planner.files.tables.returns import ReturnHistory
from planner.files.tables.schedule_p import ScheduleP
from planner.planning.workspace import optimize
from planner.progress import quietly
from planner.studies.backtest.forecasts import FORECASTS, line_forecasts, result_forecasts
from planner.studies.backtest.hindsight import ActualYear, gains_over_today
from planner.studies.backtest.scores import by_year, coverage_table, forecast_table, gains_table
from planner.studies.parallel.executor import Executor
from planner.studies.parallel.fingerprint import hash_of
from planner.studies.parallel.tasks import Shared

Rows = list[dict[str, object]]

_RESTRAINTS = ("min_premium", "max_premium", "new_business_penalty", "adjustment_cost")
_WITH_ERRORS = (".loss_ratio", ".expected_return")
_FEW_SCENARIOS = {"scenarios": {"count": 100}}


@dataclass(frozen=True, eq=False)
class Backtest:
    """A back-test's gains over changing nothing: in `cases` as money, and elsewhere as shares."""

    gains: pd.DataFrame
    coverage: pd.DataFrame
    by_year: pd.DataFrame
    cases: pd.DataFrame
    refused: pd.DataFrame
    unscored_lines: int
    development_years: int
    forecasts: pd.DataFrame


@dataclass(frozen=True)
class _History:
    database: ScheduleP
    markets: dict[int, MarketEstimate]
    """As each year end saw it."""
    changes: Mapping[str, object]
    industries: dict[int, Industry] = field(default_factory=dict)


@dataclass
class _Scored:
    cases: Rows = field(default_factory=list)
    forecasts: Rows = field(default_factory=list)
    refused: Rows = field(default_factory=list)
    unscored_lines: int = 0
    development_years: int = 0


def backtest(
    database: ScheduleP,
    history: ReturnHistory,
    assets: list[str],
    years: Collection[int],
    codes: Collection[int],
    changes: Mapping[str, object],
    workers: int | None = None,
) -> Backtest:
    """Plan and score each company, by default in each year with five behind it and one ahead."""
    usual = valuation_years(database)[1:-1]
    if not usual or set(years) - set(usual):
        remedy = f"Choose from {usual[0]} to {usual[-1]}." if usual else "Give six accident years."
        raise InputError([Fault(("--year",), "needs five accident years, and one more", remedy)])
    years = set(years) or set(usual)
    markets = {x: estimate_market(history, x, assets) for x in {*years, *(x + 1 for x in years)}}
    for year in years:
        if markets[year + 1].by_year.reindex([year + 1]).isna().any(axis=None):
            raise history.source().error(f"It lacks {year + 1}", "Add that year's returns.")
    latest = database.cells.query("accident_year == year and premium > 0")
    written = latest[latest.year.isin(years) & (latest.code.isin(codes) | (not codes))]
    counts = written.groupby(["year", "code"]).size()
    cases = [(int(year), int(code)) for year, code in counts.index[counts > 1]]

    def identify() -> str:
        returns = [market.by_year for market in markets.values()]
        return hash_of([database.cells, returns, [x.risk_free for x in markets.values()], changes])

    def gathered(scored: list[_Scored]) -> Backtest:
        return _summary(scored, database)

    shared = Shared(_History(database, markets, changes), [])
    with Executor[_History](shared, identify, workers) as executor:
        return executor.run("Back-test", _score, cases, gathered)


def _summary(scored: list[_Scored], database: ScheduleP) -> Backtest:
    cases = pd.DataFrame([row for each in scored for row in each.cases])
    refused = pd.DataFrame([row for each in scored for row in each.refused])
    if cases.empty:
        reason = refused.reason.iloc[0] if len(refused) else "Each needs two lines with premium."
        raise InputError([Fault((), "No company could be scored", reason, str(database.paths[0]))])
    columns = ["company", "year", "kind", "line", "size", "better", "worse", *FORECASTS]
    forecasts = pd.DataFrame([row for each in scored for row in each.forecasts], columns=columns)
    return Backtest(
        gains_table(cases),
        coverage_table(forecasts),
        by_year(cases[cases.strategy == "plan"]),
        cases,
        refused,
        sum(each.unscored_lines for each in scored),
        min(each.development_years for each in scored if each.cases),
        forecast_table(forecasts),
    )


def _score(history: _History, item: tuple[int, int]) -> _Scored:
    (year, code), cells = item, history.database.cells
    case: dict[str, object] = {"company": code, "year": year}
    if year not in history.industries:
        history.industries[year] = Industry(history.database, year)
    try:
        estimates = estimate(history.industries[year].company(code), history.markets[year])
        absent = tuple(fold(f"lines.{x}.") for x in {*cells.line.unique()} - {*estimates.lines})
        changes = {a: x for a, x in history.changes.items() if not fold(a).startswith(absent)}
        company = _company(drafted(estimates, {}, changes, _company))
    except PlannerError as error:
        return _Scored(refused=[case | {"strategy": "all", "reason": str(error)}])
    excess = history.markets[year + 1].by_year.reindex([year + 1]).iloc[0]
    outcome = ActualYear.of(company, estimates, cells[cells.code == code], excess)
    unscored = [n for n, line in company.lines.items() if line.premium and n not in outcome.by_name]
    scored = _Scored(unscored_lines=len(unscored), development_years=outcome.development_years)
    if not outcome.development_years:
        scored.refused.append(case | {"strategy": "all", "reason": "It wrote nothing next year."})
        return scored
    for strategy, terms in _strategies(company):
        try:
            with quietly():
                plan = optimize(company.with_changes(terms) if terms else company)
        except PlannerError as error:
            scored.refused.append(case | {"strategy": strategy, "reason": str(error)})
            continue
        gains = gains_over_today(plan, company, outcome, charge=strategy != "textbook")
        scored.cases.append(case | {"strategy": strategy} | gains)
        if strategy == "plan":
            rows = *line_forecasts(company, estimates, outcome), *result_forecasts(plan, outcome)
            scored.forecasts += [case | row for row in rows]
    return scored


def _company(stated: Stated) -> Company:
    """With only the estimates that caution reads. Its check on scenarios plays no part."""
    estimates = entries(stated, "estimates").items()
    read = {address: x for address, x in estimates if address.endswith(_WITH_ERRORS)}
    is_simulated = fold_key(stated.get("risk_model")) == "scenarios"
    return Company(**stated | {"estimates": read} | ({} if is_simulated else _FEW_SCENARIOS))


def _strategies(company: Company) -> Iterator[tuple[str, dict[str, object]]]:
    yield "plan", {}
    yield "no_caution", {"gain_confidence": 0.5}
    yield "same_volume", {"limits.min_growth": 0, "limits.max_growth": 0}
    written = [name for name, line in company.lines.items() if line.premium]
    free = [f"lines.{name}.{key}" for name in written for key in _RESTRAINTS]
    free += [f"assets.{name}.{end}_weight" for name in company.assets for end in ("min", "max")]
    yield "textbook", dict.fromkeys([*free, "limits.tvar", "gain_confidence"])
