"""Keys that are stated, but that the rest of the model has no use for.

tests/together/messages.py lists each case by the words that open its warning.
"""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

from pydantic import BaseModel

from planner.company.keys.assets import (
    EQUITY_CLASSES,
    LONG_TERM_CLASSES,
    RATED_CLASSES,
    SPREAD_CLASSES,
)
from planner.company.keys.limits import MODULES, RISK_LIMITS, ChargeKeys, StandardFormula
from planner.company.keys.lines import Line
from planner.company.keys.schema import Model
from planner.company.names import FACTORS, INFLATION, RATES, fold, no_effect, reserves_of
from planner.company.stated import number_at
from planner.company.uncertainty import Uncertainty
from planner.company.validation.formulas import charging_assets
from planner.errors import Path

Case = tuple[str, list[str]]
"""When some keys have no effect, and their addresses."""

_SHAPE = ("distribution", "skewness")
_RETURN = ("expected_return", "volatility", "total_volatility")
_RESERVE_SHAPE = ("reserve_distribution", "reserve_skewness")
_NAIC_OUTSIDE = ("limits", "rbc", "r0")


def unused_keys(model: Model, uncertainty: Uncertainty, has_correlations: bool) -> Iterator[str]:
    named: set[str] = set()
    for when, addresses in (
        *_of_the_objective(model),
        *_of_years_and_prices(model),
        *_of_the_balance_sheet(model, uncertainty),
        *_of_the_scenarios(model, uncertainty, has_correlations),
        *_of_the_shapes(model),
        *_of_the_formulas(model),
    ):
        if new := [address for address in addresses if address not in named]:
            named.update(new)
            yield no_effect(when, new)


def _stated(section: BaseModel, *keys: str, under: str = "") -> list[str]:
    """The addresses of those keys that are stated with other than their default."""
    fields = type(section).model_fields
    return [
        under + key
        for key in keys
        if key in section.model_fields_set and getattr(section, key) != fields[key].default
    ]


def _each(
    model: Model, kind: str, *keys: str, where: Callable[[str, Any], object] = lambda *_: True
) -> list[str]:
    """The addresses of keys stated in entries that meet `where`, with * if all of them do."""
    entries, addresses = getattr(model, kind).items(), []
    for key in keys:
        stating = {name: where(name, x) for name, x in entries if _stated(x, key)}
        names = [name for name, is_unused in stating.items() if is_unused]
        is_all = len(names) == len(stating) > 1
        addresses += [f"{kind}.{name}.{key}" for name in (["*"] if is_all else names)]
    return addresses


def _plans_on_scenarios(model: Model) -> bool:
    treaties = model.reinsurance.values()
    return model.risk_model == "scenarios" or any(x.needs_scenarios for x in treaties)


def _of_the_objective(model: Model) -> Iterator[Case]:
    lines = partial(_each, model, "lines")
    if model.objective == "profit":
        keys = "min_capital", "max_capital", "capital_raising_cost"
        yield "With capital as stated", _stated(model, *keys)
    if model.objective == "capital":
        yield "With the objective capital", _stated(model, "gain_confidence")
    if model.objective != "market_value":
        yield "Without the objective market_value", _stated(model, "choose_premiums")
    if model.targets.credit_profit and "capital" in model.targets.model_fields_set:
        yield "With credit for profit", ["targets.capital"]
    if is_held := model.holds_premiums:
        yield "With premiums held at today's", _of_held_lines(model)
    yield "On a line that is open today", lines("entry_cost", where=lambda _, x: x.premium)
    yield "On a line that is closed today", lines("exit_cost", where=lambda _, x: not x.premium)
    decides = any(x.optional or x.programme is not None for x in model.reinsurance.values())
    if not (decides or (not is_held and any(x.optional for x in model.lines.values()))):
        yield "Without yes/no decisions", _stated(model, "max_gap")
    costs = partial(_each, model, "reinsurance", "reinstatement_cost")
    yield "Without reinstatements", costs(where=lambda _, x: x.reinstatements is None)


def _of_years_and_prices(model: Model) -> Iterator[Case]:
    lines = partial(_each, model, "lines")
    of_demand = "demand_curve", "min_rate_change", "max_rate_change"
    yield "Without an elasticity", lines(*of_demand, where=lambda _, x: x.elasticity is None)
    yield (
        "Without a new_business_penalty",
        lines("seasoning", where=lambda _, x: not x.new_business_penalty),
    )
    if not model.has_later_years:
        yield "Without later years", lines("market_rate_changes", "loss_trends")
    if horizon := model.horizon:
        keys = partial(_stated, horizon, under="horizon.")
        if not model.has_later_years:
            yield "Without later years", keys("changes", "dividend_share")
        unused = "min_dividend" if model.objective == "profit" else "dividend_share"
        yield "Under this objective", keys(unused)


def _of_held_lines(model: Model) -> list[str]:
    """The keys that held premiums leave unused. A proposed plan may still pay a cost."""

    def stays(_: str, line: Line) -> bool:
        return line.proposed_premium in (None, line.premium)

    def stays_open(_: str, line: Line) -> bool:
        return bool(line.premium) and line.proposed_premium != 0

    lines = partial(_each, model, "lines")
    unused = lines("min_premium", "max_premium", "min_growth", "max_growth", "elasticity")
    unused += lines("new_business_penalty", "adjustment_cost", "entry_cost", where=stays)
    return unused + lines("optional", "exit_cost", where=stays_open)


def _of_the_balance_sheet(model: Model, uncertainty: Uncertainty) -> Iterator[Case]:
    limits, is_discounted = model.limits, model.basis == "discounted"
    of_reserves: tuple[str, ...] = ("reserve_cv", "reserve_payout", "reserve_beta", *_RESERVE_SHAPE)
    of_reserves += ("foreign_currency", "reserve_development")
    unreserved = _each(model, "lines", *of_reserves, where=lambda _, x: not model.has_reserves(x))
    yield "Without reserves", unreserved
    columns = uncertainty.table.columns if uncertainty.table else {}
    rates_move = model.interest_rate_volatility or RATES in columns
    claims_inflate = model.inflation_volatility or INFLATION in columns
    if not claims_inflate:
        yield "Without inflation_volatility", _each(model, "lines", "inflation_exposure")
    if not (limits.solvency_ii or limits.duration_gap is not None):
        if not rates_move:
            yield "With nothing that measures rate risk", _each(model, "assets", "duration")
        elif _plans_on_scenarios(model):
            durations = _each(model, "assets", "duration", where=lambda name, _: name in columns)
            yield "Beside its asset's column and outside stresses", durations
    if limits.liquidity is None:
        yield "Without limits.liquidity", _each(model, "assets", "liquidity")
    if is_discounted:

        def is_own(name: str, line: Line) -> bool:
            """Whether the user stated the coefficient. Calibration's needs no warning."""
            known = model.estimates.get(f"lines.{name}.funds_coefficient")
            return not known or number_at(dict(known), "indicated") != line.funds_coefficient

        funds = _each(model, "lines", "funds_coefficient", "funds", where=is_own)
        yield "On the discounted basis", funds
        return
    if not any(asset.duration for asset in model.assets.values()):
        yield "On the nominal basis with no duration", _stated(model, "interest_rate_volatility")
    if not limits.solvency_ii:
        if not any(line.payout for line in model.lines.values()):
            yield "On the nominal basis with no payout", _stated(model, "yield_curve")

        def is_untimed(_: str, line: Line) -> bool:
            is_untimed = not claims_inflate or line.inflation_exposure is not None
            return is_untimed and not model.has_later_years

        patterns = _each(model, "lines", "reserve_payout", where=is_untimed)
        yield "With nothing that times the reserves' payments", patterns


def _of_the_scenarios(
    model: Model, uncertainty: Uncertainty, has_correlations: bool
) -> Iterator[Case]:
    def settings(*keys: str) -> list[str]:
        return _stated(model.scenarios, *keys, under="scenarios.")

    limits, table = model.limits, uncertainty.table
    if not uncertainty.on_scenarios:
        yield "On a closed form", settings("folds", "confidence")
        if uncertainty.is_normal:
            yield "With nothing to simulate", settings("count")
    elif not any(getattr(limits, key) for key in RISK_LIMITS):
        yield "Without a risk limit", settings("confidence")
    draws = model.catastrophes if table else uncertainty.on_scenarios or not uncertainty.is_normal
    if not (draws or (uncertainty.on_scenarios and settings("folds", "confidence"))):
        yield "Outside sampled Shapley values and planner stability", settings("seed")
    if table is None:
        yield (
            "Without a table of scenarios",
            settings("columns", "losses", "reserves", "means", "folds"),
        )
        if model.scenarios.copula != "t":
            yield "Without a t distribution", settings("degrees_of_freedom")
        return

    def has_column(column: Callable[[str], str], name: str, _: object) -> bool:
        return column(name) in table.columns

    is_used = _plans_on_scenarios(model)
    replaced = ["correlations"] if is_used and has_correlations else []
    replaced += settings("count", "copula", "degrees_of_freedom")
    # The third moment enters the Normal Power model, and the Normal Power premium of a ruin limit.
    needs_third = model.risk_model == "normal_power" or limits.ruin_probability is not None
    for kind, keys, shape, column in (
        ("lines", ("loss_ratio", "loss_cv"), (*_SHAPE, "degrees_of_freedom"), str),
        ("lines", ("reserve_cv", "reserve_development"), _RESERVE_SHAPE, reserves_of),
        ("assets", _RETURN, (*_SHAPE, "degrees_of_freedom"), str),
        ("other_risks", ("standard_deviation",), ("distribution",), str),
    ):
        unused = (*keys, *shape) if is_used else () if needs_third else shape
        replaced += _each(model, kind, *unused, where=partial(has_column, column))
    yield "Beside a table of scenarios", replaced
    if is_used:
        factors = [key for name, key in FACTORS.items() if name in table.columns]
        yield "Beyond letting in its column of scenarios", _stated(model, *factors)


def _of_the_shapes(model: Model) -> Iterator[Case]:
    lines = partial(_each, model, "lines")
    shapes = lines(*_SHAPE, where=lambda _, x: x.loss_cv == 0)
    shapes += lines(*_RESERVE_SHAPE, where=lambda _, x: x.reserves and not x.reserve_cv)
    shapes += _each(model, "assets", *_SHAPE, where=lambda _, x: x.volatility == 0)
    yield "Without any risk to shape", shapes

    def has_no_t(_: str, entry: BaseModel) -> bool:
        shapes = (getattr(entry, key, None) for key in ("distribution", "reserve_distribution"))
        return "student_t" not in shapes

    for kind in ("lines", "assets"):
        yield "Without a t distribution", _each(model, kind, "degrees_of_freedom", where=has_no_t)


def _of_the_formulas(model: Model) -> Iterator[Case]:
    limits, assets = model.limits, partial(_each, model, "assets")
    if (formula := limits.solvency_ii) is None:
        unused = _each(model, "lines", "segment", "foreign_currency")
        unused += assets("credit_step", "spread_duration", "foreign_currency")
        yield "Without limits.solvency_ii", unused
        if model.stresses:
            yield "Without limits.solvency_ii or the usual stresses", assets("asset_class")
    else:
        yield from _of_the_standard_formula(model, formula)
    if not charging_assets(model):
        yield "With no formula that charges assets", _stated(model, "opening_investments")
    for key in MODULES:
        if (filing := getattr(limits, key)) and not filing.filed:
            keys = ["anchor", "filed_rules"] if key == "solvency_ii" else ["anchor"]
            yield "With nothing filed", _stated(filing, *keys, under=f"limits.{key}.")
    if limits.rbc and not limits.rbc.operational_risk:
        yield "Without operational_risk", _stated(limits.rbc, "life_c4a", under="limits.rbc.")
    stated = (key for key in ("rbc", "rating") if getattr(limits, key))
    formulas: dict[Path, Any] = {("limits", key): getattr(limits, key) for key in stated}
    yield "With fewer than two charges under its root", list(_lone_correlations(formulas))


def _of_the_standard_formula(model: Model, formula: StandardFormula) -> Iterator[Case]:
    assets = partial(_each, model, "assets")
    keys = partial(_stated, formula, under="limits.solvency_ii.")
    steps = assets("credit_step", where=lambda _, x: x.asset_class not in RATED_CLASSES)
    terms = assets("spread_duration", where=lambda _, x: x.asset_class not in SPREAD_CLASSES)
    yield "In this asset class", steps + terms
    adjusted = {*EQUITY_CLASSES} - {*LONG_TERM_CLASSES}
    if not adjusted & {x.asset_class for x in model.assets.values()}:
        yield "Without equities", keys("symmetric_adjustment")
    if formula.rules == 2024 or not formula.np_adjustment:
        yield "Where the 80% does not go by segment", keys("np_cover")


def _lone_correlations(charges: Mapping[Path, ChargeKeys]) -> Iterator[str]:
    for path, charge in charges.items():
        inner = {(*path, "charges", name): x for name, x in charge.charges.items()}
        inside = [name for name, x in charge.charges.items() if not x.outside]
        inside = [name for name in inside if (*path, fold(name)) != _NAIC_OUTSIDE]
        if not inside[1:]:
            yield from _stated(charge, "correlation", under=".".join(path) + ".")
        yield from _lone_correlations(inner)
