"""The decisions that a user may make by hand, and the changes that hold a plan to them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from planner.app.edits import Typed, from_year
from planner.company.company import Company, keys_of, unsliced_keys_of
from planner.company.keys import quantities as q
from planner.company.keys.treaties import Slice, Treaty
from planner.company.later_changes import by_year
from planner.company.names import listing
from planner.company.numbers import BadValueError
from planner.company.slices import slices_of, slices_within
from planner.company.values import Changes, change, number_at
from planner.errors import Fault, InputError, Path
from planner.optimization.objectives import objective_info
from planner.optimization.problem import Problem
from planner.planning.plan import Plan
from planner.report.words import key_words
from planner.risk.limits.info import in_year
from planner.studies.holding import buying, free_quotes, pinned

_READERS: dict[str, Callable[[object], float]] = {
    "premium": q.Amount(),
    "rate_change": q.CHANGE,
    "weight": q.Ratio(-100, 100, plausible=1),
    "share": q.Ratio(0, 1),
    "capital": q.Amount(strict=True),
}
_AS_TYPED = 1e-5
"""A box locks a decision to six digits, which may be just past the bound that it is at."""
_OF_DEMAND = ("elasticity", "demand_curve", "min_rate_change", "max_rate_change")


@dataclass(frozen=True)
class Lockable:
    """One decision, from one year on."""

    owner: Path
    """A line, an asset, a treaty or one of its quotes. It is empty for capital."""
    key: str
    year: int

    @property
    def address(self) -> str:
        return in_year(
            ".".join((*self.owner, self.key)) if self.owner else "capital held", self.year
        )

    @property
    def name(self) -> str:
        return ": ".join(self.owner[1::2]) or "Capital held"

    @property
    def label(self) -> str:
        is_said = not self.owner or self.name.endswith(" share")
        words = self.name if is_said else f"{self.name} {key_words(self.key)}"
        return words if self.year == 1 else f"{words} from year {self.year}"

    @property
    def is_money(self) -> bool:
        return self.key in ("premium", "capital")

    def bound(self, end: str) -> Path:
        """The path of its `min` or `max`."""
        return (*self.owner, f"{end}_{self.key}")

    @property
    def bounds(self) -> list[str]:
        """The addresses that set both, from its year on."""
        return [from_year(".".join(self.bound(end)), self.year) for end in ("min", "max")]

    def slices(self, company: Company) -> dict[str, Slice]:
        """Those of a layer, or of one of its quotes. Any other decision has none."""
        if self.key != "share":
            return {}
        _, name, *quote = self.owner
        found = slices_of(keys_of(company), name)
        quotes = unsliced_keys_of(company).reinsurance[name].quotes
        return slices_within(found, quotes[quote[-1]]) if quote else found

    def is_even(self, year: Plan) -> bool:
        """Whether all of its slices have one share in that book, so that a lock can hold it."""
        slices = list(self.slices(year.company))
        return not slices or bool(np.ptp(year.reinsurance.share[slices]) < _AS_TYPED)

    def size(self, year: Plan) -> float | None:
        """What that year's book has of it. A layer in slices has their mean share, by limit."""
        if not self.owner:
            return year.capital
        kind, name = self.owner[:2]
        sizes = getattr(year, kind)[self.key]
        if slices := self.slices(year.company):
            return float(
                np.average(sizes[list(slices)], weights=[x.limit for x in slices.values()])
            )
        return float(sizes[name]) if name in sizes else None


class Lock(NamedTuple):
    decision: Lockable
    size: float


def lockables(company: Company) -> Iterator[Lockable]:
    keys, objective = unsliced_keys_of(company), objective_info(company)
    for year in range(1, keys.horizon.years + 1 if keys.horizon else 2):
        for name, line in keys.lines.items():
            yield Lockable(("lines", name), "premium", year)
            if line.elasticity:
                yield Lockable(("lines", name), "rate_change", year)
        yield from (Lockable(("assets", name), "weight", year) for name in keys.assets)
        for name, treaty in keys.reinsurance.items():
            if year == 1 or not treaty.is_on_reserves:
                yield Lockable(("reinsurance", name), "share", year)
            quotes = (("reinsurance", name, "quotes", label) for label in treaty.quotes)
            yield from (
                x for owner in quotes if (x := Lockable(owner, "share", year)).slices(company)
            )
        if not objective.holds_capital:
            yield Lockable((), "capital", year)


def read_locks(company: Company, typed: Typed) -> list[Lock]:
    """The locks, earliest year first. Raises InputError at the address of each that is at fault."""
    known = {x.address: x for x in lockables(company)}
    locks, faults = [], []
    for address, text in typed.items():
        if address not in known:
            faults.append(Fault((address,), "is no decision of this model", "Remove the lock."))
            continue
        try:
            locks.append(Lock(known[address], _READERS[known[address].key](text)))
        except BadValueError as error:
            faults.append(Fault((address,), error.cause, error.remedy))
    if faults:
        raise InputError(faults)
    return sorted(locks, key=lambda lock: lock.decision.year)


def holding(company: Company, locks: Sequence[Lock]) -> Changes:
    """The changes under which the plan makes these decisions, and optimises the others."""
    changes: Changes = {}
    _refuse_rivals(company, locks)
    for lock in locks:
        decision = lock.decision
        if decision.key == "premium" and keys_of(company).holds_premiums:
            remedy = "Evaluate the plan as typed, or choose another objective."
            raise InputError([Fault((decision.address,), "is held at today's", remedy)])
        changes = _settled(company, lock) | changes
        changes |= _from(decision.year, pinned(decision.owner, decision.key, lock.size))
    return changes


def set_by(company: Company, lock: Lock) -> Iterator[str]:
    """The address of each limit that a lock sets, as a conflict would name it."""
    decision = lock.decision
    yield from holding(company, [lock])
    for name in decision.slices(company):
        yield from Lockable(("reinsurance", name), "share", decision.year).bounds


def proposing(company: Company, locks: Sequence[Lock]) -> Changes:
    """The changes that make these decisions, with today's others, management's own plan."""
    keys = unsliced_keys_of(company)
    changes: Changes = {"proposal": None} if keys.proposal else {}
    for kind, key in (("lines", "premium"), ("assets", "weight"), ("reinsurance", "share")):
        stated = (
            n for n, x in getattr(keys, kind).items() if getattr(x, f"proposed_{key}") is not None
        )
        changes |= dict.fromkeys(f"{kind}.{name}.proposed_{key}" for name in stated)
    for name, layer in keys.reinsurance.items():
        stated = (n for n, x in layer.quotes.items() if x.proposed_share is not None)
        changes |= dict.fromkeys(f"reinsurance.{name}.quotes.{n}.proposed_share" for n in stated)
    rows: dict[str, Changes] = {}
    for decision, size in locks:
        owner, year = decision.owner, decision.year
        if not owner:
            remedy = "Optimise the rest, or change the company's capital."
            raise InputError([Fault((decision.address,), "cannot be evaluated as typed", remedy)])
        if decision.key == "rate_change":
            changes |= dict.fromkeys(".".join((*owner, key)) for key in _OF_DEMAND)
            changes |= _from(year, change((*owner, decision.key), size))
        elif keys.horizon:
            (value,) = change((*owner[:2], decision.key), size).values()
            for name in decision.slices(company) if owner[2:] else owner[1:]:
                rows.setdefault(f"{owner[0]}.{name}.{decision.key}", {})[f"year_{year}"] = value
        else:
            changes |= change((*owner, f"proposed_{decision.key}"), size)
    return changes | ({"proposal": rows} if rows else {})


def with_demand(problem: Problem, locks: Sequence[Lock]) -> list[Lock]:
    """The locks, with the premium that demand gives at each price whose line has none typed."""
    found = list(locks)
    for decision, rate in (x for x in locks if x.decision.key == "rate_change"):
        own = (x.decision for x in locks if x.decision.owner == decision.owner)
        if not any(x.key == "premium" and x.year <= decision.year for x in own):
            price = problem.years[decision.year - 1].activities.prices[decision.owner[1]]
            premium = price.demand(rate) * price.per_exposure * (1 + rate)
            found.append(Lock(replace(decision, key="premium"), premium))
    return found


def beyond_bounds(company: Company, locks: Sequence[Lock]) -> Iterator[str]:
    """The address of each bound of the model's that a lock replaces and breaks."""
    years = list(by_year(company)) if locks else []
    for decision, size in locks:
        for end, side in (("min", -1), ("max", 1)):
            path = decision.bound(end)
            bound = number_at(years[decision.year - 1], path)
            if bound is None and path[2:3] == ("quotes",):
                bound = number_at(years[decision.year - 1], path := (*path[:2], path[-1]))
            is_closed = not size and _may_close(company, decision)
            if (
                bound is not None
                and side * (size - bound) > _AS_TYPED * abs(bound)
                and not is_closed
            ):
                yield ".".join(path)


def _refuse_rivals(company: Company, locks: Sequence[Lock]) -> None:
    treaties = unsliced_keys_of(company).reinsurance
    placed = (x.decision for x in locks if x.size and x.decision.key == "share")
    bought = {name: x for x in placed if (name := treaties[x.owner[1]].programme)}
    if len(bought) > 1:
        cause = f"is locked beside a rival programme: only one of {listing([*bought])} is bought"
        raise InputError(Fault((x.address,), cause, "Free one of them.") for x in bought.values())


def _from(year: int, changes: Mapping[str, object]) -> Changes:
    return {from_year(address, year): value for address, value in changes.items()}


def _may_close(company: Company, decision: Lockable) -> bool:
    if decision.key not in ("premium", "share"):
        return False
    stated = getattr(unsliced_keys_of(company), decision.owner[0])[decision.owner[1]]
    return bool(stated.optional or getattr(stated, "programme", None))


def _settled(company: Company, lock: Lock) -> Changes:
    """The changes that remove what could undo a lock, such as a yes/no decision."""
    (decision, size), keys = lock, unsliced_keys_of(company)
    if decision.key not in ("premium", "share"):
        return {}
    kind, name = decision.owner[:2]
    is_opened = bool(size) and _may_close(company, decision)
    if kind == "lines":
        return {f"{kind}.{name}.{key}": None for key in ("optional", "exit_cost") if is_opened}
    own = keys.reinsurance[name]
    changes = {} if decision.owner[2:] else _freed_slices(name, own)
    if not is_opened:
        return changes
    changes |= {f"{kind}.{name}.optional": None} if own.optional else {}
    return (changes | buying(keys, own.programme)) if own.programme else changes


def _freed_slices(name: str, treaty: Treaty) -> Changes:
    held: Changes = {f"reinsurance.{name}.held": None} if treaty.held else {}
    return held | free_quotes(name, treaty)
