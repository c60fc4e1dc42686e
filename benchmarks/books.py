"""The heavy-tailed book that the scenario benchmarks plan. It needs only numpy and scipy."""

import numpy as np
from scipy import special

CAPITAL = 100.0
LIMITS = {"tvar": {"level": 0.99}, "epd_ratio": 0.0005}


def table(count, width, seed=0, out=None):
    """Two thirds lines, lognormal and every fourth Pareto, and the rest assets, on a t copula."""
    rng, lines = np.random.default_rng(seed), 2 * width // 3
    ratios, cvs = rng.uniform(0.62, 0.7, lines), rng.uniform(0.15, 0.5, lines)
    volatility = rng.uniform(0.03, 0.2, width - lines)
    returns = 0.03 + volatility * rng.uniform(0.15, 0.3, width - lines)
    sigma, alpha = np.sqrt(np.log1p(cvs**2)), 1 + np.sqrt(1 + cvs[::4] ** -2)
    knots = np.sinh(np.linspace(-7, 7, 4001))
    normal_scores = -np.sign(knots) * special.ndtri(special.stdtr(5, -abs(knots)))
    out = np.empty((count, width)) if out is None else out
    for start in range(0, count, 50_000):
        rows = out[start : start + 50_000]
        factors = rng.standard_normal((len(rows), 2))[:, (np.arange(width) >= lines) * 1]
        scores = 0.5 * factors + 0.75**0.5 * rng.standard_normal(rows.shape)
        scores /= np.sqrt(rng.chisquare(5, (len(rows), 1)) / 5)
        z = np.interp(scores[:, :lines], knots, normal_scores)
        rows[:, :lines] = ratios * np.exp(sigma * z - sigma**2 / 2)
        pareto = special.ndtr(-z[:, ::4]) ** (-1 / alpha)
        rows[:, :lines:4] = ratios[::4] * (alpha - 1) / alpha * pareto
        rows[:, lines:] = returns + volatility * scores[:, lines:] * 0.6**0.5
    return out


def names(width):
    lines = 2 * width // 3
    return [f"Line {i}" for i in range(lines)], [f"Asset {j}" for j in range(width - lines)]


def company(scenarios, limits=LIMITS, interior=False):
    """As planner.Company takes it. With `interior`, most sizes end up inside their bounds."""
    lines, assets = names(scenarios.shape[1])
    premium = 2 * CAPITAL / len(lines)
    line = {"premium": premium, "expense_ratio": 0.3, "funds_coefficient": 1.0}
    asset = {"weight": 0.5 / len(assets)}
    if interior:
        keys = [{"expense_ratio": ratio} for ratio in _balance(scenarios, len(lines))]
    else:
        keys = [{"min_premium": premium / 4, "max_premium": 2 * premium}] * len(lines)
        asset["max_weight"] = 2 / len(assets)
    return {
        "capital": CAPITAL,
        "lines": {name: line | keys[i] for i, name in enumerate(lines)},
        "assets": {"Cash": {"weight": 0.5, "expected_return": 0.03, "volatility": 0}}
        | dict.fromkeys(assets, asset),
        "limits": limits,
        "risk_model": "scenarios",
        "scenarios": {"table": scenarios, "columns": lines + assets},
    }


def with_optional_lines(stated, count):
    """Fixed expenses near what a line earns leave many choices close to the best."""
    rng, lines = np.random.default_rng(1), dict(stated["lines"])
    means = stated["scenarios"]["table"].mean(axis=0)
    for i, name in enumerate(list(lines)[:count]):
        premium = lines[name]["premium"]
        fixed = rng.uniform(0.3, 1.2) * premium * (1.03 - lines[name]["expense_ratio"] - means[i])
        keys = {"optional": True, "min_premium": premium / 2, "max_premium": 3 * premium}
        lines[name] = lines[name] | keys | {"fixed_expenses": fixed}
    return stated | {"lines": lines}


def _balance(scenarios, lines):
    """Margins in proportion to each activity's share of an even book's tail make all worth holding.

    The assets' returns are shifted in place. The lines' expense ratios are returned.
    """
    width = scenarios.shape[1]
    losses = scenarios @ np.where(np.arange(width) < lines, 1 / lines, -0.5 / (width - lines))
    means = scenarios.mean(axis=0)
    excess = 0.15 * abs(scenarios[losses > np.quantile(losses, 0.997)].mean(axis=0) - means)
    scenarios[:, lines:] += (0.03 + excess - means)[lines:]
    return (1.03 - means - excess)[:lines]
