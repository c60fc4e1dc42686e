"""Time and peak memory at the usual size and at ten times it, from the file to the plan.

Each size runs in a process of its own, after a tiny plan has loaded the libraries. Time is the
better of two. Memory is the peak, less what the process held before; it is read on Linux only.
Name parts of some cases' labels to run only those.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import books
import numpy as np
import pandas as pd

import planner
from planner.app.actions import Asked, PageActions

ROUNDS = 2


def lines_and_assets(folder, width):
    """A normal model, with a full correlation matrix in a CSV file."""
    rng, (lines, assets) = np.random.default_rng(0), books.names(width)
    stated = books.company(np.zeros((1, width)), {"ruin_probability": 0.005})
    for name in lines:
        risk = {"loss_ratio": rng.uniform(0.62, 0.7), "loss_cv": rng.uniform(0.2, 0.5)}
        stated["lines"][name] = stated["lines"][name] | risk
    for name, volatility in zip(assets, rng.uniform(0.03, 0.2, len(assets)), strict=True):
        risk = {"expected_return": 0.03 + volatility / 4, "volatility": volatility}
        stated["assets"][name] = stated["assets"][name] | risk
    loadings = rng.uniform(0.4, 0.8, width)
    matrix = np.outer(loadings, loadings) + np.diag(1 - loadings**2)
    pd.DataFrame(matrix, lines + assets, lines + assets).round(4).to_csv(folder / "c.csv")
    del stated["scenarios"]
    return stated | {"risk_model": "normal", "correlations": ["c.csv"]}


def simulated(folder, count):
    stated = lines_and_assets(folder, 30)
    return stated | {
        "risk_model": "scenarios",
        "scenarios": {"count": count},
        "limits": books.LIMITS,
    }


def on_table(name, write):
    def make(folder, count, width=30):
        stated = books.company(table := books.table(count, width))
        write(pd.DataFrame(table, columns=stated["scenarios"]["columns"]).round(6), folder / name)
        return stated | {"scenarios": {"file": name}}

    return make


def long_export(folder, count):
    def write(frame, file):
        rows = frame.rename_axis("Simulation").reset_index()
        rows.melt("Simulation", var_name="Risk", value_name="Value").to_csv(file, index=False)

    return on_table("s.csv", write)(folder, count)


def with_each_line(stated, **keys):
    return stated | {"lines": {name: x | keys for name, x in stated["lines"].items()}}


def over_years(folder, width, years):
    """With reserves that develop and run off, and a chosen price for every line."""
    stated = lines_and_assets(folder, width)
    reserves = {"reserves": 1.5 * books.CAPITAL / width, "reserve_cv": 0.1}
    reserves |= {"payout": [0.5, 0.3, 0.2], "reserve_development": 0.01}
    stated = with_each_line(stated, **reserves, elasticity=5, max_rate_change=0.1)
    return stated | {"objective": "eva", "cost_of_capital": 0.1, "horizon": {"years": years}}


def cautious(folder, width):
    errors = {"lines.*.loss_ratio": {"standard_error": 0.02}}
    risks = {f"Risk {k}": {"expected_loss": 0.01, "standard_deviation": 0.3} for k in range(width)}
    keys = {"gain_confidence": 0.75, "estimates": errors, "other_risks": risks}
    return lines_and_assets(folder, width) | keys


def stressed(folder, count):
    _, assets = books.names(30)
    stresses = {
        f"Stress {k}": {"add": {f"lines.Line {k}.loss_ratio": 0.1}, "meet_limits": True}
        | {"shocks": {assets[k % len(assets)]: -0.2}}
        for k in range(count)
    }
    return lines_and_assets(folder, 30) | {"stresses": stresses}


def standard_formula(folder, width):
    stated = with_each_line(lines_and_assets(folder, width), segment="fire_and_property")
    classes = [{"asset_class": "equity"}, {"asset_class": "covered_bond", "credit_step": 1}]
    assets = {
        name: x | ({"asset_class": "cash"} if name == "Cash" else classes[k % 2])
        for k, (name, x) in enumerate(stated["assets"].items())
    }
    for asset in assets.values():
        asset |= {"duration": 5} if "credit_step" in asset else {}
    limits = {"solvency_ii": {"coverage": 1.3, "rules": 2027}}
    return stated | {"assets": assets, "limits": limits, "risk_free": 0.03}


def under(limits):
    return lambda folder, count: simulated(folder, count) | {"limits": limits}


def reinsured(folder, count, slices):
    """With every kind of treaty, and a limit on the PML."""
    stated = lines_and_assets(folder, 6)
    first, second, third, fourth = stated["lines"]

    def events(frequency, mean):
        severity = {"distribution": "lognormal", "mean": mean, "cv": 1.5}
        return {"frequency": frequency, "severity": severity}

    def layer(kind, line, retention, limit, price):
        return {"kind": kind, "lines": line, "retention": retention, "limit": limit, "price": price}

    stated = with_each_line(stated, loss_ratio=0.55, loss_cv=0.12)
    stated["lines"][second] |= {"large_claims": events(2, 1.5)}
    stated["lines"][third] |= {"reserves": 60, "reserve_cv": 0.1}
    quotes = {
        "Lower": {"retention": 15, "limit": 30, "price": 2.4, "share": 0.8, "max_share": 0.95},
        "Upper": {"retention": 45, "limit": 90, "price": 1.6, "min_share": 0.3},
    }
    tower = {"kind": "per_occurrence", "lines": first, "retention": 15, "limit": 120}
    treaties = {
        "Tower": tower | {"quotes": quotes, "slices": slices},
        "Risks": layer("per_risk", second, 2, 10, 1.1),
        "Reserves": layer("adverse_development", third, 65, 20, 1.2),
        "Stop loss": layer("aggregate", fourth, 32, 15, 0.4),
        "Share": {"kind": "quota_share", "lines": [first, second], "commission": 0.3}
        | {"net_of": "Tower", "max_share": 0.3},
    }
    return stated | {
        "risk_model": "scenarios",
        "scenarios": {"count": count},
        "catastrophes": {"Wind": events(0.4, 12) | {"lines": {first: 1}}},
        "reinsurance": treaties,
        "limits": {"tvar": {"level": 0.99}, "pml": {"return_period": 200, "max_loss": 35}},
    }


def planned(folder):
    assert planner.optimize(planner.load(folder)).status in ("optimal", "feasible")


def proved(folder):
    assert planner.optimize(planner.load(folder)).status == "optimal"


def projected(folder):
    planner.project(planner.load(folder), paths=int(Path(folder, "size").read_text()))


def on_the_page(folder):
    """The plan with a lock and its cost, and then the tabs that need no further plan."""
    actions = PageActions(Path(folder))
    edits = {"locks": {"assets.Cash.weight": "50%"}}
    list(actions.run(Asked(action="plan", edits=edits, reading=1)))
    for tab in ("results", "ledger", "capital"):
        list(actions.run(Asked(action="tab", name=tab, edits=edits, reading=1)))


parquet = on_table("s.parquet", lambda frame, file: frame.to_parquet(file))
csv = on_table("s.csv", lambda frame, file: frame.to_csv(file, index=False))
workbook = on_table("s.xlsx", lambda x, file: x.to_excel(file, index=False, engine="xlsxwriter"))
CASES = {
    "Lines and assets, normal": (30, lines_and_assets),
    "Lines and assets, on 100,000 scenarios": (30, lambda folder, n: parquet(folder, 100_000, n)),
    "Simulated scenarios × 30": (100_000, simulated),
    "Scenarios × 30 in Parquet": (100_000, parquet),
    "Scenarios × 30 in CSV": (100_000, csv),
    "Scenarios × 10 in a workbook": (2_000, lambda folder, n: workbook(folder, n, 10)),
    "Scenarios × 30 in a long export": (20_000, long_export),
    "Years, with prices": (1, lambda folder, n: over_years(folder, 30, n)),
    "Lines and assets, over five years": (
        9,
        lambda folder, n: over_years(folder, n, 5),
    ),
    "Paths of a projection": (100_000, lambda folder, _: over_years(folder, 9, 5), projected),
    "Lines, assets and other risks, with caution": (30, cautious),
    "Stresses whose limits must be met": (2, stressed),
    "Lines and assets, under Solvency II": (30, standard_formula),
    "Scenarios × 30, under a VaR limit": (20_000, under({"var": {"level": 0.99}}), planned),
    "Scenarios × 30, under a spectral limit": (20_000, under({"spectral": {"wang": 2}}), planned),
    "Scenarios, with five treaties and a PML": (20_000, lambda x, n: reinsured(x, n, 4), planned),
    "Slices of a tower": (4, lambda folder, n: reinsured(folder, 20_000, n), planned),
    "Lines and assets, on the live page": (30, lines_and_assets, on_the_page),
}
"""By label: the usual size, what makes the model, and any job other than `proved`."""


def megabytes(key):
    return int(Path("/proc/self/status").read_text().split(f"{key}:")[1].split()[0]) * 1024 / 1e6


def measure(label, folder):
    job = next(iter(CASES[label][2:]), proved)
    planner.optimize(planner.load(Path(__file__).parents[1] / "models/textbook"))
    before, times = megabytes("VmRSS"), []
    for _ in range(ROUNDS):
        start = time.perf_counter()
        job(folder)
        times.append(time.perf_counter() - start)
        if len(times) == 1:
            added = megabytes("VmHWM") - before
    print(json.dumps([min(times), added, before]))


def run(label, size):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "model.yaml").write_text(json.dumps(CASES[label][1](Path(folder), size)))
        Path(folder, "size").write_text(str(size))
        command = [sys.executable, __file__, label, "--measure", folder]
        return json.loads(subprocess.check_output(command))


def table(labels):
    print("| What grows | From | Seconds | Time ratio | Added memory, MB | Memory ratio |")
    print("|---|---|---|---|---|---|")
    for label in labels:
        size = CASES[label][0]
        (seconds, memory, _), (longer, more, before) = run(label, size), run(label, 10 * size)
        print(
            f"| {label} | {size:,} | {seconds:.2f} to {longer:.2f} | {longer / seconds:.1f} "
            f"| {memory:,.0f} to {more:,.0f} | {more / memory:.1f} |",
            flush=True,
        )
    print(f"Python and the libraries hold {before:.0f} MB besides.")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=[""])
    parser.add_argument("--measure", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.measure:
        measure(options.parts[0], options.measure)
    elif labels := [label for label in CASES if any(x in label for x in options.parts)]:
        table(labels)
    else:
        parser.error("No case has such a label.")


if __name__ == "__main__":
    main()
