"""The formulas of docs/calibration.md, worked out as they are printed, give the estimates."""

from collections import namedtuple

import numpy as np
import pandas as pd
import pytest

import planner
from tests.commands import MODELS, run

EXAMPLE = MODELS / "triangles"
Ladder = namedtuple("Ladder", "ages latest ultimates process estimation total one_year")
pytestmark = pytest.mark.slow


def written(value):
    """A model has its ratios to a tenth of a point."""
    return pytest.approx(value, abs=5.01e-4)


def ladder(triangle):
    """Factors, Mack's errors and the one-year error of a full triangle, before any tail."""
    lags = range(len(triangle) - 1)
    ages = len(lags) - np.arange(len(triangle))
    latest = triangle[np.arange(len(triangle)), ages]
    links = [triangle[ages > j, j : j + 2].T for j in lags]
    volumes = np.array([before.sum() for before, _ in links])
    factors = np.array([after.sum() for _, after in links]) / volumes
    variances = [
        before @ (after / before - factor) ** 2 / (len(before) - 1)
        for (before, after), factor in zip(links[:-1], factors, strict=False)
    ]
    earlier, last = variances[-2:]
    psi = np.array([*variances, earlier and min(last**2 / earlier, earlier, last)]) / factors**2
    ultimates = latest * [factors[age:].prod() for age in ages]
    projected = np.outer(ultimates, [1 / factors[j:].prod() for j in lags])
    ahead = ages[:, None] <= np.array(lags)
    process = ultimates * np.sqrt((ahead * psi / projected).sum(axis=1))
    estimation = ultimates * np.sqrt(ahead @ (psi / volumes))
    total = np.sqrt(process @ process + psi / volumes @ (ultimates @ ahead) ** 2)
    now, moved = latest[:0:-1], ultimates[:0:-1]
    moved = moved + now / (now + volumes) * [ultimates[ages < j].sum() for j in lags]
    one_year = np.sqrt(psi * (1 / now + 1 / volumes) @ moved**2)
    return Ladder(ages, latest, ultimates, process, estimation, total, one_year)


def record(ratios, weights):
    shares = weights * 0.7 ** np.arange(len(ratios))[::-1]
    shares /= shares.sum()
    squares = weights @ (ratios - np.average(ratios, weights=weights)) ** 2
    return shares, shares @ ratios, squares, (shares**2 / weights).sum()


def between(means, weights):
    spread = weights @ (means - np.average(means, weights=weights)) ** 2 - (len(means) - 1)
    return spread / (weights.sum() - weights @ weights / weights.sum())


def macks_part(fit, per_claim):
    return ((per_claim * fit.process) ** 2).sum() + (per_claim @ fit.estimation) ** 2


def test_the_formulas_for_own_triangles():
    claims, premiums = (pd.read_csv(EXAMPLE / name) for name in ("claims.csv", "premiums.csv"))
    tail, trend, names = 1.02, 0.03, ["Motor", "Property", "Liability"]
    company = planner.calibrate(claims, premiums, tail=tail, trend=trend, changes={"risk_free": 0})
    errors, rows = company.estimates.standard_error, []
    for name in names:
        paid = claims[claims.line == name].pivot(index="origin", columns="development")["paid"]
        fit, premium = ladder(paid.to_numpy(float)), premiums[name].to_numpy(float)
        reserves = (tail * fit.ultimates - fit.latest).sum()
        assert company.lines[name].reserves == pytest.approx(reserves, abs=0.5)
        assert errors[f"lines.{name}.reserves"] == pytest.approx(tail * fit.total, abs=0.5)
        assert company.lines[name].reserve_cv == written(tail * fit.one_year / reserves)
        on_level = (1 + trend) ** (fit.ages + 1)
        weights = premium**0.5 / np.maximum(tail * fit.ultimates / fit.latest, 1)
        shares, mean, squares, luck = record(on_level * tail * fit.ultimates / premium, weights)
        within = squares / (len(premium) - 1)
        error = within * luck + macks_part(fit, shares * on_level * tail / premium)
        rows.append((mean, error, within / premium[-1] ** 0.5))
    means, variances, yearly = np.array(rows).T
    tau2 = max(between(means, 1 / variances), (0.1 * means.mean()) ** 2)
    z = tau2 / (tau2 + variances)
    picks = z * means + (1 - z) * np.average(means, weights=z)
    misses = tau2 * (1 - z) * (1 + (1 - z) / z.sum())
    assert [company.lines[x].loss_ratio for x in names] == written(picks)
    assert [errors[f"lines.{x}.loss_ratio"] for x in names] == written(np.sqrt(misses))
    assert [company.lines[x].loss_cv for x in names] == written(np.sqrt(yearly + misses) / picks)


def test_the_formulas_for_an_industry(tmp_path):
    rng, count, years = np.random.default_rng(1), 9, 8
    sizes = 1000 * 1.6 ** np.arange(count)[:, None]
    premiums = sizes * 1.09 ** np.arange(years) * rng.uniform(0.95, 1.05, (count, years))
    true = rng.uniform(0.5, 0.9, (count, 1)) * rng.uniform(0.85, 1.15, years)
    first = premiums * true * rng.lognormal(0, 2 * sizes**-0.3, (count, years))
    steps = rng.lognormal(0.01, 0.08 / np.arange(1, years + 1), (count, years, years))
    incurred = first[..., None] * steps.cumprod(axis=2)
    paid = incurred * (1 - 0.6 ** np.arange(1, years + 1))
    cells = [
        (k + 1, 2000 + i, 2000 + i + j, incurred[k, i, j], paid[k, i, j], premiums[k, i], "ppauto")
        for k, i, j in np.ndindex(incurred.shape)
        if i + j < years
    ]
    columns = ["GRCODE", "AccidentYear", "DevelopmentYear", "IncurLoss", "CumPaidLoss"]
    file = tmp_path / "industry.csv"
    pd.DataFrame(cells, columns=[*columns, "EarnedPremNet", "LOB"]).to_csv(file, index=False)
    options = "--schedule-p", file, "--company", 1, "--set", "risk_free=3%", "--out", tmp_path
    assert run("calibrate", *options).exit_code == 0
    company = planner.load(tmp_path)
    ((name, line),) = company.lines.items()

    fits, pooled = [ladder(x) for x in incurred], ladder(incurred.sum(axis=0))
    to_ultimate = pooled.ultimates / pooled.latest
    ratios = np.array([x.latest for x in fits]) * to_ultimate / premiums
    slope = np.polyfit(np.log(premiums.mean(axis=1)), np.log(ratios.var(axis=1, ddof=1)), 1)[0]
    power = np.clip(-slope, 0, 1)
    weights = premiums**power / np.maximum(to_ultimate, 1)
    levels = np.average(ratios, axis=0, weights=weights)
    growth, cycle = np.median(np.log(premiums[:, -1] / premiums[:, -2])), levels.std(ddof=1)
    level = (levels.mean() + 0.8 * (levels[-1] - levels.mean())) * np.exp(-0.5 * (growth - 0.05))
    records = zip(*map(record, ratios / levels, weights), strict=True)
    shares, means, squares, luck = map(np.array, records)
    within = squares.sum() / (count * (years - 1))
    plain = np.average(ratios / levels, axis=1, weights=weights)
    tau2 = max(between(plain, weights.sum(axis=1) / within), 0.1**2)
    z = tau2 / (tau2 + within * luck)
    relativity = z[0] * means[0] + (1 - z[0]) * np.average(means, weights=z)
    own = (squares[0] + 5 * within) / (years + 4)
    error = own * luck[0] + macks_part(fits[0], shares[0] / premiums[0] / levels)
    miss = level**2 * (z[0] ** 2 * error + (1 - z[0]) ** 2 * tau2) + (0.6 * relativity * cycle) ** 2
    yearly = level**2 * own / premiums[0, -1] ** power + (relativity * cycle) ** 2
    assert line.loss_ratio == written(level * relativity)
    assert company.estimates.standard_error[f"lines.{name}.loss_ratio"] == written(np.sqrt(miss))
    assert line.loss_cv == written(np.sqrt(yearly + miss) / (level * relativity))

    unpaid = incurred - paid
    cvs = [x.one_year / np.fliplr(each).trace() for x, each in zip(fits, unpaid, strict=True)]
    blend = ((years - 1) * cvs[0] ** 2 + 5 * np.median(cvs[1:]) ** 2) / (years + 4)
    assert line.reserve_cv == written(1.1 * np.sqrt(blend))
    origin, lag = np.indices((years, years - 1))
    in_year = np.equal.outer(origin + lag + 1, np.arange(1, years))
    developed = np.tensordot(np.diff(incurred), in_year) / np.tensordot(unpaid[..., :-1], in_year)
    usual, recency = np.median(developed, axis=0), 0.7 ** np.arange(years - 1)[::-1]
    expected = np.average(usual + (developed[0] - usual) / 2, weights=recency)
    assert line.reserve_development == written(expected)
