"""`planner.load` of a million scenarios in a CSV file, against pyarrow's own read, in turns."""

import json
import statistics
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.csv

import planner

ROWS, LINES, ASSETS, ROUNDS = 1_000_000, 7, 3, 15


def scenarios():
    rng = np.random.default_rng(0)
    lines = {f"Line {i}": rng.lognormal(-0.5, 0.3, ROWS) for i in range(LINES)}
    assets = {f"Asset {i}": rng.normal(0.05, 0.1, ROWS) for i in range(ASSETS)}
    model = {
        "capital": 100,
        "risk_model": "scenarios",
        "lines": {name: {"premium": 30} for name in lines},
        "assets": {name: {} for name in assets},
    }
    return pd.DataFrame(lines | assets).round(6), model


def timed(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def compare(label, folder, model, text, clean):
    (folder / "scenarios.csv").write_text(text)
    (folder / "model.yaml").write_text(json.dumps(model | {"scenarios": {"file": "scenarios.csv"}}))
    works = [lambda: planner.load(folder), lambda: pyarrow.csv.read_csv(clean)]
    rounds = [[timed(work) for work in works] for _ in range(ROUNDS + 1)][1:]
    ours, theirs = map(statistics.median, zip(*rounds, strict=True))
    print(f"{label}: planner.load {ours:.3f}s, pyarrow {theirs:.3f}s, ratio {ours / theirs:.2f}")


if __name__ == "__main__":
    table, model = scenarios()
    with tempfile.TemporaryDirectory() as name:
        folder, text = Path(name), table.to_csv(index=False)
        (clean := folder / "clean.csv").write_text(text)
        compare("Clean", folder, model, text, clean)
        saved = table.rename("Run {}".format).to_csv(sep=";", decimal=",", index_label="Id")
        compare("As saved", folder, model, f"Capital model\n\n{saved}\nSource: us\n", clean)
        compare(
            "Per cent",
            folder,
            model,
            table.to_csv(index=False, float_format="{:.4%}".format),
            clean,
        )
