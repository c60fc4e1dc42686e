"""What the new plan does under each stress."""

import math
from collections.abc import Iterator

from planner.company.names import listing
from planner.planning.decided import Decided
from planner.planning.plan import Plan
from planner.report.formats import rate
from planner.report.view import Cell, Table, figures, table
from planner.report.words import board_money
from planner.studies.remedies import largest_changes, new_plan, remedy, unstressed
from planner.studies.stresses import Stresses
from planner.studies.striking import UNSTRESSED

_PARTS = {
    "capital": "capital",
    "line": "premiums",
    "treaty": "reinsurance",
    "asset": "the asset mix",
}
_MOST_NAMED = 6


def largest_changes_in_words(result: Stresses) -> list[str]:
    """A phrase for each kind of decision that any remedy changes, with the most that it does."""
    money, changes = board_money(result.plan.company), largest_changes(result)
    parts = []
    for kind in (kind for kind in _PARTS if kind in changes):
        x = changes[kind]
        way = "more" if x.total > 0 else "less"
        size = f"by up to {100 * abs(x.replanned - x.held):.1f} points, in {x.name}"
        if kind == "capital":
            size = f"up to {money(abs(x.total))} {way}"
        elif kind == "line":
            premium = unstressed(result, x.stress).lines.premium.sum()
            share = rate(abs(x.total) / (premium or math.nan))
            size = "between lines" if share == rate(0) else f"up to {share} {way} in all"
        parts.append(f"{_PARTS[kind]} ({size})")
    return parts


def remedy_in_words(result: Stresses, stress: str) -> str:
    """Every kind of decision that changes under a stress, each with its largest moves."""
    moves = remedy(result, stress)
    clauses = []
    for kind, words in _PARTS.items():
        shown = board_money(result.plan.company) if kind in ("capital", "line") else rate
        own = moves[moves.kind == kind]
        steps = [
            f"{name + ' ' if kind != 'capital' else ''}{shown(old)} to {shown(new)}"
            for name, old, new in zip(own.name, own.held, own.replanned, strict=True)
            if shown(old) != shown(new)
        ]
        if len(own):
            clauses.append(f"{words} ({listing(steps, most=_MOST_NAMED) or 'slightly'})")
    return listing(clauses)


def new_plans_table(result: Stresses) -> Table:
    """The table of each decision that any stress changes."""
    plans = dict(_beside_unstressed(result))
    books = [Decided.of(plan) for plan in plans.values()]
    moved = set(zip(result.remedies.kind, result.remedies.name, strict=True))
    rows: list[list[object]] = []
    if ("capital", "capital") in moved:
        rows.append(["Capital", *(x.capital for x in books)])
    for kind, part in (("line", "premiums"), ("treaty", "shares"), ("asset", "weights")):
        for name in (x for x in getattr(Decided.of(result.plan), part) if (kind, x) in moved):
            sizes = (getattr(x, part).get(name) for x in books)
            rows.append([name, *(Cell(x, "money" if kind == "line" else "ratio") for x in sizes)])
    note = (
        "Lines are premiums, treaties are shares placed, and assets are shares of investments. "
        "Each column is one plan: a part of it alone may not restore the limits. A shock moves "
        "asset weights, so going back to the same weights is a trade too."
    )
    if result.plan.horizon:
        rows.insert(0, ["Year", *(Cell(x.year, "stated") for x in plans.values())])
    columns = figures(*plans, kind="money")
    return table("The new plan under each stress", ["Decision", *columns], rows, note=note)


def _beside_unstressed(result: Stresses) -> Iterator[tuple[str, Plan]]:
    """Each new plan under its heading, after the unstressed plan of the same year."""
    for name in result.table.year.iloc[1:].sort_values(kind="stable").index:
        if plan := new_plan(result, name):
            before = unstressed(result, name)
            yield UNSTRESSED if before.year == 1 else f"{UNSTRESSED}, year {before.year}", before
            yield name, plan
