"""The gain over today's book with its standard error, and what caution gives up."""

from collections.abc import Iterator

from scipy.special import ndtri

from planner.optimization.objectives import objective_info
from planner.planning.plan import Plan
from planner.report.books import book_name
from planner.report.formats import significant, stated
from planner.report.units import objective_kind
from planner.report.view import Cell, Section, Table, figures, section, table
from planner.report.words import board_money, upper_first

_DUST = 1e-9
_EXPLANATION = (
    "Loss ratios and returns are estimates, so the gain from any move has a standard error. "
    "Caution takes a number of standard errors off the gain before the plan is chosen, so a move "
    "needs evidence. It allows for error in the estimates, and not for the luck of the year, "
    "which the limits on risk look after."
)


def has_caution(plan: Plan) -> bool:
    return bool(plan.caution and plan.caution["gain"] is not None)


def caution_section(plan: Plan) -> Section:
    sentences = [" ".join(_cost(plan))]
    return section(
        "caution", "Caution", caution_headline(plan), sentences, [_gains(plan)], [_EXPLANATION]
    )


def caution_headline(plan: Plan) -> str:
    own, confidence = _figures(plan), stated(_figures(plan)["confidence"], "ratio")
    if not own["standard_error"] and abs(own["gain"]) <= _DUST * plan.company.capital:
        return f"No move from today's book gains with {confidence} confidence"
    gain, error, least = (_shown(plan, own[x]) for x in ("gain", "standard_error", "cautious_gain"))
    if own["cautious_gain"] < 0:
        verb = "gains" if own["gain"] >= 0 else "loses"
        return (
            f"{upper_first(book_name(plan))} {verb} {_shown(plan, abs(own['gain']))} on today's "
            f"book, with a standard error of {error}: a loss of at most "
            f"{_shown(plan, -own['cautious_gain'])} with {confidence} confidence"
        )
    return (
        f"{upper_first(book_name(plan))} gains {gain} on today's book, with a standard error of "
        f"{error}: at least {least} with {confidence} confidence"
    )


def _figures(plan: Plan) -> dict[str, float]:
    return {key: x for key, x in (plan.caution or {}).items() if x is not None}


def _shown(plan: Plan, amount: float) -> str:
    return Cell(amount, objective_kind(plan.company)).shown(board_money(plan.company))


def _cost(plan: Plan) -> Iterator[str]:
    own, objective = _figures(plan), objective_info(plan.company)
    if own["cautious_gain"] < -_DUST * plan.company.capital and plan.today and plan.today.breaks:
        yield "Today's book breaks a limit, so changing nothing is no choice."
    if "gain_without" in own:
        yield (
            f"Caution gives up {_shown(plan, own['gain_without'] - own['gain'])} of expected gain, "
            f"and lowers its standard error from {_shown(plan, own['standard_error_without'])} to "
            f"{_shown(plan, own['standard_error'])}."
        )
    if price := own.get("shadow_price"):
        step = 1 if own["confidence"] <= 0.95 else 0.01
        scale, points = (100, " points") if objective.unit == "ratio" else (1, "")
        cost = significant(-price * scale * step / 100)
        more = "1 point" if step == 1 else f"{step} points"
        yield f"Requiring {more} more confidence costs {cost}{points} of {objective.name}."


def _gains(plan: Plan) -> Table:
    own, kind = _figures(plan), objective_kind(plan.company)
    books = {upper_first(book_name(plan)): (own["gain"], own["standard_error"])}
    if "gain_without" in own:
        books["With no caution"] = own["gain_without"], own["standard_error_without"]
    z = float(ndtri(own["confidence"]))
    rows = [[name, gain, error, gain - z * error] for name, (gain, error) in books.items()]
    sure = f"With {stated(own['confidence'], 'ratio')} confidence"
    columns = figures("Expected gain", "Standard error", sure, kind=kind)
    note = f"The last column is the expected gain less {z:.2f} standard errors."
    return table("The gain over today's book", ["Book", *columns], rows, note=note)
