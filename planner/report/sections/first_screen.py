"""A plan on one screen: the ratios, the decision, the targets, and what limits it."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from planner.errors import PlannerError
from planner.planning.limited_by import limited_by
from planner.planning.moves import sizes
from planner.planning.plan import Plan
from planner.pricing.targeting import line_targets
from planner.report.books import book_heading
from planner.report.formats import stated
from planner.report.sections.key_figures import key_figures
from planner.report.sections.moves import assets_sentences, limits_sentences, reinsurance_sentences
from planner.report.sections.plan import plan_view, remarks
from planner.report.view import (
    Cell,
    Column,
    Section,
    Table,
    View,
    figures,
    from_frame,
    section,
    table,
)
from planner.report.words import brake_in_words, risk_figure

_MOST_LINES = 8
_TARGETS = {
    "combined_ratio": Column("Combined", "ratio"),
    "target_combined_ratio": Column("Target", "ratio"),
    "rate_need": Column("Rate need", "ratio", signed=True),
}


def terminal_view(plan: Plan) -> View:
    """The plan's sections, after a first screen in the place of its summary."""
    view = plan_view(plan)
    summary, *rest = view.sections
    summary = replace(summary, sentences=remarks(plan, with_ratios=False))
    ratios = table(
        "",
        ["Figure", *figures("Today", book_heading(plan))],
        [*key_figures([plan.today, plan]), *_risks(plan)],
    )
    return view._replace(sections=[replace(summary, tables=(ratios,)), _decision(plan), *rest])


def _risks(plan: Plan) -> Iterator[list[str | Cell | None]]:
    """The ruin probability and the EPD ratio, where they are limited, each with its limit."""
    for key in ("ruin_probability", "epd_ratio"):
        if (limit := getattr(plan.company.limits, key)) is not None:
            name = f"{risk_figure(plan.company, key).heading}, limit {stated(limit, 'ratio')}"
            books = plan.today, plan
            yield [name, *(Cell(x.risk[key], "probability") if x else None for x in books)]


def _decision(plan: Plan) -> Section:
    others = [*assets_sentences(plan), *reinsurance_sentences(plan)]
    is_chosen = plan.status != "evaluated"
    sentences = [*others, " ".join(limits_sentences(plan))] if is_chosen else []
    lines = _lines(plan)
    has_targets = _TARGETS["target_combined_ratio"] in lines.columns
    headline = "Premium and target by line" if has_targets else "Premium by line"
    return section("decision", "The decision", headline, sentences, [lines])


def _lines(plan: Plan) -> Table:
    frame, notes = sizes(plan, "lines").join(found := _targets(plan)), []
    frame["limited_by"] = [brake_in_words(limited_by(plan, name)) for name in frame.index]
    if len(frame) > _MOST_LINES:
        size = frame.change.abs() if plan.today else frame.plan
        frame = frame[size.rank(method="first", ascending=False) <= _MOST_LINES]
        what = "largest moves" if plan.today else "largest lines"
        notes.append(f"These are the {_MOST_LINES} {what} of {len(plan.lines)}.")
    if found.target_combined_ratio.notna().any():
        notes.append("Ratios are gross. At its target a line earns its cost of capital.")
        notes.append("Read planner targets before you act on a rate need.")
    columns = {
        "today": Column("Today", "money"),
        "plan": Column(book_heading(plan), "money"),
        **_TARGETS,
        "limited_by": Column("Limited by"),
    }
    return from_frame("", "Line", frame, columns, note=" ".join(notes))


def _targets(plan: Plan) -> pd.DataFrame:
    """Those of `planner targets`, which says what is lacking where there are none."""
    try:
        return line_targets(plan).reindex(columns=[*_TARGETS])
    except PlannerError:
        return pd.DataFrame(columns=[*_TARGETS], dtype=float)
