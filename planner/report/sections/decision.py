"""The decision on one page."""

from collections.abc import Iterable, Iterator

from planner.company.names import listing
from planner.optimization.objectives import objective_info
from planner.planning.fixed_decisions import fixed_bounds, limits_broken
from planner.planning.moves import shares_moved
from planner.planning.notes import assumed_limits, failed_checks
from planner.planning.plan import Plan, notes_of, workings_of, years_of
from planner.report.books import check_name
from planner.report.formats import stated
from planner.report.sections.break_even import closest_call_in_words
from planner.report.sections.caution import caution_headline, has_caution
from planner.report.sections.key_figures import key_figures, profit_label
from planner.report.sections.moves import (
    assets_sentences,
    capital_sentences,
    limits_sentences,
    lines_sentences,
    reinsurance_sentences,
)
from planner.report.sections.nearest import shortfall_in_words
from planner.report.sections.projection import projection_headline
from planner.report.sections.rates import has_rates, rates_headline
from planner.report.sections.risk import bad_year, ruin_in_words
from planner.report.sections.solvency import ratio_names
from planner.report.sections.stability import (
    gain_sentence,
    sure_moves_in_words,
    without_plan_sentence,
)
from planner.report.sections.stresses import breaches_sentence, stress_headline
from planner.report.sections.warnings import warnings_of
from planner.report.sections.years import years_headline
from planner.report.units import (
    limit_cell,
    limit_unit,
    objective_in_words,
    stated_cell,
)
from planner.report.view import Section, Table, figures, section, table
from planner.report.words import (
    board_money,
    counted,
    in_words,
    limits_in_words,
    lower_first,
    without_addresses,
)
from planner.studies.board import BoardPack

_MOST_QUOTED = 700
"""The characters of warnings that fit the page. The appendix has the rest."""
_SAID_ELSEWHERE = (
    *("breaks", "no_today", "assumed", "broken_out_of_sample", "broken_off_model"),
    *("not_convex", "nonlinear_treaty", "unproved_decisions"),
)
"""The codes of warnings that other sentences of the page cover."""


def decision_section(pack: BoardPack) -> Section:
    plan = pack.plan
    decided: dict[str, dict[str, Iterable[str]]] = {
        "lines": {
            "Lines": lines_sentences(plan),
            "Prices": [f"{rates_headline(plan)}."] if has_rates(plan) else [],
        },
        "assets": {"Investments": assets_sentences(plan)},
        "reinsurance": {"Reinsurance": reinsurance_sentences(plan)},
    }
    points = {
        "No plan": _no_plan(pack),
        "Years": _years(pack),
        **{name: x for part in shares_moved(plan) for name, x in decided[part].items()},
        "Capital": capital_sentences(plan),
        "Cautions": _cautions(pack),
        "Limits": limits_sentences(plan),
        "Risk": [f"{bad_year(plan, pack.distribution)}.", f"{ruin_in_words(plan)}."],
        "Stresses": _stresses(pack),
        "Confidence": _confidence(pack),
    }
    said = ((name, ("\n" if name == "Cautions" else " ").join(x)) for name, x in points.items())
    findings = table("Findings", ["Subject", "Finding"], (row for row in said if row[1]))
    return section(
        "decision",
        "The decision",
        _headline(plan, bool(pack.remarks)),
        (),
        [_figures(plan), findings],
    )


def _headline(plan: Plan, has_locks: bool) -> str:
    money = board_money(plan.company)
    today = plan.today
    objective = objective_info(plan.company)
    if plan.status == "nearest":
        gap = f", and {shortfall_in_words(plan)}" if plan.breaks else ""
        return f"No plan meets every limit. This is the nearest{gap}"
    failed = list(failed_checks(plan))
    doubt = f", but {check_name(plan)} it breaks {limits_in_words(plan, failed)}"
    doubt = doubt if failed else ""
    if today is None:
        result = "profit" if plan.expected_profit >= 0 else "loss"
        result = f"discounted {result}" if plan.basis == "discounted" else result
        return (
            f"The plan expects a {result} of {money(abs(plan.expected_profit))} "
            f"on capital of {money(plan.capital)}{doubt}"
        )
    what = profit_label(plan) if objective.is_profit else f"the {lower_first(objective.label)}"
    what = lower_first(what).replace("expected profit", lower_first(profit_label(plan)))
    before = today.objective
    after = plan.objective
    old, new = (objective_in_words(plan.company, x) for x in (before, after))
    effect = f"{'raises' if after > before else 'lowers'} {what} from {old} to {new}"
    effect = f"leaves {what} at {new}" if old == new else effect
    if failed or has_locks:
        return f"The plan {effect}{doubt}"
    if limits_broken(today):
        return f"The plan brings the company within its limits, and {effect}"
    has_limits = any(not info.is_bound for info in workings_of(plan).limits.values())
    return f"The plan {effect}, within every limit" if has_limits else f"The plan {effect}"


def _figures(plan: Plan) -> Table:
    rows = key_figures([plan.today, plan])
    if len(names := ratio_names(plan)) > 1:  # a board reads the regulator's first
        rows = [row for row in rows if row[0].value != names.get("solvency")]
    title = f"At a glance: year {plan.year}" if plan.horizon else "At a glance"
    return table(title, ["Figure", *figures("Today", "Plan")], rows)


def _years(pack: BoardPack) -> Iterator[str]:
    if pack.plan.horizon:
        yield f"{years_headline(pack.plan)}."
    if pack.projection:
        yield f"{projection_headline(pack.projection)}."
    if years_of(pack.plan)[1:]:
        yield "The moves below are those of year 1."


def _stresses(pack: BoardPack) -> Iterator[str]:
    if pack.stresses:
        yield from (f"{stress_headline(pack.stresses)}.", breaches_sentence(pack.stresses))


def _confidence(pack: BoardPack) -> Iterator[str]:
    """Sentences on how sure the plan is. Profit is compared with today's only at equal capital."""
    if has_caution(pack.plan):
        yield f"{caution_headline(pack.plan)}."
    is_alike = objective_info(pack.plan.company).holds_capital
    if is_alike and pack.stability and (gain := gain_sentence(pack.stability)):
        yield from (gain, f"{sure_moves_in_words(pack.stability)}.")
    elif pack.challenges and len(pack.challenges.table):
        yield f"{closest_call_in_words(pack.challenges)}."
    if pack.stability and pack.stability.without_plan:
        yield without_plan_sentence(pack.stability)


def _fixed(plan: Plan) -> Iterator[str]:
    limits, fixed = workings_of(plan).limits, fixed_bounds(plan)
    if names := [
        x.name for address, x in limits.items() if address in fixed and x.name and x.side > 0
    ]:
        fixes = listing([*dict.fromkeys(names)], most=4)
        yield f"The model fixes {fixes}, so the plan has no choice there."


def _cautions(pack: BoardPack) -> Iterator[str]:
    plan, company = pack.plan, pack.plan.company
    yield from pack.remarks or _fixed(plan)
    if plan.status == "feasible":
        yield "The plan is not proved to be the best."
    for address, value in failed_checks(plan).items():
        info, money = workings_of(plan).limits[address], board_money(company)
        found = limit_cell(info, value).shown(money)
        limit = stated_cell(info, plan.constraints.limit[address]).shown(money)
        yield (
            f"{check_name(plan).capitalize()} the {in_words(plan, address)} is {found}, "
            f"against a limit of {limit}."
        )
    if assumed := [in_words(company, address) for address in assumed_limits(company)]:
        yield f"No data gives the {listing(assumed)}: the plan rests on what was assumed."
    said = {x.text for code in _SAID_ELSEWHERE for x in notes_of(plan, code)}
    room = _MOST_QUOTED - sum(map(len, pack.remarks))
    warnings = sorted(warnings_of(pack).items(), key=lambda item: item[1].startswith("Frontier"))
    for warning, part in warnings:
        is_omission = part != "Plan" and "left out" in warning.lower()
        if warning not in said and not is_omission and len(warning) <= room:
            room -= len(warning)
            text = without_addresses(plan, warning)
            yield text if part == "Plan" else f"{part}: {text}"
    if count := len(warnings):
        yield f"The appendix has {'all ' if count > 1 else ''}{counted(count, 'warning')} in full."


def _no_plan(pack: BoardPack) -> Iterator[str]:
    if (error := pack.no_plan) is None:
        return
    yield f"There is a conflict in {limits_in_words(pack.plan, error.conflict)}."
    limits = workings_of(pack.plan).limits
    cures = []
    for x in (cure for cure in error.cures if cure.gives_plan):
        unit = limit_unit(limits[x.address]) if x.address in limits else x.unit
        cures.append(f"{in_words(pack.plan, x.address)} at {stated(x.needed, unit)}")
    if cures:
        yield f"Any one of these would give a plan: {listing(cures, 'or', most=4)}."
