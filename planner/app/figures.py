"""What is always in view: three books side by side, what they break, and what each lock costs."""

from collections.abc import Iterator, Mapping

from planner.app.grids import Json
from planner.app.locks import beyond_bounds, lockables, set_by
from planner.app.session import PlanOrError, Variant, book_of
from planner.company.company import paths_in
from planner.company.names import listing
from planner.company.numbers import BadValueError
from planner.company.values import change
from planner.errors import Cure, InfeasibleError
from planner.optimization.objectives import objective_info
from planner.planning.notes import failed_checks
from planner.planning.plan import Plan, notes_of, when_broken, workings_of, years_of
from planner.progress import during
from planner.report.books import check_name
from planner.report.formats import MoneyFormat, is_missing, stated
from planner.report.glossary import GLOSSARY, terms_in
from planner.report.sections.key_figures import key_figures
from planner.report.units import limit_cell, limit_unit, objective_kind
from planner.report.view import Cell, CellKind
from planner.report.words import board_money, in_words, limits_in_words
from planner.risk.limits.info import in_year


def figures_of(variant: Variant) -> Json:
    """The optimum's are left blank if it is yet to be planned."""
    answer = variant.answer
    optimum = variant.free.baseline() if variant.free.has_baseline else None
    books = {
        "Today": variant.today,
        _heading("Your plan", answer): book_of(answer),
        _heading("Optimum", optimum): None if optimum is None else book_of(optimum),
    }
    money, own = board_money(variant.company), book_of(answer)
    rows = key_figures(list(books.values()))
    wrong = _verdict(variant)
    is_proved = all(book.status != "feasible" for book in books.values() if book)
    doubt = "" if is_proved else " The search proves no optimum."
    return {
        "headings": list(books),
        "rows": [[name.value, *(x.shown(money) or "–" for x in cells)] for name, *cells in rows],
        "meanings": {str(name.value): _meaning(str(name.value)) for name, *_ in rows},
        "is_within_limits": not wrong,
        "verdict": wrong or f"Your plan meets every limit.{doubt}",
        "sizes": _sizes(variant, list(books.values()), money),
        "breaks": list(_breaks(variant, books)),
        "no_plan": None if isinstance(answer, Plan) else _no_plan(variant, answer),
        "warnings": list(own.warnings if own else variant.company.warnings),
        "command": variant.command,
    }


def lock_costs(variant: Variant) -> Iterator[str]:
    """A sentence on the user's decisions together, and then one on each, from a plan without it."""
    own, optimum, locks = variant.answer, variant.free.baseline(), variant.locks
    if not (isinstance(own, Plan) and isinstance(optimum, Plan)):
        return
    if variant.edits.as_typed:
        yield f"Against the optimum, the plan as typed {_effect(variant, own, optimum)}."
        return
    if locks[1:]:
        yield f"The whole set of locks {_effect(variant, own, optimum)}."
    for count, lock in enumerate(locks, 1):
        with during(f"Pricing lock {count} of {len(locks)}"):
            freed = variant.locked([x for x in locks if x != lock]).baseline()
        effect = (
            _effect(variant, own, freed) if isinstance(freed, Plan) else "is needed for any plan"
        )
        when = " from year 1" if lock.decision.year == 1 and years_of(own)[1:] else ""
        yield f"The lock on {lock.decision.label}{when} {effect}."


def by_hand(variant: Variant) -> Iterator[str]:
    """What the reader of a version's pack must know of its locks, or of its plan as typed."""
    if variant.edits.as_typed:
        profit = board_money(variant.company)(variant.plan.expected_profit)
        yield (
            "This pack shows the optimum, and not the plan that was typed, which expects a profit "
            f"of {profit}."
        )
    yield from filter(None, [_verdict(variant) if variant.locks else ""])
    yield from lock_costs(variant)


def _effect(variant: Variant, own: Plan, freed: Plan) -> str:
    objective, money = objective_info(own.company), MoneyFormat(own.company.capital)
    cost = (freed.objective - own.objective) * (-1 if objective.is_minimised else 1)
    amount = Cell(abs(cost), objective_kind(own.company)).shown(money)
    is_proved = "feasible" not in (own.status, freed.status)
    if not amount.strip("0.%"):
        return "costs nothing"
    if cost > 0:
        return f"costs {'' if is_proved else 'about '}{amount} of {objective.name}"
    why = "by going beyond a limit"
    if not (is_proved or _verdict(variant)):
        why = "because the search, which proves no optimum, found a better plan this way"
    return f"gains {amount} of {objective.name}, {why}"


def _meaning(name: str) -> str:
    return " ".join(f"{term}: {GLOSSARY[term].text}" for term in terms_in(name))


def _verdict(variant: Variant) -> str:
    """What is wrong with the user's plan, in a line. It is empty if nothing is."""
    if not isinstance(plan := variant.answer, Plan):
        return "There is no plan within the limits." if book_of(plan) else "There is no plan."
    beyond = [] if variant.edits.as_typed else beyond_bounds(variant.company, variant.locks)
    if broken := list(dict.fromkeys([*plan.breaks, *beyond])):
        return f"Your plan breaks {limits_in_words(plan, broken)}."
    if notes_of(plan, "rival_programmes"):
        return "Your plan buys more than one reinsurance programme, and only one can be bought."
    if failed := list(failed_checks(plan)):
        return f"Your plan, {check_name(plan)}, breaks {limits_in_words(plan, failed)}."
    return ""


def _heading(name: str, answer: PlanOrError | None) -> str:
    if answer is None or isinstance(answer, Plan):
        return name
    return f"{name}: none" + (", so the nearest" if book_of(answer) else "")


def _sizes(variant: Variant, books: list[Plan | None], money: MoneyFormat) -> Json:
    """By a row's address, its figure in each book, and for a decision the text that locks it."""
    years = [years_of(book) if book else () for book in books]
    found: Json = {}
    for decision in lockables(variant.company):
        sizes = [decision.size(each[decision.year - 1]) if each else None for each in years]
        kind: CellKind = "money" if decision.is_money else "ratio"
        shown = [Cell(x, kind).shown(money) for x in sizes]
        own = next((x for x in (sizes[1], sizes[0]) if not is_missing(x)), 0.0) or 0.0
        book = years[1] or years[0]
        is_even = not book or decision.is_even(book[decision.year - 1])
        found[decision.address] = {
            "shown": shown,
            "exact": stated(round(own, 9), kind).replace(",", "") if is_even else "",
        }
    for place, each in enumerate(years):
        for year in each:
            values = year.constraints.value.to_dict()
            for address, info in workings_of(year).limits.items():
                if not info.is_bound and address in values:
                    row = found.setdefault(
                        in_year(address, year.year), {"shown": [""] * len(books)}
                    )
                    row["shown"][place] = limit_cell(info, values[address]).shown(money)
    return found


def _breaks(variant: Variant, books: Mapping[str, Plan | None]) -> Iterator[str]:
    today, own, optimum = books.values()
    beyond = [] if variant.edits.as_typed else list(beyond_bounds(variant.company, variant.locks))
    if beyond:
        names = [in_words(variant.company, address) for address in dict.fromkeys(beyond)]
        yield f"Your locks replace the {listing(names, most=6)}."
    named = {
        "Your plan": own,
        "The optimum": None if optimum is own else optimum,
        "Today's book": today,
    }
    for name, book in named.items():
        if book is None:
            continue
        name = f"The nearest to {name.lower()}" if book.status == "nearest" else name
        if book.breaks:
            broken = [in_words(book, x) + when_broken(book, x) for x in book.breaks]
            yield f"{name} breaks the limit on {listing(broken, most=6)}."
        if failed := [in_words(book, x) for x in failed_checks(book) if x not in book.breaks]:
            yield f"{name}, {check_name(book)}, breaks the limit on {listing(failed)}."


def _no_plan(variant: Variant, error: Exception) -> Json:
    if not isinstance(error, InfeasibleError):
        return {"message": str(error), "cures": []}
    locks = {x: lock.decision for lock in variant.locks for x in set_by(variant.company, lock)}

    sources = {x.address.rpartition(".set.")[2]: x.address for x in error.cures}  # in later years
    in_conflict = [sources.get(address, address) for address in error.conflict]

    def words(address: str) -> str:
        if address in locks:
            return f"the lock on {locks[address].label}"
        year, _, own = address.removeprefix("horizon.changes.").rpartition(".set.")
        when = f" from year {year}" if year.isdigit() else ""
        return f"the {in_words(variant.company, own if when else address)}{when}"

    def offered(cure: Cure) -> Iterator[Json]:
        try:
            (path,) = paths_in(variant.company, cure.address)
        except (BadValueError, ValueError):  # the bound of one slice has no key
            return
        lock = locks.get(cure.address)
        if cure.needed is None or (lock and cure.address not in lock.bounds):
            return
        own = paths_in(variant.company, path[-1])[0] if path[-2:-1] == ("set",) else path
        (value,) = change(own, cure.needed).values()
        limits = workings_of(error.nearest).limits if error.nearest else {}
        unit = limit_unit(limits[cure.address]) if cure.address in limits else cure.unit
        verb = "Raise" if cure.needed > cure.stated else "Lower"
        rest = "" if cure.gives_plan else " (another conflict remains)"
        yield {
            "label": f"{verb} {words(cure.address)} to {stated(cure.needed, unit)}{rest}",
            "part": "locks" if lock else "changes",
            "address": lock.address if lock else cure.address,
            "text": str(value),
        }

    conflict = listing(list(dict.fromkeys(map(words, in_conflict))), most=8)
    verdict = "cannot hold together" if error.conflict[1:] else "cannot be met"
    freeing = [
        {"label": f"Free the lock on {x.label}", "part": "locks", "address": x.address, "text": ""}
        for x in dict.fromkeys(locks[address] for address in in_conflict if address in locks)
    ]
    return {
        "message": f"There is no plan: {conflict} {verdict}." if error.conflict else str(error),
        "cures": [x for cure in error.cures for x in offered(cure)] + freeing,
    }
