"""Allocating a book's required capital, by one method or by all."""

import numpy as np
import pandas as pd

from planner.allocation import coalitions, equal_risk, gradients, spectral
from planner.allocation.audit import audit as run_audit
from planner.allocation.bridge import bridge, tie
from planner.allocation.explanations import (
    negative_allocations,
    negative_net,
    negative_parts,
    remainder,
)
from planner.allocation.firm import AllocationUnit, Firm
from planner.allocation.results import Allocation, AllocationComparison
from planner.allocation.shares import Method, Shares
from planner.arrays import Vector
from planner.company.company import Company, keys_of
from planner.company.names import fold, fold_key, reserves_of, suggest
from planner.errors import Fault, InfeasibleError, InputError
from planner.planning.plan import Plan

_DUST = 1e-11
METHODS: dict[str, Method] = {
    "covariance": gradients.covariance,
    "euler": gradients.euler,
    "myers_read": gradients.myers_read,
    "merton_perold": coalitions.merton_perold,
    "shapley": coalitions.shapley,
    "shapley_lines": coalitions.shapley_lines,
    "hybrid": coalitions.hybrid,
    "relative": coalitions.relative,
    "equal_var": equal_risk.equal_var,
    "equal_epd": equal_risk.equal_epd,
    "spectral": spectral.spectral,
}


def allocate(
    plan: Plan,
    method: str = "euler",
    *,
    limit: str | None = None,
    from_mean: bool = False,
    audit: bool = False,
) -> Allocation:
    """Share out the least capital with which a book meets one risk limit.

    Args:
        plan: A plan, or today's book from `evaluate`.
        method: One of those in docs/allocation.md, such as euler, myers_read or shapley.
        limit: A key of `limits`, such as tvar. By default the one that needs most capital.
        from_mean: Whether to give no credit for expected profit.
        audit: Whether to try the method for full allocation, no undercut and consistency.

    Returns:
        The capital of each line, treaty and asset, and its tie to the ledger.

    Raises:
        InputError: The method or limit is unknown, or the model lacks a key that it needs.
        InfeasibleError: No amount of capital meets the limit.
    """
    method = method_named(method)
    firm = Firm.of(plan, limit, from_mean)
    return allocated(firm, method, METHODS[method](firm, firm.units), tie(firm), audit)


def compare_allocations(
    plan: Plan, *, limit: str | None = None, from_mean: bool = False, audit: bool = False
) -> AllocationComparison:
    """Every method's allocation, beside each line's stand-alone capital.

    Args:
        plan: A plan, or today's book from `evaluate`.
        limit: As for `allocate`.
        from_mean: As for `allocate`.
        audit: As for `allocate`.

    Returns:
        The allocations side by side. A method that fails is left out, with a warning.

    Raises:
        PlannerError: As for `allocate`.
    """
    firm, methods, warnings = Firm.of(plan, limit, from_mean), {}, list(plan.warnings)
    charges = tie(firm)
    for method in METHODS:
        try:
            shares = METHODS[method](firm, firm.units)
            methods[method] = allocated(firm, method, shares, charges, audit)
        except InputError as error:
            warnings.append(f"The method {method} is left out: {error}")
        except InfeasibleError:
            reason = f"for a book that it looks at, no capital meets {firm.measure.address}"
            warnings.append(f"The method {method} is left out: {reason}.")
    money, lines = firm.activities.unit, [*plan.company.lines, *keys_of(plan.company).other_risks]
    alone = pd.Series([_stand_alone(firm, name) * money for name in lines], lines)
    return AllocationComparison(
        limit=firm.measure.address,
        from_mean=from_mean,
        total=firm.total * money,
        excess=_excess(firm),
        diversification_benefit=float(alone.sum(skipna=False)) - firm.total * money,
        stand_alone=alone,
        table=pd.DataFrame({name: each.allocation for name, each in methods.items()}),
        warnings=tuple(warnings),
        methods=methods,
        plan=plan,
    )


def method_named(written: str) -> str:
    if (method := fold_key(written)) not in METHODS:
        cause = f"is '{written}', which is no allocation method"
        raise InputError([Fault(("method",), cause, suggest(method, METHODS))])
    return method


def divisions_of(company: Company) -> dict[str, AllocationUnit]:
    """The lines of each division, if any is stated. A line without one is its own."""
    if all(line.division is None for line in company.lines.values()):
        return {}
    spelling: dict[str, str] = {}
    divisions: dict[str, AllocationUnit] = {}
    for name, line in company.lines.items():
        division = spelling.setdefault(fold(line.division or name), line.division or name)
        divisions[division] = divisions.get(division, frozenset()) | {name}
    return divisions


def allocated(
    firm: Firm, method: str, shares: Shares, charges: pd.DataFrame, audit: bool = False
) -> Allocation:
    """A method's shares in money, with their explanations."""
    company, money = firm.plan.company, firm.activities.unit
    own_order = [name for unit in firm.units for name in unit]
    keys = keys_of(company)
    order = [*keys.lines, *keys.other_risks, *keys.reinsurance, *keys.assets]
    divisions = divisions_of(company)
    rows = [own_order.index(name) for name in order]
    capital = np.array([shares.capital.get(unit, 0.0) for unit in firm.units])

    def in_money(values: object) -> "pd.Series[float]":
        return pd.Series(_without_dust(np.asarray(values)[rows]) * money, order)

    allocation, errors = in_money(capital), shares.standard_errors
    steps = {name: in_money(x) for name, x in (bridge(firm, method, capital) or {}).items()}
    by_division = {name: allocation[sorted(lines)].sum() for name, lines in divisions.items()}
    reserves = [_reserve_risk(firm, shares, name) * money for name in company.lines]
    gross, parts = allocation[list(company.lines)], firm.treaty_parts.in_tail
    lines = pd.DataFrame({"premium_risk": gross - reserves, "reserve_risk": reserves})
    net = gross + parts.to_numpy() @ allocation[parts.columns].to_numpy()
    return Allocation(
        method=method,
        limit=firm.measure.address,
        from_mean=firm.from_mean,
        total=firm.total * money,
        unallocated=float(_without_dust(shares.unallocated)) * money,
        excess=_excess(firm),
        allocation=allocation,
        common_level=shares.common_level,
        notes=(
            *(shares.notes if abs(firm.total) > _DUST else ()),
            *remainder(firm, method, shares),
            *negative_allocations(firm, method, shares, firm.units),
            *negative_net(firm, lines, net),
            *negative_parts(firm, method, lines),
        ),
        warnings=firm.plan.warnings,
        standard_error=in_money([errors.get(unit, 0.0) for unit in firm.units]) if errors else None,
        lines=lines,
        net=net,
        divisions=pd.Series(by_division, dtype=float),
        tie=charges,
        bridge=pd.DataFrame(steps) if steps else None,
        curves=_curves(company, shares),
        audit=run_audit(firm, METHODS[method], shares, divisions.values()) if audit else None,
        plan=firm.plan,
    )


def _stand_alone(firm: Firm, line: str) -> float:
    """A line's stand-alone capital, or NaN if none is enough."""
    try:
        return firm.alone(frozenset([line]))
    except InfeasibleError:
        return np.nan


def _without_dust(values: float | Vector) -> Vector:
    return np.where(np.abs(values) < _DUST, 0.0, values)


def _excess(firm: Firm) -> float:
    return (firm.plan.capital / firm.activities.unit - firm.total) * firm.activities.unit


def _curves(company: Company, shares: Shares) -> pd.DataFrame | None:
    if shares.curves is None:
        return None
    rank = {name: i for i, name in enumerate(company.lines)}
    curves = shares.curves()
    return curves.sort_values("line", key=lambda x: x.map(rank), kind="stable", ignore_index=True)


def _reserve_risk(firm: Firm, shares: Shares, line: str) -> float:
    """The capital of a line's reserves: by covariance, if the method sees only whole lines."""
    if (i := firm.activities.index.get(reserves_of(line))) is None:
        return 0.0
    if shares.by_entry is not None:
        return float(shares.by_entry[i])
    sizes = firm.sizes.position * firm.entries([line])
    weights = sizes * firm.distribution.covariances(sizes)
    if weights.sum() < 1e-24:
        weights = sizes * firm.distribution.liabilities
    return float(shares.capital.get(frozenset([line]), 0.0) * weights[i] / weights.sum())
