"""Holding some decisions at today's, while the plan makes the others."""

from collections.abc import Iterable

from planner.company.company import Company, keys_of, unsliced_keys_of
from planner.company.keys.schema import Model
from planner.company.keys.treaties import Slice, Treaty, stated_name
from planner.company.values import Changes, change
from planner.errors import Path
from planner.insurer.activities import Activities
from planner.insurer.book import Book
from planner.insurer.costs import weights_today

_RULES = ("requires", "optional", "programme")


def only_free(company: Company, free: str | None) -> Changes:
    """The changes that hold all else at today's. Reinsurance goes with the lines."""
    if free is None:
        return {}
    today = Book.today(activities := Activities.of(company))  # which says what is missing
    changes: Changes = {}
    if free == "lines":
        for name, weight in weights_today(activities).items():
            changes |= pinned(("assets", name), "weight", weight, ["min_amount", "max_amount"])
        return changes
    for name, line in company.lines.items():
        unwanted = ["requires", *(["optional", "entry_cost", "exit_cost"] if line.premium else [])]
        unwanted += ["elasticity"]
        changes |= pinned(("lines", name), "premium", today.premiums[name], unwanted)
    return changes | treaties_held(company)


def treaties_held(company: Company) -> Changes:
    changes: Changes = {}
    for name, treaty in keys_of(company).reinsurance.items():
        changes |= pinned(("reinsurance", stated_name(name, treaty)), "share", treaty.share, _RULES)
        changes |= {f"reinsurance.{treaty.layer}.held": True} if isinstance(treaty, Slice) else {}
    for name, treaty in unsliced_keys_of(company).reinsurance.items():
        changes |= free_quotes(name, treaty)
    return changes


def free_quotes(name: str, treaty: Treaty) -> Changes:
    """The changes that leave a layer's slices to its own bounds, and not those of its quotes."""
    return {
        f"reinsurance.{name}.quotes.{label}.{key}": None
        for label, quote in treaty.quotes.items()
        for key in ("min_share", "max_share")
        if getattr(quote, key) is not None
    }


def without(keys: Model, treaties: list[str]) -> Changes:
    """The changes that leave these treaties unplaced. What requires one of them stays closed."""
    changes: Changes = {}
    for name in treaties:
        changes |= pinned(("reinsurance", name), "share", 0.0, ["held", *_RULES])
        changes |= free_quotes(name, keys.reinsurance[name])
    for kind, stated, size in (
        ("lines", keys.lines, "premium"),
        ("reinsurance", keys.reinsurance, "share"),
    ):
        for name in (name for name, each in stated.items() if {*each.requires} & {*treaties}):
            changes |= pinned((kind, name), size, 0.0, ["requires"])
    return changes


def buying(keys: Model, programme: str) -> Changes:
    """The changes that buy this programme, and so none of its rivals."""
    offered = {name: x.programme for name, x in keys.reinsurance.items() if x.programme}
    own = (f"reinsurance.{name}.programme" for name, x in offered.items() if x == programme)
    rivals = [name for name, x in offered.items() if x != programme]
    return without(keys, rivals) | dict.fromkeys(own)


def pinned(owner: Path, key: str, size: float, unwanted: Iterable[str] = ()) -> Changes:
    """The changes that set both bounds on `key` to this size, and remove the unwanted keys."""
    bounds = change((*owner, f"min_{key}"), size) | change((*owner, f"max_{key}"), size)
    return bounds | dict.fromkeys(".".join((*owner, each)) for each in unwanted)
