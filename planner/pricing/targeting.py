"""Targets for every line, and premiums for the company."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import pandas as pd

from planner.allocation.allocating import allocate, divisions_of, method_named
from planner.allocation.results import Allocation
from planner.company.company import keys_of
from planner.company.names import listing
from planner.display import Displayed
from planner.errors import InputError
from planner.optimization.plan import Plan
from planner.pricing.worksheet import Worksheet

Figures = Mapping[str, float | None]


@dataclass(frozen=True, eq=False)
class Targets(Displayed):
    """Ratios are fractions, and returns are after tax. docs/targets.md defines every figure.

    One that is undefined, or needs a key that the model lacks, is None, or NaN in a table.
    """

    method: str
    company: Figures
    investments: Figures
    corporate: Figures
    warnings: tuple[str, ...]
    lines: pd.DataFrame = field(repr=False)
    reinsurance: pd.DataFrame = field(repr=False)
    divisions: pd.DataFrame = field(repr=False)
    allocation: Allocation | None = field(repr=False)
    plan: Plan = field(repr=False)


def targets(
    plan: Plan, method: str = "euler", *, limit: str | None = None, from_mean: bool = False
) -> Targets:
    """Each line's target, on the capital that `allocate` gives it with the same arguments."""
    method, work = method_named(method), Worksheet(plan)
    allocation = None
    try:
        allocation = allocate(plan, method, limit=limit, from_mean=from_mean)
    except InputError as error:
        if error.faults[0].path == ("limit",):
            raise
        work.lacks(error, "allocated capital")
    lines = pd.DataFrame.from_dict(
        {n: work.line(n, allocation) for n in plan.company.lines}, "index"
    )
    investments, corporate = work.other_accounts(allocation)
    treaties = {name: work.treaty(name, allocation) for name in keys_of(plan.company).reinsurance}
    reinsurance = pd.DataFrame(list(treaties.values()), list(treaties), list(corporate))
    eva = lines.eva.sum(skipna=False) + sum(reinsurance.eva) + investments["eva"] + corporate["eva"]
    company = work.whole_company(eva) | work.company_premiums()
    return Targets(
        method=method,
        company=_defined(company),
        investments=_defined(investments),
        corporate=_defined(corporate),
        warnings=(*plan.warnings, *work.omissions(), *_cautions(plan, lines, company)),
        lines=lines,
        reinsurance=reinsurance,
        divisions=_divisions(plan, lines),
        allocation=allocation,
        plan=plan,
    )


def _cautions(plan: Plan, lines: pd.DataFrame, company: dict[str, float]) -> Iterator[str]:
    has_limit = plan.company.limits.ruin_probability is not None
    if has_limit and company["premium"] and math.isnan(company["minimum_premium"]):
        yield (
            "No premium is safe: at every price the risk of investing it outruns the cover that it "
            "gives. Hold safer assets, or more capital."
        )
    if not math.isnan(company["maximum_premium"]):
        yield "Safe premiums have an upper end too: beyond it, investing them adds too much risk."
    if company["conservative_premium"] < company["minimum_premium"] * (1 - 1e-9):
        yield "The conservative bound assumes normal tails, and is not safe on this risk model."
    if company["corridor"] < 0:
        yield (
            "The least safe premium is above the CAPM fair premium, so a fair price would break "
            "the ruin limit. More capital or less risk would close the gap."
        )
    if names := list(lines.index[(lines.capital <= 0) & (lines.premium > 0)]):
        yield f"There is no RAROC for {listing(names)}, whose capital is not positive. Use EVA."
    if names := [
        name
        for name, line in plan.company.lines.items()
        if line.payout and line.payout[1:] and not line.reserves
    ]:
        has_any = any(line.reserves for line in plan.company.lines.values())
        outcome = "takes the company's capital per unit of reserve" if has_any else "is left out"
        yield f"Without reserves of its own, the discounted target of {listing(names)} {outcome}."


def _divisions(plan: Plan, lines: pd.DataFrame) -> pd.DataFrame:
    columns = ["premium", "capital", "income", "eva"]
    sums = {
        name: lines.loc[sorted(members), columns].sum(skipna=False)
        for name, members in divisions_of(plan.company).items()
    }
    table = pd.DataFrame(list(sums.values()), list(sums), columns, dtype=float)
    capital = table.capital.where(table.capital > 0)
    return table.assign(raroc=table.income / capital, evaoc=table.eva / capital)


def _defined(figures: Mapping[str, float]) -> Figures:
    return {key: None if math.isnan(value) else float(value) for key, value in figures.items()}
