"""Treaties' terms that are missing, have no meaning, or do not fit the lines or one another."""

from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import combinations, pairwise

from planner.company.keys.schema import Model
from planner.company.keys.treaties import Treaty
from planner.company.names import fold, large_claims_of, listing
from planner.company.numbers import percent
from planner.errors import Fault, Path

_LAYER = {"retention", "limit", "price"}
_QUOTED = {"quotes", "slices", "held"}
_ON_PREMIUM = {"price_follows", *_QUOTED}
_REINSTATED = {"reinstatements", "reinstatement_cost", "aggregate_deductible"}
_TERMS = {
    "quota_share": ({"commission"}, {"event_limit"}),
    "per_occurrence": (_LAYER, {"scales_with_premium", "perils", *_REINSTATED, *_ON_PREMIUM}),
    "aggregate": (_LAYER, {"scales_with_premium", "perils", *_ON_PREMIUM}),
    "per_risk": (_LAYER, {*_REINSTATED, *_QUOTED}),
    "adverse_development": (_LAYER, set()),
}
"""The keys that each kind of treaty needs, and those that it may have."""
_NOT_SLICED = {
    "price": "Remove it, or state it as one of the quotes.",
    "aggregate_deductible": "State that layer as a treaty of its own.",
    "optional": "Remove it: the plan may leave any slice unplaced.",
}


def treaty_faults(model: Model) -> Iterator[Fault]:
    terms = {key for needed, allowed in _TERMS.values() for key in needed | allowed}
    for name, treaty in model.reinsurance.items():
        path, (needed, allowed) = ("reinsurance", name), _TERMS[treaty.kind]
        stated = treaty.model_fields_set
        for key in sorted(needed - stated - ({"price"} if treaty.quotes else set())):
            yield Fault((*path, key), f"is missing, which {treaty.kind} needs", "Add it.")
        for key in sorted(stated & terms - needed - allowed):
            yield Fault((*path, key), f"has no meaning for {treaty.kind}", "Remove it.")
        yield from _subject_faults(model, path, treaty)
        if treaty.is_layer and stated & _QUOTED and {"retention", "limit"} <= stated:
            yield from _quote_faults(model, name, treaty)
    try:
        TopologicalSorter({name: x.net_of for name, x in model.reinsurance.items()}).prepare()
    except CycleError as error:
        cause = f"has treaties that are each net of the next: {listing(error.args[1][1:])}"
        yield Fault(("reinsurance",), cause, "Remove one net_of.")
    else:
        yield from _inuring_faults(model)
    for line in model.lines:
        for programme in {x.programme for x in model.reinsurance.values()}:
            shares = [
                x.max_share
                for x in model.reinsurance.values()
                if not x.is_layer and line in x.lines and not x.net_of
                if x.programme in (None, programme)
            ]
            if sum(shares) > 1 + 1e-9:
                cause = f"could cede {percent(sum(shares))} of {line} by quota share"
                yield Fault(("reinsurance",), cause, "Lower a max_share, or state net_of.")


def _subject_faults(model: Model, path: Path, treaty: Treaty) -> Iterator[Fault]:
    lines, where = [model.lines[name] for name in treaty.lines], (*path, "lines")
    if not lines or (treaty.kind == "per_risk" and lines[1:]):
        remedy = "Name its lines. A per_risk layer has one, so state one for each line."
        yield Fault(where, f"names {len(lines)} lines", remedy)
    elif treaty.is_on_reserves:
        if not any(line.reserves for line in lines):
            yield Fault(where, "have no reserves to cover", "State the lines' reserves.")
    elif (treaty.is_layer or lines[1:]) and not any(line.premium for line in lines):
        cause = "have no premium today, from which the treaty's price would scale"
        yield Fault(where, cause, "State today's premium.")
    elif treaty.kind == "per_risk":
        if not lines[0].large_claims:
            cause = f"acts on large claims, but {treaty.lines[0]} states none"
            yield Fault(path, cause, f"Add lines.{treaty.lines[0]}.large_claims.")
    elif treaty.acts_on_events or treaty.event_limit:
        perils = [model.catastrophes[name] for name in treaty.perils or model.catastrophes]
        if not {fold(name) for peril in perils for name in peril.lines} & {
            *map(fold, treaty.lines)
        }:
            among = " among its perils" if treaty.perils else ""
            other = "use kind: aggregate" if treaty.is_layer else "remove the event_limit"
            cause = f"acts on events, but no catastrophe hits its lines{among}"
            yield Fault(path, cause, f"Add one under catastrophes, or {other}.")
    if treaty.needs_scenarios and model.risk_model in ("lognormal", "normal_power"):
        cause = f"needs scenarios, which risk_model: {model.risk_model} does not use"
        yield Fault(path, cause, "Write risk_model: scenarios.")


def _inuring_faults(model: Model) -> Iterator[Fault]:
    for name, treaty in model.reinsurance.items():
        path = ("reinsurance", name, "net_of")
        inuring = [model.reinsurance[other] for other in treaty.net_of]
        if any(other.is_on_reserves != treaty.is_on_reserves for other in inuring):
            cause = "joins a cover on reserves with one on the year's claims, which share no loss"
            yield Fault(path, cause, "Remove it.")
        elif (treaty.acts_on_events or treaty.event_limit) and not all(
            _knows_events(model, other) for other in inuring
        ):
            cause = "names a treaty that acts on the year's total, which no event knows"
            yield Fault(path, cause, "Make that treaty net of this one instead.")


def _knows_events(model: Model, treaty: Treaty) -> bool:
    """Whether what it recovers of each event is known."""
    inuring = (_knows_events(model, model.reinsurance[name]) for name in treaty.net_of)
    return (treaty.acts_on_events or not treaty.is_layer) and all(inuring)


def _quote_faults(model: Model, name: str, treaty: Treaty) -> Iterator[Fault]:
    path, quotes = ("reinsurance", name), treaty.quotes
    if len({(x.retention, x.limit) for x in quotes.values()}) < 2:
        cause = "has fewer than two different layers, so no price curve can be fitted"
        yield Fault((*path, "quotes"), cause, "Add quotes, each with a retention, limit and price.")
    for key in sorted(treaty.model_fields_set & _NOT_SLICED.keys()) if quotes else ():
        yield Fault((*path, key), "cannot go with quotes", _NOT_SLICED[key])
    if not treaty.retention:
        yield Fault((*path, "retention"), "is 0, where a price curve has no value", "Raise it.")
    placed = sorted((x.retention, x.retention + x.limit, n) for n, x in quotes.items() if x.share)
    if placed and "share" in treaty.model_fields_set:
        yield Fault((*path, "share"), "is stated for the quotes too", "Remove one or the other.")
    top = (treaty.retention + treaty.limit) * (1 + 1e-12)
    for bottom, end, quote in placed:
        if bottom < treaty.retention or end > top:
            cause = f"is placed today, but reaches outside {name}"
            yield Fault((*path, "quotes", quote), cause, f"Widen {name}'s retention and limit.")
    for (_, end, lower), (bottom, _, upper) in pairwise(placed):
        if bottom < end * (1 - 1e-12):
            cause = f"overlaps {lower}, and both are placed today"
            yield Fault((*path, "quotes", upper), cause, "Remove one share.")
    for kind, stated in (("lines", model.lines), ("reinsurance", model.reinsurance)):
        for other in (other for other, each in stated.items() if name in each.requires):
            cause = f"names {name}, which is cut into slices"
            yield Fault((kind, other, "requires"), cause, "Name a treaty without quotes.")


def overlaps(model: Model) -> Iterator[str]:
    """A warning for each pair of treaties that may both pay for the same claims."""
    for (name, one), (other, two) in combinations(model.reinsurance.items(), 2):
        are_rivals = None not in (one.programme, two.programme) and one.programme != two.programme
        one_inures = name in two.net_of or other in one.net_of
        is_unplaced = not (one.max_share or one.share) or not (two.max_share or two.share)
        if are_rivals or one_inures or is_unplaced or not {*one.lines} & {*two.lines}:
            continue
        if not _sources(model, one) & _sources(model, two):
            continue
        top = min(x.retention + x.limit for x in (one, two))
        if one.kind != two.kind or (one.is_layer and top > max(one.retention, two.retention)):
            yield (
                f"{name} and {other} both act on gross claims, so a claim can be recovered twice. "
                "State net_of for the one that pays second."
            )


def _sources(model: Model, treaty: Treaty) -> set[tuple[str, str]]:
    """The kinds of loss that it pays for."""
    large = {("claims", large_claims_of(name)) for name in treaty.lines}
    perils = {("catastrophe", name) for name in treaty.perils or model.catastrophes}
    if treaty.is_on_reserves:
        return {("reserves", "")}
    if treaty.acts_on_events:
        return large if treaty.kind == "per_risk" else perils
    return {("claims", ""), *large, *perils}
