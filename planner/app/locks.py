"""The decisions that a user may make by hand, and the changes that hold a plan to them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planner.app.edits import Typed, from_year
from planner.company.company import Company, keys_of, unsliced_keys_of
from planner.company.keys import quantities as q
from planner.company.keys.treaties import Treaty
from planner.company.later_changes import by_year
from planner.company.names import listing
from planner.company.numbers import BadValueError
from planner.company.slices import slices_of, slices_within
from planner.company.values import Changes, change, number_at
from planner.errors import Fault, InputError, Path
from planner.optimization.objectives import objective_info
from planner.planning.plan import Plan
from planner.report.words import key_words
from planner.risk.limits.info import in_year
from planner.studies.holding import free_quotes

_READERS: dict[str, Callable[[object], float]] = {
    "premium": q.Amount(),
    "rate_change": q.CHANGE,
    "weight": q.Ratio(-100, 100, plausible=1),
    "share": q.Ratio(0, 1),
    "capital": q.Amount(strict=True),
}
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
        return in_year(".".join((*self.owner, self.key)), self.year)

    @property
    def name(self) -> str:
        return ": ".join(self.owner[1::2]) or "Capital held"

    @property
    def label(self) -> str:
        words = f"{self.name} {key_words(self.key)}" if self.owner else self.name
        return words if self.year == 1 else f"{words} from year {self.year}"

    @property
    def is_money(self) -> bool:
        return self.key in ("premium", "capital")

    def bound(self, end: str) -> Path:
        """The path of its `min` or `max`."""
        return (*self.owner, f"{end}_{self.key}")

    def size(self, year: Plan) -> float | None:
        """What that year's book has of it. A layer in slices has their mean share, by limit."""
        if not self.owner:
            return year.capital
        kind, name, *quote = self.owner
        sizes = getattr(year, kind)[self.key]
        if kind != "reinsurance" or not (slices := slices_of(keys_of(year.company), name)):
            return float(sizes[name]) if name in sizes else None
        if quote:
            quotes = unsliced_keys_of(year.company).reinsurance[name].quotes
            slices = slices_within(slices, quotes[quote[-1]])
        limits = [x.limit for x in slices.values()]
        return float(np.average(sizes[list(slices)], weights=limits)) if slices else None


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
            for label, quote in treaty.quotes.items():
                if slices_within(slices_of(keys_of(company), name), quote):
                    yield Lockable(("reinsurance", name, "quotes", label), "share", year)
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
        for end in ("min", "max"):
            changes |= _from(decision.year, change(decision.bound(end), lock.size))
    return changes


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
            for name in _proposed_names(company, owner):
                rows.setdefault(f"{owner[0]}.{name}.{decision.key}", {})[f"year_{year}"] = value
        else:
            changes |= change((*owner, f"proposed_{decision.key}"), size)
    return changes | ({"proposal": rows} if rows else {})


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
            if bound is not None and side * (size - bound) > 1e-9 * abs(bound) and not is_closed:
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


def _proposed_names(company: Company, owner: Path) -> list[str]:
    if not owner[2:]:
        return [owner[1]]
    quote = unsliced_keys_of(company).reinsurance[owner[1]].quotes[owner[3]]
    return list(slices_within(slices_of(keys_of(company), owner[1]), quote))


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
    bought = own.programme
    for other, treaty in keys.reinsurance.items():
        if bought and treaty.programme == bought:
            changes[f"{kind}.{other}.programme"] = None
        elif bought and treaty.programme:  # a rival keeps its programme, and has no share
            changes |= {f"{kind}.{other}.{end}_share": "0%" for end in ("min", "max")}
            changes |= _freed_slices(other, treaty)
    return changes


def _freed_slices(name: str, treaty: Treaty) -> Changes:
    held: Changes = {f"reinsurance.{name}.held": None} if treaty.held else {}
    return held | free_quotes(name, treaty)
