"""Time and peak memory at the usual size and at ten times it, from the file to the plan.

Each size runs in a process of its own, after a tiny plan has loaded the libraries. Time is the
better of two. Memory is the peak, less what the process held before; it is read on Linux only.
"""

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
    return stated | {"risk_model": "normal", "correlations": "c.csv"}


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
}


def megabytes(key):
    return int(Path("/proc/self/status").read_text().split(f"{key}:")[1].split()[0]) * 1024 / 1e6


def measure(folder):
    planner.optimize(planner.load(Path(__file__).parents[1] / "models/textbook"))
    before, times = megabytes("VmRSS"), []
    for _ in range(ROUNDS):
        start = time.perf_counter()
        status = planner.optimize(planner.load(folder)).status
        times.append(time.perf_counter() - start)
        assert status == "optimal"
        if len(times) == 1:
            added = megabytes("VmHWM") - before
    print(json.dumps([min(times), added, before]))


def run(make, size):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "model.yaml").write_text(json.dumps(make(Path(folder), size)))
        return json.loads(subprocess.check_output([sys.executable, __file__, folder]))


def main():
    print("| What grows | From | Seconds | Time ratio | Added memory, MB | Memory ratio |")
    print("|---|---|---|---|---|---|")
    for label, (size, make) in CASES.items():
        (seconds, memory, _), (longer, more, before) = run(make, size), run(make, 10 * size)
        print(
            f"| {label} | {size:,} | {seconds:.2f} to {longer:.2f} | {longer / seconds:.1f} "
            f"| {memory:,.0f} to {more:,.0f} | {more / memory:.1f} |",
            flush=True,
        )
    print(f"Python and the libraries hold {before:.0f} MB besides.")


if __name__ == "__main__":
    measure(sys.argv[1]) if sys.argv[1:] else main()
