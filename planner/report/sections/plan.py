"""The sections of a plan or an evaluated book, and its summary."""

from collections.abc import Iterator

from planner.company.names import listing
from planner.optimization.objectives import objective_info
from planner.planning.diagnosis.explain import breach_in_words
from planner.planning.notes import failed_checks
from planner.planning.plan import Plan, years_of
from planner.report.books import check_name, title
from planner.report.formats import MoneyFormat, rate
from planner.report.sections.assets import assets_section
from planner.report.sections.catastrophes import catastrophes_section
from planner.report.sections.caution import caution_section, has_caution
from planner.report.sections.ledger import ledger_section
from planner.report.sections.limits import limits_section
from planner.report.sections.lines import lines_section
from planner.report.sections.rates import has_rates, rates_section
from planner.report.sections.reinsurance import reinsurance_section
from planner.report.sections.risk import risk_section
from planner.report.sections.solvency import ratio_sentences
from planner.report.sections.statement import statement_section
from planner.report.sections.years import years_section
from planner.report.view import Section, View, section


def plan_view(plan: Plan) -> View:
    return View(title(plan), plan_sections(plan), MoneyFormat(plan.company.capital), plan.warnings)


def plan_sections(plan: Plan) -> list[Section]:
    found = [_summary(plan), *([caution_section(plan)] if has_caution(plan) else [])]
    found += [*([years_section(plan)] if plan.horizon else []), lines_section(plan)]
    found += [*([rates_section(plan)] if has_rates(plan) else []), assets_section(plan)]
    found += [] if plan.reinsurance.empty else [reinsurance_section(plan)]
    found += [] if plan.pml.empty else [catastrophes_section(plan)]
    found += [statement_section(plan), risk_section(plan), limits_section(plan)]
    return found if plan.ledger.empty else [*found, ledger_section(plan)]


def _summary(plan: Plan) -> Section:
    money = MoneyFormat(plan.company.capital)
    tax = " after tax" if plan.company.tax_rate else ""
    profit = f"In year {plan.year}, expected profit" if plan.horizon else "Expected profit"
    text = f"{profit} is {money(plan.expected_profit)}"
    if plan.today is not None:
        gain = plan.expected_profit - plan.today.expected_profit
        word = "less" if gain < -1e-9 * plan.company.capital else "more"
        text += f", {money(abs(gain))} {word} than today's"
    text += f": {rate(plan.raroc)}{tax} on capital of {money(plan.capital)}"
    if plan.status == "nearest":
        text = f"No plan meets every limit. {breach_in_words(plan)} {text}"
    return section("summary", "Summary", text, remarks(plan))


def remarks(plan: Plan, with_ratios: bool = True) -> tuple[str, ...]:
    """The paragraph under the summary's finding, if there is anything to say."""
    said = " ".join(_remarks(plan, MoneyFormat(plan.company.capital), with_ratios))
    return (said,) if said else ()


def _remarks(plan: Plan, money: MoneyFormat, with_ratios: bool) -> Iterator[str]:
    if (objective := objective_info(plan.company)).charged_for and not plan.horizon:
        today = f" (today: {money(plan.today.objective)})" if plan.today else ""
        value = f"its {objective.name} is {money(plan.objective)}{today}"
        yield f"Less the cost of {objective.charged_for}, {value}."
    if plan.dividend or plan.injection:
        move = "a dividend" if plan.dividend else "an injection"
        yield f"That capital is after {move} of {money(plan.dividend + plan.injection)}."
    if with_ratios:
        yield from ratio_sentences(plan)
    if years_of(plan)[1:]:
        yield f"Only the years, the statements and the limits' prices go beyond year {plan.year}."
    if failed := list(failed_checks(plan)):
        yield f"{check_name(plan).capitalize()}, it breaks {listing(failed)}."
