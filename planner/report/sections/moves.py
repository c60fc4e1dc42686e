"""What a plan changes and what holds it back, in a few sentences."""

from collections.abc import Iterator, Sequence

from planner.company.names import listing
from planner.planning.fixed_decisions import limits_broken
from planner.planning.limited_by import priced_limits
from planner.planning.moves import moves, sizes
from planner.planning.plan import Plan, breaking
from planner.report.formats import rate
from planner.report.prices import quote
from planner.report.sections.limits import binding_sentence
from planner.report.words import (
    board_money,
    limits_in_words,
)

_MOST_NAMED = 4
_LARGE_SHIFT = 0.03
_MOST_SHIFTS = {"assets": 14, "reinsurance": 6}


def lines_sentences(plan: Plan) -> Iterator[str]:
    money = board_money(plan.company)
    frame = sizes(plan, "lines")
    moved = moves(plan, "lines")
    if plan.today is None:
        written = frame.plan[frame.plan > 0].sort_values(ascending=False)
        named = _largest(
            [f"{money(x)} of {n}" for n, x in written.items()], [*map(money, written)], _MOST_NAMED
        )
        yield f"Write {named}." if named else "Write no business."
        yield "The model states no book for today, so there is nothing to compare."
        return
    opened, closed = moved.today == 0, moved.plan == 0
    kept = moved[~opened & ~closed]
    for verb, rows in {
        "Grow": kept[kept.change > 0],
        "Shrink": kept[kept.change < 0],
        "Start writing": moved[opened],
        "Stop writing": moved[closed],
    }.items():
        amounts = [money(abs(x)) for x in rows.change]
        phrases = [
            f"{name} ({amount})" if not (x.today and x.plan) else f"{name} by {rate(abs(x.growth))}"
            for (name, x), amount in zip(rows.iterrows(), amounts, strict=True)
        ]
        if phrases:
            yield f"{verb} {_largest(phrases, [f'{x} of premium' for x in amounts], _MOST_NAMED)}."
    if moved.empty:
        yield f"Keep every line as it is, at {money(frame.plan.sum())} of premium in all."
    else:
        yield f"Total premium goes from {money(frame.today.sum())} to {money(frame.plan.sum())}."


def _shifts(plan: Plan, part: str) -> str:
    """Every large move in weight or share is named."""
    moved = moves(plan, part)
    phrases = [f"{n} from {rate(x.today)} to {rate(x.plan)}" for n, x in moved.iterrows()]
    points = [f"{100 * abs(x):.1f} points" for x in moved.change]
    large = int((moved.change.abs() >= _LARGE_SHIFT).sum())
    return _largest(phrases, points, min(max(_MOST_NAMED, large), _MOST_SHIFTS[part]))


def _holdings(plan: Plan, part: str, word: str) -> str:
    held = sizes(plan, part).plan.sort_values(ascending=False)
    phrases = [f"{rate(x)} {word} {name}" for name, x in held[held > 0].items()]
    return _largest(phrases, [*map(rate, held)], _MOST_SHIFTS[part])


def assets_sentences(plan: Plan) -> Iterator[str]:
    if not plan.assets.amount.any():
        return
    if plan.today is None:
        yield f"Hold {_holdings(plan, 'assets', 'in')}."
    else:
        yield (
            f"Move {shifts}."
            if (shifts := _shifts(plan, "assets"))
            else "Keep today's investments."
        )


def reinsurance_sentences(plan: Plan) -> Iterator[str]:
    if plan.reinsurance.empty:
        return
    if shifts := _shifts(plan, "reinsurance"):
        yield f"Change the share placed of {shifts}."
    elif held := _holdings(plan, "reinsurance", "of"):
        yield f"Place {held}{', as today' if plan.today else ''}."
    else:
        yield "Buy none of the cover on offer."


def capital_sentences(plan: Plan) -> Iterator[str]:
    money = board_money(plan.company)
    if money(plan.dividend + plan.injection) != money(0):
        move = "Pay out" if plan.dividend else "Raise"
        yield f"{move} {money(plan.dividend + plan.injection)}, and hold {money(plan.capital)}."


def limits_sentences(plan: Plan) -> Iterator[str]:
    if plan.today and (wrong := limits_broken(plan.today)):
        first = min(breaking(plan.today, address).year for address in wrong)
        when = f", first in year {first}" if first > plan.today.year else ""
        yield f"Today's book breaks {limits_in_words(plan, wrong)}{when}."
    yield f"{binding_sentence(plan)}."
    for info in priced_limits(plan)[:1]:
        yield quote(plan, info.address).sentence


def _largest(phrases: list[str], sizes: Sequence[str], most: int) -> str:
    """The first phrases, and how large the rest can be. `sizes` falls, with one for each phrase."""
    if len(phrases) > most + 1:
        rest = f"{len(phrases) - most} more (at most {sizes[most]} each)"
        phrases = [*phrases[:most], rest]
    if len(phrases) > 2 and any(", " in phrase for phrase in phrases):
        return f"{'; '.join(phrases[:-1])}; and {phrases[-1]}"
    return listing(phrases, most=len(phrases))
