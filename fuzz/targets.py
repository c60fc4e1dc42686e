"""What is fuzzed. Each target reads some bytes in a folder, and may raise only an InputError."""

import io
import json
import zipfile

import numpy as np

import planner
from planner.cli.shared import read_settings
from planner.company.company import stated_of
from planner.files.model import read_model
from planner.files.tables.by_year import read_premiums, read_rate_changes
from planner.files.tables.returns import read_returns
from planner.files.tables.schedule_p import read_schedule_p
from planner.files.tables.source import TableSource
from planner.files.triangles.reading import read_triangles

NEXT_PART = b"\n~part~"
LINE = {"premium": 100, "loss_ratio": 0.65, "loss_cv": 0.1}
MODEL = {
    "capital": 100,
    "lines": {"Motor": LINE, "Home": LINE},
    "assets": {"Cash": {"weight": 1, "expected_return": 0.03, "volatility": 0}},
}
ON_SCENARIOS = MODEL | {"risk_model": "scenarios"}
WIND = {"lines": {"Motor": 0.4, "Home": 0.6}}
TABLE_USERS = {
    b"L": MODEL | {"lines": "t.csv"},
    b"C": MODEL | {"correlations": "t.csv"},
    b"P": MODEL | {"peers": "t.csv"},
    b"E": ON_SCENARIOS | {"catastrophes": {"Wind": WIND | {"event_loss_table": "t.csv"}}},
    b"Y": ON_SCENARIOS
    | {"catastrophes": {"Wind": WIND | {"period_loss_table": "t.csv", "periods": 9}}},
}
"""By a table's first byte."""


def model(data, folder):
    planner.load(_saved(folder / "model.yaml", data))


def settings(data, folder):
    """A line for each --set. Bytes that are no UTF-8 arrive as they do from a shell."""
    changes = read_settings(data.decode(errors="surrogateescape").split("\n"))
    read_model(json.dumps(MODEL), folder / "model.yaml", changes)


def table(data, folder):
    _saved(folder / "t.csv", data[1:])
    read_model(json.dumps(TABLE_USERS.get(data[:1], TABLE_USERS[b"L"])), folder / "m.yaml", {})


def scenarios(data, folder):
    """Naming a range turns the fast reader of long tables off, and the numbers must not change."""

    def read(file):
        keys = json.dumps(ON_SCENARIOS | {"scenarios": {"file": file}})
        known = stated_of(read_model(keys, folder / "m.yaml", {}))["scenarios"]["table"].known
        ((found, _),) = known.values()
        return found.values[:, list(found.columns.values())]

    _saved(folder / "s.csv", data)
    np.testing.assert_array_equal(read("s.csv"), read("s.csv#A:XFD"))


def xlsx(data, folder):
    """The parts are given unpacked, each under its name: a changed archive fails its checksum."""
    parts = dict(part.partition(b"\n")[::2] for part in data.split(NEXT_PART))
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name, content in {x.decode("latin-1").strip("\0"): y for x, y in parts.items()}.items():
            archive.writestr(name[:100].replace("\0", "") or "part", content)
    planner.load(_saved(folder / "model.xlsx", stream.getvalue()))


def xls(data, folder):
    planner.load(_saved(folder / "model.xls", data))


def triangles(data, folder):
    read_triangles([str(_saved(folder / "Motor.csv", data))], [], {}, None)


def history(data, folder):
    """By the first byte: Schedule P, premiums, rate changes, prices or returns."""
    kind, file = data[:1], _saved(folder / "t.csv", data[1:])
    if kind == b"S":
        read_schedule_p(TableSource(file))
    elif kind in (b"P", b"C"):
        (read_premiums if kind == b"P" else read_rate_changes)(
            str(file), ["Motor", "Home"], 2020, []
        )
    else:
        returns = read_returns(TableSource(file), reading="prices" if kind == b"$" else "ratios")
        returns.read(list(returns.files), 2020)


TARGETS = {
    x.__name__: x for x in (model, settings, table, scenarios, xlsx, xls, triangles, history)
}


def _saved(file, data):
    file.unlink(missing_ok=True)  # an earlier one may still be mapped in memory
    file.write_bytes(data)
    return file
