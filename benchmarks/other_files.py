"""Loading a capital model's long export and a large YAML model, against the bare libraries."""

import statistics
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import pyarrow
import pyarrow.csv
import yaml

import planner

YEARS, RISKS, LINES = 100_000, 30, 260


def median_time(job, repeats=5):
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        with suppress(planner.InputError):
            job()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def model(names, **keys):
    line = {"premium": 100, "expense_ratio": 0.3, "funds_coefficient": 1, **keys}
    cash = {"Cash": {"expected_return": 0.03, "volatility": 0}}
    return {"capital": 1000, "lines": {name: dict(line) for name in names}, "assets": cash}


def long_export(folder):
    names = [f"Line {i}" for i in range(RISKS)]
    columns = {
        "Simulation": np.repeat(np.arange(1, YEARS + 1), RISKS),
        "Risk": np.tile(names, YEARS),
        "Value": np.random.default_rng(0).lognormal(11, 0.3, YEARS * RISKS).round(2),
    }
    pyarrow.csv.write_csv(pyarrow.table(columns), file := folder / "export.csv")
    scenarios = {"table": {"file": "export.csv", "scale": 0.001}, "losses": "amounts"}
    stated = model(names) | {"risk_model": "scenarios", "scenarios": scenarios}
    (folder / "long.yaml").write_text(yaml.safe_dump(stated))
    planner.load(folder / "long.yaml")
    return median_time(lambda: planner.load(folder / "long.yaml")), median_time(
        lambda: pyarrow.csv.read_csv(file)
    )


def large_model(folder, lines):
    names = [f"Line {i}" for i in range(lines)]
    pairs = "".join(f"  - [{a}, {b}, 0.1]\n" for i, a in enumerate(names) for b in names[:i])
    text = yaml.safe_dump(model(names, loss_ratio=0.65, loss_cv=0.1)) + f"correlations:\n{pairs}"
    (file := folder / "large.yaml").write_text(text)
    return file, text


def main():
    with tempfile.TemporaryDirectory() as name:
        ours, theirs = long_export(folder := Path(name))
        print(f"long export: {ours:.2f}s, pyarrow {theirs:.2f}s, ratio {ours / theirs:.1f}")
        file, text = large_model(folder, LINES)
        planner.load(file)
        ours = median_time(lambda: planner.load(file), 3)
        theirs = median_time(lambda: yaml.load(text, yaml.CSafeLoader), 3)
        print(f"{len(text):,} bytes: {ours:.2f}s, libyaml {theirs:.2f}s, ratio {ours / theirs:.1f}")
        file.write_text("correlations: [" + "[a, b, 0], " * 170_000 + "]")
        print(f"too many values: refused in {median_time(lambda: planner.load(file), 3):.2f}s")


if __name__ == "__main__":
    main()
