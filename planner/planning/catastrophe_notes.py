"""Warnings of a formula's catastrophe charge that cannot follow the book, or is far from it."""

import math
from collections.abc import Iterator

from planner.company.filed_catastrophes import anchors_a_total
from planner.company.names import fold, listing
from planner.insurer import cessions
from planner.optimization.problem import Problem
from planner.planning.plan import Note, Plan
from planner.risk.limits.catastrophe import MovingCharge, PmlCharge
from planner.risk.limits.charges import CATASTROPHE_CHARGES, Requirement

_FAR_APART, _STILL = 2.0, 1e-3


def catastrophe_notes(plan: Plan, problem: Problem) -> Iterator[Note]:
    activities = problem.activities
    for limit in problem.formulas:
        formula = ".".join(limit.info.path[:2])
        yield from _without_a_charge(plan, problem, limit)
        for charge in {x.name: x for _, x in limit.charge.walk() if x.name}.values():
            if isinstance(charge, MovingCharge):
                today = cessions.today(activities) + activities.vector({}, one=1)
                stated = charge.value(today) * activities.unit
                modelled = charge.pml.today * activities.unit
                if max(stated, modelled) > _FAR_APART * min(stated, modelled):
                    yield Note(
                        "catastrophe_charge_apart",
                        f"{charge.name} in {formula} is {stated:,.4g} today, and moves with a "
                        f"modelled net PML of {modelled:,.4g}. Check that both are of today's book "
                        "and treaties.",
                    )
            is_modelled = any(isinstance(x, PmlCharge) for _, x in charge.walk())
            if isinstance(charge, MovingCharge) and (unseen := _stop_losses(plan, problem)):
                yield Note(
                    "fixed_catastrophe_charge",
                    f"{charge.name} in {formula} does not follow {listing(unseen)}, which this "
                    "book changes. If the stated amount takes credit for that, name the cover's "
                    "perils.",
                )
            is_fixed = fold(charge.name) in CATASTROPHE_CHARGES and not is_modelled
            if is_fixed and (changed := _changed(plan, problem)):
                remedy = "give it a pml" if activities.keys.catastrophes else "add catastrophes"
                yield Note(
                    "fixed_catastrophe_charge",
                    f"{charge.name} in {formula} does not follow the catastrophe losses, though "
                    f"this book changes {listing(changed, most=5)}. Its ratio may be wrong: "
                    f"{remedy}, or hold those at today's.",
                )


def _without_a_charge(plan: Plan, problem: Problem, limit: Requirement) -> Iterator[Note]:
    """A warning where a regulator's formula has no catastrophe charge, and the cover changes."""
    keys, key = problem.activities.keys, limit.info.path[1]
    parts = (charge for _, charge in limit.charge.walk())
    if key == "rating" or any(
        isinstance(x, PmlCharge) or fold(x.name) in CATASTROPHE_CHARGES for x in parts
    ):
        return
    if not (keys.catastrophes or anchors_a_total(getattr(keys.limits, key))):
        return
    if changed := [name for name in _changed(plan, problem) if name in keys.reinsurance]:
        remedy = "state today's charge" + ("" if keys.catastrophes else " and add catastrophes")
        yield Note(
            "fixed_catastrophe_charge",
            f"No charge in limits.{key} follows the catastrophe losses, though this book changes "
            f"{listing(changed, most=5)}. Its ratio may be wrong: {remedy}.",
        )


def _stop_losses(plan: Plan, problem: Problem) -> list[str]:
    """Those that differ from today. They act on all of the year's claims, which no PML knows."""
    treaties = problem.activities.treaties
    changed = (name for name in _changed(plan, problem) if name in treaties)
    return [x for x in changed if treaties[x].kind == "aggregate" and not treaties[x].perils]


def _changed(plan: Plan, problem: Problem) -> list[str]:
    """The exposed lines and their treaties that differ from today. Without a model, any may be."""
    activities = problem.activities
    perils = [problem.source.catastrophes[name] for name in activities.keys.catastrophes]
    exposed = {line for peril in perils for line in peril.lines} or activities.lines.keys()
    treaties = {name: activities.treaties[name] for name in cessions.on_premium(activities)}
    covers = [
        name
        for name, treaty in treaties.items()
        if exposed & {*treaty.lines} and abs(plan.reinsurance.share[name] - treaty.share) > _STILL
    ]
    return covers + [
        name
        for name, line in activities.keys.lines.items()
        if name in exposed and line.premium is not None
        if not math.isclose(plan.lines.premium[name], line.premium, rel_tol=_STILL)
    ]
