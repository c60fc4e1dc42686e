"""Regulators' and rating agencies' formulas, as limits."""

from collections.abc import Iterator, Mapping

from planner.company.keys import limits as limit_keys
from planner.company.keys.schema import Model
from planner.company.names import fold
from planner.company.slices import slices_of
from planner.errors import Path
from planner.insurer import cessions
from planner.risk.limits.catastrophe import with_pml
from planner.risk.limits.charges import (
    Charge,
    Requirement,
    Sum,
    WithAddOn,
    added,
    aggregated,
)
from planner.risk.limits.filing import Filing
from planner.risk.limits.info import COMPANY_LIMITS
from planner.risk.limits.modules import Modules
from planner.risk.limits.net_premium import changes_of_mix
from planner.risk.limits.opening import loss_as_held
from planner.risk.limits.solvency_ii import solvency_capital_requirement
from planner.risk.simulation.draws import Draws

_AUTHORIZED_CONTROL_LEVEL = 0.5
_TOTALS = {"rbc": "Authorized control level", "rating": "Required capital", "solvency_ii": "SCR"}


def requirements(draws: Draws) -> Iterator[Requirement]:
    """A limit for each of RBC, a rating formula and Solvency II that the model states."""
    activities, limits = draws.activities, draws.activities.keys.limits
    totals = {key: filing.total() for key, filing in filings(draws).items()}
    if rating := limits.rating:
        built = _charges(draws, ("limits", "rating"), rating.charges)
        totals["rating"] = added("", _combined(built, rating.charges, rating.correlation))
    for key, name in _TOTALS.items():
        if formula := getattr(limits, key):
            yield Requirement(
                COMPANY_LIMITS[key],
                formula.coverage,
                added(name, [totals[key]]) or Sum(name, []),
                activities.vector({}, capital=1),
                activities.fixed(formula.own_funds_adjustment),
            )


def filings(draws: Draws) -> dict[str, Filing]:
    """Of the model's formulas, those that can have a filing, by their keys."""
    limits, found = draws.activities.keys.limits, {}
    if limits.rbc:
        found["rbc"] = Filing(draws, limits.rbc, _authorized_control_level)
    if limits.solvency_ii:
        found["solvency_ii"] = Filing(draws, limits.solvency_ii, solvency_capital_requirement)
    return found


def _authorized_control_level(
    draws: Draws, rbc: limit_keys.RiskBasedCapital, modules: Modules
) -> Charge | None:
    spelt = {fold(name): name for name in (*limit_keys.NAIC_CHARGES, *rbc.charges)}
    stated = {name: rbc.charges.get(name, limit_keys.ChargeKeys()) for name in spelt.values()}
    stated[spelt["r0"]] = stated[spelt["r0"]].model_copy(update={"outside": True})
    filed = {fold(name): amount for name, amount in rbc.filed.items() if rbc.anchor}
    if (rcat := spelt["rcat"]) in rbc.charges or "rcat" in filed:
        today = rbc.charges.get(rcat) or limit_keys.ChargeKeys(amount=filed["rcat"])
        stated[rcat] = _following_catastrophes(draws.activities.keys, today)
    built = {
        n: modules.one(fold(n), n, x) for n, x in _charges(draws, ("limits", "rbc"), stated).items()
    }
    total = added("After covariance", _combined(built, stated, rbc.correlation))
    if total and rbc.operational_risk:
        offset = draws.activities.fixed(rbc.life_c4a)
        total = WithAddOn("", [total], "Operational risk", rbc.operational_risk, offset)
    half = added("", [total], _AUTHORIZED_CONTROL_LEVEL)
    return modules.one("authorized_control_level", "", half)


def _combined(
    built: Mapping[str, Charge | None],
    stated: Mapping[str, limit_keys.ChargeKeys],
    correlation: float,
) -> list[Charge | None]:
    """Those outside the square root, and the root of the rest."""
    inside = [built[name] for name in sorted(built) if not stated[name].outside]
    outside = [built[name] for name in sorted(built) if stated[name].outside]
    return [*outside, aggregated("", inside, correlation)]


def _charges(
    draws: Draws, path: Path, stated: Mapping[str, limit_keys.ChargeKeys]
) -> dict[str, Charge | None]:
    return {name: _charge(draws, (*path, "charges", name), x) for name, x in stated.items()}


def _charge(draws: Draws, path: Path, stated: limit_keys.ChargeKeys) -> Charge | None:
    """The charge as it is stated. A line's factor is on its net premium."""
    activities, name = draws.activities, path[-1]
    exposure = activities.fixed(stated.amount)
    for key, factor in stated.factors.items():
        if key in activities.lines:
            exposure += factor * cessions.net_premium(activities, key)
        else:  # a line may have no reserves
            names = {key, *slices_of(activities.keys, key)} & activities.index.keys()
            exposure += factor * activities.ceded(names)
    inner = _combined(_charges(draws, path, stated.charges), stated.charges, stated.correlation)
    parts = [
        loss_as_held("", activities, exposure),
        *changes_of_mix(activities, stated.factors),
        *inner,
    ]
    if stated.pml is None:
        return added(name, parts)
    if "amount" in stated.model_fields_set:
        return with_pml(name, Sum("", list(filter(None, parts))), draws, stated.pml, (*path, "pml"))
    return added(name, [with_pml("", None, draws, stated.pml, (*path, "pml")), *parts])


def _following_catastrophes(model: Model, rcat: limit_keys.ChargeKeys) -> limit_keys.ChargeKeys:
    """Rcat with the 1-in-100 loss to follow: of each peril that it names, or else of them all.

    One that states a factor or a PML anywhere has said how it moves.
    """

    def is_fixed(charge: limit_keys.ChargeKeys) -> bool:
        return not (charge.factors or charge.pml) and all(map(is_fixed, charge.charges.values()))

    def following(charge: limit_keys.ChargeKeys, *perils: str) -> limit_keys.ChargeKeys:
        pml = limit_keys.ChargePml(return_period=limit_keys.RCAT_RETURN_PERIOD, perils=perils)
        return charge.model_copy(update={"pml": pml, "amount": charge.amount})

    if not (model.catastrophes and is_fixed(rcat)):
        return rcat
    perils = {fold(name): name for name in model.catastrophes}
    if not rcat.charges or rcat.amount or not all(fold(name) in perils for name in rcat.charges):
        return following(rcat)
    parts = {name: following(x, perils[fold(name)]) for name, x in rcat.charges.items()}
    return rcat.model_copy(update={"charges": parts})
