"""Why an allocation is negative, or leaves some capital unallocated."""

from collections.abc import Iterator, Sequence
from functools import partial

import pandas as pd

from planner.allocation.bridge import expected_credit
from planner.allocation.firm import AllocationUnit, Firm
from planner.allocation.gradients import capital_per_unit, with_interest
from planner.allocation.shares import Shares
from planner.arrays import Vector
from planner.company.names import listing, reserves_of
from planner.risk.distributions.scenarios import Scenarios
from planner.risk.distributions.skewed import Lognormal
from planner.risk.limits.charges import Requirement

_DUST = 1e-9
_FIXED = "what belongs to no line or asset: fixed expenses, costs of change and fixed charges"
_CHANCE = (
    "it does better than its mean in the scenarios that decide the limit. It is no hedge over all "
    "years, so that may be sampling error"
)
_APPROXIMATION = (
    "on this closed form more of it makes the result less skewed, though it is no hedge"
)
_UNALLOCATED = {
    "euler": _FIXED,
    "myers_read": _FIXED,
    "merton_perold": "what the lines need together, less what each needs as the last one in",
    "shapley": "what the book would need with no risk, which expected profit lowers",
    "shapley_lines": "what a company with no lines would need, for its fixed charges and costs",
}
_UNDER_A_FORMULA = {
    "euler": "what the formula's fixed charges need",
    "myers_read": "what the formula's fixed charges need",
    "shapley": "what the formula's fixed charges would need on their own",
    "shapley_lines": "what a company with no lines would need, for the formula's fixed charges",
}
"""A formula counts neither expenses nor expected profit."""


def _of_own_funds(firm: Firm, beyond_capital: float) -> Iterator[str]:
    if beyond_capital:
        effect = "lowers" if beyond_capital > 0 else "raises"
        yield f"The own_funds_adjustment of {_money(firm, beyond_capital)} {effect} that amount."


def remainder(firm: Firm, method: str, shares: Shares) -> Iterator[str]:
    """What the capital is that no line, treaty or asset has."""
    if not firm.sizes.business(firm.lines)[firm.activities.at(firm.activities.index)].any():
        yield "The book has no premium or reserves, so no line needs capital."
    is_formula = isinstance(firm.measure, Requirement)
    if is_formula and (others := list(firm.activities.other_risks)):
        yield (
            f"A formula has its own charges, and none for {listing(others)}. To see what other "
            "risks need, allocate for a limit on the year's result."
        )
    if abs(shares.unallocated) > _DUST and method in _UNALLOCATED and not shares.notes:
        amount = _money(firm, shares.unallocated)
        what = (_UNALLOCATED | _UNDER_A_FORMULA if is_formula else _UNALLOCATED)[method]
        yield f"{amount} of the capital stays unallocated. It is {what}."
        if isinstance(firm.measure, Requirement) and method != "merton_perold":
            yield from _of_own_funds(firm, float(firm.measure.beyond_capital.sum()))
    credits_profit = not (firm.from_mean or is_formula)
    if shares.unallocated > _DUST and method in ("euler", "myers_read") and credits_profit:
        yield (
            "Each line is credited with its profit before fixed costs, which lowers its capital. "
            "Allocating from the mean credits no profit."
        )


def negative_allocations(
    firm: Firm, method: str, shares: Shares, units: Sequence[AllocationUnit]
) -> Iterator[str]:
    if firm.total < -_DUST:
        yield "The required capital is negative: the book would meet the limit with none at all."
    negative = [unit for unit in units if shares.capital.get(unit, 0.0) < -_DUST]
    parts = _marginal_parts(firm) if negative else ()
    for unit in negative:
        risk, profit, allowance = (float(part[firm.entries(unit)].sum()) for part in parts)
        is_weight = isinstance(firm.distribution, Lognormal) and not unit <= firm.lines
        if unit <= firm.activities.treaties.keys():
            reason = "it pays in the bad years, and so saves capital"
        elif method == "euler" and is_weight and risk < 0:
            reason = "more of it would make the asset mix safer"
        elif method in ("euler", "myers_read") and risk < -_DUST and not is_hedge(firm, unit):
            reason = _CHANCE if isinstance(firm.distribution, Scenarios) else _APPROXIMATION
            if profit > _DUST:
                reason += f"; its expected profit saves {_money(firm, profit)}"
        else:
            reason = _method_reason(firm, method) or _marginal_reason(firm, risk, profit, allowance)
        yield f"The capital of {''.join(unit)} is negative: {reason}."


def is_hedge(firm: Firm, unit: AllocationUnit) -> bool:
    """Whether its result moves against the total. Under a formula, whatever lowers it counts."""
    return isinstance(firm.measure, Requirement) or firm.covariances[firm.entries(unit)].sum() < 0


def negative_net(firm: Firm, lines: pd.DataFrame, net: "pd.Series[float]") -> Iterator[str]:
    """Why a line's capital is negative only once it is net of reinsurance."""
    dust = _DUST * firm.activities.unit
    is_positive = lines.sum(axis=1) >= -dust
    if names := list(net.index[is_positive & (net < -dust)]):
        yield (
            f"Net of reinsurance the capital of {listing(names)} is negative: the treaties' "
            "recoveries in the bad years save more than the gross capital."
        )


def negative_parts(firm: Firm, method: str, lines: pd.DataFrame) -> Iterator[str]:
    """The premium or reserve risk of the lines whose own capital is not negative."""
    dust = _DUST * firm.activities.unit
    is_negative = lines[lines.sum(axis=1) >= -dust] < -dust
    is_marginal = method in ("euler", "myers_read", "hybrid") and is_negative.any(axis=None)
    parts = _marginal_parts(firm) if is_marginal else ()
    for column, what in (("premium_risk", "new business"), ("reserve_risk", "reserves")):
        by_reason: dict[str, list[str]] = {}
        for name in is_negative.index[is_negative[column]]:
            i = firm.activities.index[reserves_of(name) if what == "reserves" else name]
            reason = _part_reason(firm, method, what, [float(part[i]) for part in parts])
            by_reason.setdefault(reason, []).append(name)
        for reason, names in by_reason.items():
            yield f"The {column.replace('_', ' ')} of {listing(names)} is negative: {reason}."


def _part_reason(firm: Firm, method: str, what: str, parts: Sequence[float]) -> str:
    if not parts:
        own = _method_reason(firm, method) if method in ("covariance", "spectral") else None
        return own or f"the result on {what} tends to be good when the whole line's is bad"
    risk, profit, allowance = parts
    if risk - profit - allowance >= 0:
        return f"the funds of {what} are invested, which saves more capital than its own risk uses"
    if isinstance(firm.measure, Requirement):
        return f"under the formula, more {what} would leave more capital free"
    when = "in the years that decide the limit"
    if risk >= profit:
        return f"{when}, the loss on {what} is less than the deficit allowed on its claims"
    outcome = "better than its mean" if firm.from_mean else "still a profit"
    return f"{when}, the result on {what} is {outcome}"


def _marginal_parts(firm: Firm) -> tuple[Vector, Vector, Vector]:
    """Risk, profit and allowance. The Euler shares are the first less the other two."""
    activities, rate = firm.activities, firm.plan.company.risk_free or 0.0
    per_capital = -with_interest(activities, firm.gradient, rate)[activities.capital]
    allowance = firm.position * firm.measure.allowance(firm.position) / per_capital
    profit = expected_credit(firm, 0.0 if firm.from_mean else rate)
    euler = firm.position * capital_per_unit(activities, firm.gradient, rate)
    return euler + profit + allowance, profit, allowance


def _method_reason(firm: Firm, method: str) -> str | None:
    if method in ("covariance", "relative", "hybrid", "spectral") and firm.total < 0:
        return "it has a share of a negative total"
    if method == "covariance":
        return "its result tends to be good when the company's is bad, so it is a hedge"
    if method == "spectral":
        return "it does better than its mean in the bad years, which count for more"
    if method in ("equal_var", "equal_epd", "relative"):
        return "alone, it meets the level with less than its expected claims"
    if method == "shapley":
        return "on average its risk offsets that of the others, so it is a hedge"
    return None


def _marginal_reason(firm: Firm, risk: float, profit: float, allowance: float) -> str:
    money = partial(_money, firm)
    if risk - profit - allowance >= 0:
        return "over the books that this method compares, they need less with it than without"
    credits = {"its expected profit": profit, "the deficit allowed on its claims": allowance}
    saved = listing([f"{what} saves {money(x)}" for what, x in credits.items() if x > _DUST])
    if risk < -_DUST:
        hedge = "it is a hedge in the years that decide the limit"
        if firm.from_mean:
            return hedge
        hedge += f", which saves {money(-risk)}"
        return f"{hedge}; {saved}" if saved else hedge
    return f"at the margin its risk uses {money(risk if risk > _DUST else 0.0)}, but {saved}"


def _money(firm: Firm, amount: float) -> str:
    amount *= firm.activities.unit
    return f"{amount:,.0f}" if abs(amount) >= 100 else f"{amount:.3g}"
