"""Several years as one cvxpy program, written from docs/years.md. It imports nothing of Planner's.

It takes a model as a dict of plain numbers. Amounts are in money.
"""

from dataclasses import dataclass, field

import cvxpy as cp
import numpy as np
from scipy.stats import norm


@dataclass
class Direct:
    objective: float
    premiums: list = field(default_factory=list)
    exposures: list = field(default_factory=list)
    capital: list = field(default_factory=list)
    reserves: list = field(default_factory=list)
    profits: list = field(default_factory=list)


def in_year(model, year):
    """The lines, assets and limits with the changes up to that year, whose addresses are plain."""
    parts = {
        "lines": {name: dict(x) for name, x in model["lines"].items()},
        "assets": {name: dict(x) for name, x in model["assets"].items()},
        "limits": dict(model.get("limits", {})),
    }
    changes = model["horizon"].get("changes", {})
    for number in sorted(x for x in changes if x <= year):
        for way, values in changes[number].items():
            for address, value in values.items():
                *path, key = address.split(".")
                holder = parts[path[0]] if len(path) == 1 else parts[path[0]][path[1]]
                holder[key] = value + (holder[key] if way == "add" else 0)
    return parts["lines"], parts["assets"], parts["limits"]


def column(entries, key, default=0.0):
    return np.array([x.get(key, default) for x in entries.values()], dtype=float)


def index(lines, key, year):
    return np.array([np.prod(1 + np.array(x.get(key, [])[: year - 1])) for x in lines.values()])


def opening_pattern(line):
    if "reserve_payout" in line:
        return np.array(line["reserve_payout"])
    unpaid = 1 - np.cumsum(line.get("payout", [1.0]))[:-1]
    return unpaid / unpaid.sum() if len(unpaid) else np.ones(1)


def correlation_root(model, names):
    matrix = np.eye(len(names))
    for a, b, value in model.get("correlations", []):
        matrix[names.index(a), names.index(b)] = matrix[names.index(b), names.index(a)] = value
    return np.linalg.cholesky(matrix, upper=True)


def solved(model, closed=(), **options):
    """The optimum with these lines closed, or None if there is no plan."""
    horizon, unit = model["horizon"], model["capital"]
    last, goes_on = horizon["years"], horizon.get("terminal") != "none"
    years = range(1, last + 1 + goes_on)
    cost, tax = model.get("cost_of_capital", 0.0), model.get("tax_rate", 0.0)
    v, is_eva = 1 / (1 + cost), model.get("objective") == "eva"
    is_discounted = model.get("basis") == "discounted"
    r = model["risk_free"] if is_discounted else 0.0
    names, held, treaties = (
        list(model["lines"]),
        list(model["assets"]),
        model.get("reinsurance", {}),
    )
    today = column(model["lines"], "premium") / unit
    weights = column(model["assets"], "weight", 1.0 if len(held) == 1 else 0.0)
    root = correlation_root(model, [*names, *(f"{x} reserves" for x in names), *held])
    is_open = np.array([name not in closed for name in names])

    def worth(patterns, age):
        return np.array(
            [sum(x * (1 + r) ** -(k + 0.5) for k, x in enumerate(p[age:])) for p in patterns]
        )

    payouts = [x.get("payout", [1.0]) for x in model["lines"].values()]
    openings = [opening_pattern(x) for x in model["lines"].values()]
    seasonings = [x.get("seasoning", [1.0]) for x in model["lines"].values()]
    longest = max(map(len, [*payouts, *openings]))

    def variables(size=()):
        return {t: cp.Variable(size) for t in years}

    q, y, growth, net = (variables(len(names)) for _ in range(4))
    amounts, capital, profit, ceded = (
        variables(len(held)),
        variables(),
        variables(),
        variables(len(names)),
    )
    x = {
        t: cp.multiply(index(model["lines"], "market_rate_changes", t), q[t]) + y[t] for t in years
    }
    moves = {t: amounts[t] - weights * cp.sum(amounts[t]) for t in years}

    def lagged(series, t, lag, before):
        def at(year):
            return series[year] if year >= 1 else before

        if t <= last:
            return at(t - lag)
        return v**lag * series[t] + (1 - v) * sum(v**s * at(t + s - lag) for s in range(lag))

    rows, objective, reserves = [], 0, {}
    for t in years:
        lines, assets, limits = in_year(model, t)
        market, trend = (index(lines, key, t) for key in ("market_rate_changes", "loss_trends"))
        expense = column(lines, "expense_ratio")
        ratio, selection = trend * column(lines, "loss_ratio"), column(lines, "adverse_selection")
        claims = cp.multiply(ratio, q[t] + cp.multiply(selection / market, y[t]))
        last_premium = lagged(x, t, 1, today)
        rows += [q[t] >= 0, growth[t] >= 0, growth[t] >= q[t] - lagged(q, t, 1, today)]
        shares = {name: {"max_share": 0} for name in names} | {
            z["lines"]: z for z in treaties.values()
        }
        commission, most = column(shares, "commission"), column(shares, "max_share", 1.0)
        rows.append(ceded[t] >= cp.multiply(column(shares, "min_share"), x[t]))
        rows.append(ceded[t] <= cp.multiply(most, x[t]))
        stated, is_priced = column(lines, "rate_change"), column(lines, "elasticity") > 0
        per_premium = ratio * (1 + selection * stated) / market / (1 + stated)
        kept_claims = cp.multiply(1 - most * is_priced, claims)  # a priced line's share is fixed
        rows.append(net[t] == kept_claims - cp.multiply(per_premium * ~is_priced, ceded[t]))
        rows.append(x[t] >= column(lines, "min_premium") * is_open / unit)
        caps = np.where(is_open, column(lines, "max_premium", np.inf), 0) / unit
        rows += [x[t][caps < np.inf] <= caps[caps < np.inf]] if (caps < np.inf).any() else []
        if (is_settled := ~is_priced | ~is_open).any():
            rows.append(y[t][is_settled] == cp.multiply(stated * market, q[t])[is_settled])
        for i, line in enumerate(lines.values()):
            if is_open[i] and line.keys() & {"elasticity", "min_growth", "max_growth"}:
                rows += line_rows(line, t, unit, market[i], q[t][i], y[t][i], last_premium[i])
        ages = (
            [(t - 1, 1.0)] if t <= last else [(t - 1 + s, (1 - v) * v**s) for s in range(longest)]
        )
        old = column(lines, "reserves") / unit * sum(w * worth(openings, age) for age, w in ages)
        reserves[t] = old + sum(
            (
                cp.multiply(worth(payouts, k), lagged(net, t, k, 0 * today))
                for k in range(1, longest)
            ),
            cp.Constant(0 * today),
        )
        change = q[t] - lagged(q, t, 1, today)
        spent = column(lines, "fixed_expenses") @ is_open / unit
        if t == 1:
            spent += column(lines, "exit_cost") @ (~is_open & (today > 0)) / unit
            spent += column(lines, "entry_cost") @ (is_open & (today == 0)) / unit
        spent += column(lines, "adjustment_cost") / np.where(today, today, 1) @ cp.square(change)
        for k in range(max(map(len, seasonings))):
            due = column(lines, "new_business_penalty") * [[*s, *[0] * k][k] for s in seasonings]
            spent += due @ lagged(growth, t, k, 0 * today)
        trades = cp.abs(moves[t] - lagged(moves, t, 1, 0 * weights))
        costs = spent + column(assets, "trading_cost") @ trades
        kept = lagged(capital, t, 1, 1.0) + (1 - tax) * lagged(profit, t, 1, 0.0)
        if is_eva:
            costs += model.get("capital_raising_cost", 0) * cp.pos(capital[t] - kept)
            rows += [capital[t] >= model.get("min_capital", 0) / unit]
            rows += [capital[t] <= model["max_capital"] / unit] if "max_capital" in model else []
            if "min_dividend" in horizon:
                rows.append(kept - capital[t] >= horizon["min_dividend"] / unit)
        else:
            paid = horizon.get("dividend_share", 0) * (1 - tax) * lagged(profit, t, 1, 0.0)
            rows.append(capital[t] == kept - paid)
        owed, unwound = (1 + r) * cp.multiply(worth(payouts, 0), net[t]), (1 + r) * reserves[t]
        income = (1 - expense) @ x[t] - (1 - commission) @ ceded[t]
        funds = column(lines, "funds_coefficient") @ (x[t] - ceded[t])
        invested = capital[t] + (income if is_discounted else funds) + cp.sum(reserves[t])
        result = income - cp.sum(owed) - r * cp.sum(reserves[t]) - costs
        rows += [
            cp.sum(amounts[t]) == invested,
            amounts[t] >= column(assets, "min_weight") * cp.sum(amounts[t]),
            amounts[t] <= column(assets, "max_weight", 1.0) * cp.sum(amounts[t]),
            profit[t] <= result + column(assets, "expected_return") @ amounts[t],
        ]
        spreads = [
            -cp.multiply(column(lines, "loss_cv"), owed),
            -cp.multiply(column(lines, "reserve_cv"), unwound),
            cp.multiply(column(assets, "volatility"), amounts[t]),
        ]
        if "scenarios" in model:
            level, coverage = limits["tvar"]["level"], limits["tvar"]["coverage"]
            loss = scenario_losses(model, names, held, owed, unwound, amounts[t]) - profit[t]
            edge = cp.Variable()
            tvar = edge + cp.sum(cp.pos(loss - edge)) / loss.size / (1 - level)
            rows.append(coverage * tvar <= capital[t])
        elif "ruin_probability" in limits:
            sd = cp.norm(root @ cp.hstack(spreads))
            rows.append(norm.isf(limits["ruin_probability"]) * sd <= capital[t] + profit[t])
        net_premium = cp.sum(x[t] - ceded[t])
        if "premium_to_capital" in limits:
            rows.append(net_premium <= limits["premium_to_capital"] * capital[t])
        if "combined_ratio" in limits:
            outgo = cp.sum(net[t]) + expense @ x[t] - commission @ ceded[t] + spent
            rows.append(outgo <= limits["combined_ratio"] * net_premium)
        if "max_growth" in limits:
            rows.append(cp.sum(x[t]) <= (1 + limits["max_growth"]) * cp.sum(last_premium))
        if "turnover" in limits:
            rows.append(cp.sum(trades) / 2 <= limits["turnover"] * cp.sum(amounts[t]))
        if "rating" in limits:
            sizes = dict(zip(names, x[t] - ceded[t], strict=True)) | dict(
                zip(held, amounts[t], strict=True)
            )
            sizes |= {f"{name} reserves": reserves[t][i] for i, name in enumerate(names)}
            charges = [
                sum(factor * sizes[name] for name, factor in charge["factors"].items())
                for charge in limits["rating"]["charges"].values()
            ]
            rows.append(limits["rating"]["coverage"] * cp.norm(cp.hstack(charges)) <= capital[t])
        weight = v ** (t - 1) / (1 if t <= last else 1 - v)
        objective += weight * ((1 - tax) * profit[t] - cost * capital[t] if is_eva else profit[t])
    program = cp.Problem(cp.Maximize(objective), rows)
    program.solve(solver=cp.CLARABEL, **options)
    if program.status.startswith("infeasible"):
        return None
    figures = (
        [each[t].value * unit for t in range(1, last + 1)]
        for each in (x, q, capital, reserves, profit)
    )
    return Direct(program.value * unit, *figures)


def line_rows(line, year, unit, market, exposure, above, last_premium):
    """Its bounds on growth, and any demand curve."""
    premium, today, rows = market * exposure + above, line["premium"] / unit, []
    if today or year > 1:
        rows += [premium <= (1 + line["max_growth"]) * last_premium] if "max_growth" in line else []
        rows += [premium >= (1 + line["min_growth"]) * last_premium] if "min_growth" in line else []
    if "elasticity" not in line:
        return rows
    size, elasticity = exposure / today, line["elasticity"]
    if line.get("demand_curve") == "constant":
        rows.append(premium <= market * today * cp.power(size, 1 - 1 / elasticity))
    else:
        rows.append(premium <= market * today * (size + (size - cp.square(size)) / elasticity))
    if "min_rate_change" in line:
        rows.append(above >= line["min_rate_change"] * market * exposure)
    if "max_rate_change" in line:
        rows.append(above <= line["max_rate_change"] * market * exposure)
    return rows


def scenario_losses(model, names, held, owed, unwound, amounts):
    """From the mean, on a table whose means are the stated ones."""
    table = model["scenarios"]
    deviations = table - table.mean()
    losses = (deviations[names] / table[names].mean()).to_numpy() @ owed
    for i, name in enumerate(f"{name} reserves" for name in names):
        losses += deviations[name].to_numpy() * unwound[i] if name in table else 0
    risky = [i for i, name in enumerate(held) if name in table]
    return losses - deviations[[held[i] for i in risky]].to_numpy() @ amounts[risky]
