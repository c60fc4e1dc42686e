"""Sentences and tables on the terminal."""

import textwrap
from collections.abc import Iterable

from rich.console import Console
from rich.text import Text

from planner.optimization.plan import Plan, workings_of

Part = Text | str
"""A table, or a paragraph to be wrapped."""

_BOOKS = {"optimal": "optimal plan", "feasible": "feasible plan", "evaluated": "today's book"}


def title(plan: Plan, subject: str = "") -> str:
    company, book = plan.company, _BOOKS[plan.status]
    book = "management's plan" if workings_of(plan).is_proposal else book
    if subject:
        book = f"{subject} {book}" if plan.status == "evaluated" else f"{subject} the {book}"
    return f"{company.name or 'Model'}: {book}" + (f", in {company.units}" if company.units else "")


class _Console(Console):
    def on_broken_pipe(self) -> None:
        raise BrokenPipeError  # rich would end the program without a word


def show(heading: str, parts: Iterable[Part]) -> None:
    console = _Console(highlight=False, soft_wrap=True)
    console.print(Text(heading, style="bold"))
    for part in parts:
        console.print(Text(textwrap.fill(part, console.width)) if isinstance(part, str) else part)
