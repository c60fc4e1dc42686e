"""Targets for every line, and premiums for the company."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache

import pandas as pd

from planner.allocation.allocating import divisions_of, method_named
from planner.allocation.results import Allocation, is_gross
from planner.allocation.target_capital import target_capital
from planner.company.names import listing
from planner.display import Displayed
from planner.errors import InfeasibleError, InputError
from planner.planning.plan import Plan
from planner.pricing.accounts import Accounts
from planner.pricing.line_targets import Cession
from planner.pricing.loaded_premiums import LoadedPremiums
from planner.pricing.on_target import OnTarget
from planner.pricing.worksheet import Worksheet

CompanyFigures = Mapping[str, float | None]

_NOTICEABLE, _SLIGHT, _MOSTLY = 0.0005, 0.1, 0.75
_OF_OTHER_RISKS = ["capital", "income", "cost_of_capital", "eva"]


@dataclass(frozen=True, eq=False)
class Targets(Displayed):
    """Each line's capital, target combined ratio and premiums, and the company's totals.

    Ratios are fractions, and returns are after tax. docs/targets.md defines every figure. One that
    is undefined, or needs a key that the model lacks, is None, or NaN in a table.
    """

    method: str
    company: CompanyFigures
    investments: CompanyFigures
    corporate: CompanyFigures
    warnings: tuple[str, ...]
    lines: pd.DataFrame = field(repr=False)
    reinsurance: pd.DataFrame = field(repr=False)
    divisions: pd.DataFrame = field(repr=False)
    allocation: Allocation | None = field(repr=False)
    plan: Plan = field(repr=False)
    at_target: CompanyFigures = field(repr=False)
    """The parts of the company's `raroc_at_target`."""
    premiums: pd.DataFrame = field(repr=False)
    pricing_principle: str | None = field(repr=False)
    """The column of `premiums` that is the plan's dual price."""
    other_risks: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)


def targets(
    plan: Plan, method: str = "euler", *, limit: str | None = None, from_mean: bool = False
) -> Targets:
    """Set each line's target, net of reinsurance, on the capital that the model's `targets` name.

    Args:
        plan: A plan, or today's book from `evaluate`.
        method: As for `allocate`.
        limit: As for `allocate`.
        from_mean: Whether to override `targets.credit_profit`, and measure capital from the mean.

    Returns:
        The targets. A figure that needs a missing key is left out, with a warning.

    Raises:
        InputError: The method or the limit is unknown.
        InfeasibleError: No amount of capital meets the limit.
    """
    method, work = method_named(method), Worksheet(plan)
    credit_profit = work.keys.targets.credit_profit and not from_mean

    @cache
    def allocation_by(name: str) -> Allocation | None:
        try:
            return target_capital(plan, name, limit, credit_profit)
        except InputError as error:
            if error.faults[0].path == ("limit",):
                raise
            work.lacks(error, "allocated capital" if name == method else "a loaded premium")
        except InfeasibleError:
            if name == method:
                raise
        return None

    allocation = allocation_by(method)
    accounts = Accounts.of(work, allocation)
    lines = _lines(accounts, allocation)
    investments, corporate = _investments(accounts), accounts.corporate.performance()
    on_target = OnTarget.of(accounts, lines.rate_need)
    returns = on_target.returns()
    risks = {name: account.performance() for name, account in accounts.other_risks.items()}
    others = pd.DataFrame(list(risks.values()), list(risks), _OF_OTHER_RISKS, dtype=float)
    eva = lines.eva.sum(skipna=False) + investments["eva"] + corporate["eva"]
    eva += others.eva.sum(skipna=False)
    company = work.whole_company(eva)
    company |= {"raroc_at_target": returns.sum(skipna=False)} | work.company_premiums()
    loaded = LoadedPremiums.of(
        accounts,
        lines,
        lambda name: accounts if name == method else Accounts.of(work, allocation_by(name)),
        allocation.limit if allocation else None,
    )
    cautions = *_cautions(plan, lines, company), *_doubts(on_target, returns, method)
    return Targets(
        method=method,
        company=_defined(company | {"dual_loading": loaded.dual_loading}),
        investments=_defined(investments),
        corporate=_defined(corporate),
        warnings=(*plan.warnings, *work.omissions(), *cautions),
        lines=lines,
        reinsurance=_treaties(work, allocation),
        divisions=_divisions(plan, lines),
        allocation=allocation,
        plan=plan,
        at_target=_defined({str(key): x for key, x in returns.items()}),
        premiums=loaded.table,
        pricing_principle=loaded.pricing_principle,
        other_risks=others,
    )


def line_targets(plan: Plan) -> pd.DataFrame:
    """The `lines` of `targets` alone, which is quicker. Raises where no capital is allocated."""
    work = Worksheet(plan)
    allocation = target_capital(plan, "euler", None, work.keys.targets.credit_profit)
    return _lines(Accounts.of(work, allocation), allocation)


def _lines(accounts: Accounts, allocation: Allocation | None) -> pd.DataFrame:
    has_gross = allocation is None or is_gross(allocation)
    figures = {name: _line(accounts, name, has_gross) for name in accounts.lines}
    return pd.DataFrame.from_dict(figures, "index")


def missed_targets(result: Targets) -> "pd.Series[bool]":
    """Whether each written line that has a target misses it, the largest line first."""
    lines = result.lines[result.lines.premium > 0].dropna(subset="target_combined_ratio")
    lines = lines.sort_values("premium", ascending=False)
    return lines.combined_ratio > lines.target_combined_ratio + 1e-9


def _line(accounts: Accounts, name: str, has_gross: bool) -> dict[str, float]:
    work, year = accounts.work, accounts.lines[name]
    ratios, discounted = accounts.ratios(name, year), accounts.discounted(name, year)
    funds = (year.new.funds + year.old.funds) * year.per_premium
    variable = work.loss_ratio(name) + year.line.expense_ratio
    per_claim = work.problem.activities.values[work.problem.activities.index[name]]
    friction, gross = work.keys.frictional_cost, replace(year, cession=Cession())
    before_reinsurance = {
        "gross_capital": gross.account.capital,
        "gross_target_combined_ratio": accounts.ratios(name, gross).target_combined_ratio,
        "gross_raroc": gross.account.performance()["raroc"],
    }
    return {
        "premium": year.premium,
        "funds_to_premium": funds,
        "run_off": work.run_off(name),
        "combined_ratio": year.combined_ratio,
        **ratios._asdict(),
        "variable_combined_ratio": variable,
        "marginal_combined_ratio": variable + work.spare_margin(name) / per_claim,
        "discounted_target_combined_ratio": discounted.target_combined_ratio,
        "discounted_breakeven_combined_ratio": discounted.breakeven_combined_ratio,
        "loaded_premium": year.loaded_premium(friction),
        "capital_loading": year.gross.capital_cost if friction is None else friction,
        **work.capm(name, funds),
        **year.account.performance(),
        "raroc_at_target": year.repriced(ratios.rate_need).performance()["raroc"],
        "reinsurance_cost": year.reinsurance_cost,
        **(before_reinsurance if has_gross else dict.fromkeys(before_reinsurance, math.nan)),
    }


def _investments(accounts: Accounts) -> dict[str, float]:
    """The investments' account, with their return and that which would pay for their capital."""
    work, account = accounts.work, accounts.investments
    needed = account.capital_cost * account.capital / (work.invested or math.nan)
    return account.performance() | {
        "expected_return": work.rate + work.spread,
        "target_return": work.rate + needed if abs(needed) > 1e-12 else math.nan,
    }


def _treaties(work: Worksheet, allocation: Allocation | None) -> pd.DataFrame:
    """The lines carry every treaty, so its own account is empty."""
    empty = work.account(0.0, 0.0 if allocation else math.nan, work.hurdle).performance()
    table = pd.DataFrame(empty, work.plan.reinsurance.index)
    saved = 0.0 - allocation.allocation[table.index] if allocation else math.nan
    return table.assign(cost=work.plan.reinsurance.cost, ceded_capital=saved)


def _doubts(on_target: OnTarget, returns: "pd.Series[float]", method: str) -> Iterator[str]:
    accounts = on_target.accounts
    work, investments = accounts.work, accounts.investments
    if returns["investments"] < -_NOTICEABLE:
        yield (
            "Investments miss their target, so lines that only meet theirs leave the company "
            "short. To have the lines make that up, state targets.investments: lines."
        )
    if names := [n for n, x in accounts.lines.items() if x.cession.share > _MOSTLY and x.premium]:
        yield (
            f"Quota shares take most of {listing(names)}, so price and claims hardly move the net "
            "result. A target is then far off or missing, and the commission matters more."
        )
    if broken := on_target.broken_limits():
        yield (
            f"With every line on target the book would break {listing(broken)}, which it meets "
            "at its present prices. Plan again before acting on the rate needs."
        )
    is_kept = abs(investments.result) > 1e-9 * work.plan.capital
    is_risky = (work.on.risky & (work.sizes.mix != 0)).any()
    if is_kept and is_risky and abs(investments.capital) < 1e-9 * work.plan.capital:
        yield (
            f"Under {method} the investments have no capital, so the lines carry their risk but "
            "not their return. To give the lines both, state targets.investments: lines."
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
    written = lines[lines.premium > 0]
    if names := list(written.index[written.capital <= 0]):
        yield f"There is no RAROC for {listing(names)}, whose capital is not positive. Use EVA."
    usual = written.capital.sum() / (written.premium.sum() or math.nan)
    is_slight = written.capital.between(0, _SLIGHT * usual * written.premium, inclusive="neither")
    if names := list(written.index[is_slight]):
        yield (
            f"This allocation gives {listing(names)} under a tenth of the average capital per unit "
            "of premium, so a return on it means little. Use EVA, and compare another method."
        )
    stated = plan.company.lines.items()
    if names := [name for name, x in stated if x.payout and x.payout[1:] and not x.reserves]:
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


def _defined(figures: Mapping[str, float]) -> CompanyFigures:
    return {key: None if math.isnan(value) else float(value) for key, value in figures.items()}
