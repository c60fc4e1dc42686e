"""A plan on about one screen."""

import textwrap

from rich.console import Console
from rich.text import Text

from planner.optimization.plan import Plan
from planner.report import sentences
from planner.report.book_tables import risk_table, sizes_table
from planner.report.price_tables import ledger_parts, limits_table

_TITLES = {"optimal": "optimal plan", "feasible": "feasible plan", "evaluated": "today's book"}


def show_plan(plan: Plan) -> None:
    company = plan.company
    units = f", in {company.units}" if company.units else ""
    parts: list[Text | str] = [sentences.headline(plan), "", sizes_table(plan)]
    parts += ["A line's return is its underwriting result over its premium.", ""]
    parts += [risk_table(plan), *sentences.sampling_sentences(plan), "", limits_table(plan)]
    if not plan.ledger.empty:
        parts += [*sentences.price_sentences(plan), *sentences.capital_sentences(plan)]
        parts += ["", *ledger_parts(plan)]
    console = Console(highlight=False, soft_wrap=True)
    console.print(Text(f"{company.name or 'Model'}: {_TITLES[plan.status]}{units}", style="bold"))
    for part in parts:
        console.print(Text(textwrap.fill(part, console.width)) if isinstance(part, str) else part)
