"""What a reader should know before trusting a plan."""

import math
from collections.abc import Iterator

import pandas as pd

from planner.company.company import Company, keys_of, paths_in
from planner.company.estimates import ASSUMED
from planner.company.names import listing
from planner.optimization.objectives import HighestReturn
from planner.optimization.problem import Problem
from planner.planning.plan import Note, Plan
from planner.risk.limits.info import COMPANY_LIMITS

_MULTIPLIED = 3
_EDGE = 1.5
_OTHER_SIZE = 0.1
_FEW_LAYERS = 3
_FEWEST_DECIDING = 300
_DISAGREES = 1.25
_OFF_FILING = 0.05
"""A difference from a filing that gets a warning, over the largest amount filed."""
_SKEWNESSES = (-0.75, 2.0)
_FORMS = {"normal": "normal", "normal_power": "Normal Power", "lognormal": "lognormal"}


def plan_notes(plan: Plan, problem: Problem) -> Iterator[Note]:
    if not problem.measures:
        text = "No risk limit is set, so the plan ignores risk. Add limits.ruin_probability."
        yield Note("no_risk_limit", text)
    if plan.company.limits.epd_ratio is not None and plan.risk["epd_ratio"] is None:
        yield Note(
            "undefined_epd",
            "The plan has no claims or reserves, so its EPD ratio is undefined. "
            "The limit is taken to allow no deficit, or next to none.",
        )
    if (plan.hurdle_rate or 0.0) > max(_EDGE, 3 * plan.expected_profit / plan.company.capital):
        yield Note(
            "extreme_prices",
            "The limits leave almost no room, so the prices are extreme and hold only for tiny "
            "changes. Try a real change with --set.",
        )
    if isinstance(problem.objective, HighestReturn) and plan.expected_profit < 0:
        yield Note(
            "negative_raroc",
            "Every plan loses money. The highest RAROC then only spreads the loss over the most "
            "capital, which is no guide. Use the objective profit or eva.",
        )
    for name, layers in plan.towers.groupby("treaty"):
        if len(layers) > _FEW_LAYERS:
            yield Note(
                "uneven_tower",
                f"{name} is bought in {len(layers)} layers with different shares. Neighbouring "
                "slices are near substitutes, so the scenarios' noise may decide among them. State "
                "fewer slices, and see how little profit that costs.",
            )
    coverage = COMPANY_LIMITS["tvar"].address
    if plan.constraints.binding.get(coverage) and _is_assumed(plan, coverage):
        yield Note(
            "todays_risk",
            f"{coverage} binds only because calibration set it at today's. The plan is then the "
            "best use of the risk already taken, and that limit's price is of no real requirement.",
        )
    if others := list(problem.activities.other_risks):
        today = sum(line.premium or 0.0 for line in plan.company.lines.values())
        if today and abs(growth := plan.lines.premium.sum() / today - 1) > _OTHER_SIZE:
            yield Note(
                "fixed_other_risks",
                f"Premium moves by {growth:+.0%}, while the losses of {listing(others)} stay as "
                "they are stated. If they grow with the business, restate them and plan again.",
            )
    if multiplied := list(_multiplied_lines(plan)):
        yield Note(
            "free_growth",
            f"The plan more than triples {listing(multiplied, most=5)} at today's loss ratio. "
            "If growth has a cost, state new_business_penalty or adjustment_cost.",
        )


def book_notes(plan: Plan) -> Iterator[Note]:
    yield from _assumptions(plan.company)
    if not _SKEWNESSES[0] <= (skewness := plan.risk.get("skewness") or 0.0) <= _SKEWNESSES[1]:
        yield Note(
            "skewness",
            f"The year's loss has a skewness of {skewness:.2f}, at which Normal Power is not to be "
            "trusted. Use risk_model: scenarios.",
        )
    if (plan.risk.get("solvency_ii") or 0.0) < 0:
        text = "The SCR is negative, so it limits nothing. Check loss_absorption and its units."
        yield Note("negative_scr", text)
    yield from _off_the_filing(plan)
    for name, treaty in plan.reinsurance.iterrows():
        if treaty.expected_recoveries > treaty.ceded_premium:
            ratio = treaty.expected_recoveries / treaty.ceded_premium
            yield Note(
                "cheap_treaty",
                f"{name} is expected to pay back {ratio:.0%} of its premium, which no reinsurer "
                "would offer on this book. Check its price, or let price_follows be expected_loss.",
            )
    if (sampling := plan.sampling) is None:
        return
    for address, deciding in sampling.limits.deciding.items():
        if deciding < _FEWEST_DECIDING:
            yield Note(
                "thin_tail",
                f"Only {deciding:,} of {sampling.scenarios:,} scenarios decide {address}: the tail "
                f"is too thin to trust. Use enough for {_FEWEST_DECIDING}.",
            )
    if (out_of_sample := sampling.out_of_sample) is None:
        return
    form = _FORMS.get(keys_of(plan.company).risk_model)
    if form not in (None, "normal"):
        yield from _disagreement(plan, out_of_sample, f"The {form} closed form")
    limits = plan.constraints
    broken = [
        breach(address, value, limits.limit[address], limits.unit[address])
        for address, value in failed_checks(plan).items()
    ]
    if broken and sampling.risk is None:
        yield Note(
            "broken_off_model",
            f"On the distributions that the model states, this book breaks {listing(broken)}, "
            f"which the {form} model does not see. Use risk_model: scenarios.",
        )
    elif broken:
        yield Note(
            "broken_out_of_sample",
            f"Out of sample the plan breaks {listing(broken)}. "
            "Set scenarios.confidence for a safety margin, or use more scenarios.",
        )


def _off_the_filing(plan: Plan) -> Iterator[Note]:
    for key, rows in plan.filing.groupby("formula", sort=False):
        worst = rows.iloc[int(rows.difference.abs().argmax())]
        if abs(worst.difference) > _OFF_FILING * rows.filed.max():
            advice = f"Look for the cause, or state limits.{key}.anchor: true."
            if rows.anchor.notna().any():
                advice = "The anchor closes the gap, but the plan's movement may be as far out."
            yield Note(
                "off_filing",
                f"Today's book gives {worst.modelled:,.1f} for {worst.module}, against a filed "
                f"{worst.filed:,.1f}. {advice}",
            )


def failed_checks(plan: Plan) -> dict[str, float]:
    """The limits that a book seems to meet but breaks on other scenarios, and its value there.

    A limit counts as broken only if all of the figure's 95% interval is beyond it.
    """
    if plan.sampling is None or (out_of_sample := plan.sampling.out_of_sample) is None:
        return {}
    failed = {}
    for figure in out_of_sample.index.intersection(list(COMPANY_LIMITS)):
        address = COMPANY_LIMITS[figure].address
        is_coverage = COMPANY_LIMITS[figure].side < 0
        # Today's coverage on a closed form is no requirement, and today's book would fail too.
        is_todays = figure == "tvar" and plan.sampling.risk is None and _is_assumed(plan, address)
        if address in plan.constraints.index and address not in plan.breaks and not is_todays:
            stated, value = plan.constraints.limit[address], out_of_sample.value[figure]
            most = plan.capital / stated if is_coverage else stated
            if out_of_sample.low[figure] > most + 1e-9 * abs(most):
                failed[address] = float(plan.capital / value if is_coverage else value)
    return failed


def _is_assumed(plan: Plan, address: str) -> bool:
    return address in keys_of(plan.company).estimates and address in assumed_limits(plan.company)


def breach(address: str, value: float, limit: float, unit: str) -> str:
    """A limit with the figure that breaks it, to as many digits as tell the two apart."""
    scale, sign = (100, "%") if unit == "ratio" else (1, "")
    if math.isnan(value):
        return address
    value, limit = float(scale * value), float(scale * limit)
    digits = next((n for n in range(3, 12) if f"{value:.{n}g}" != f"{limit:.{n}g}"), 12)
    return f"{address} ({float(f'{value:.{digits}g}'):,.12g}{sign} against {limit:,.12g}{sign})"


def _assumptions(company: Company) -> Iterator[Note]:
    """What calibration had to assume of capital and the limits, and what it warned of."""
    if names := assumed_limits(company):
        yield Note(
            "assumed",
            f"No data gives {listing(names)}, and the plan rests on what was assumed. "
            "State the company's own.",
        )
    for warning in keys_of(company).calibration_warnings:
        yield Note("calibration", f"From calibration: {warning}")


def assumed_limits(company: Company) -> list[str]:
    """The addresses of capital, tax and the limits, where they are still as calibration assumed."""
    if not keys_of(company).estimates:
        return []
    table = company.estimates
    assumed = table.index[table.source.astype(str).str.startswith(ASSUMED) & ~table.selected]
    return [x for x in assumed if paths_in(company, x)[0][0] in ("capital", "tax_rate", "limits")]


def _disagreement(plan: Plan, simulated: pd.DataFrame, form: str) -> Iterator[Note]:
    exact, (value, low, high) = plan.risk["epd_ratio"], simulated.loc[["epd_ratio"]].iloc[0]
    if exact is not None and (low > _DISAGREES * exact or exact > _DISAGREES * high):
        yield Note(
            "closed_form",
            f"{form} {'under' if value > exact else 'over'}states this book's deficit: it gives an "
            f"EPD ratio of {100 * exact:.3g}%, and a simulation with the stated CVs "
            f"{100 * value:.3g}%. To measure on the simulation, use risk_model: scenarios.",
        )


def _multiplied_lines(plan: Plan) -> Iterator[str]:
    for name, line in plan.company.lines.items():
        grows_freely = not (line.new_business_penalty or line.adjustment_cost)
        most = max(_MULTIPLIED * (line.premium or 0.0), line.min_premium)
        if line.premium and grows_freely and plan.lines.premium[name] > most:
            yield name
