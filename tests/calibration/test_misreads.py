"""Tables that could be misread are read rightly, or refused with the cause."""

import re
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import planner
from planner.calibration.assets import estimate_market
from planner.files.tables.by_year import YearFigure, read_premiums, read_rate_changes
from planner.files.tables.returns import read_returns
from planner.files.tables.source import TableSource
from planner.files.triangles.reading import read_triangles
from tests.calibration.test_triangles import KNOWN, PREMIUMS, RESERVES, STEPS, ULTIMATES, long
from tests.commands import run_json

CELLS = long(KNOWN).drop(columns="valuation")
WIDE = KNOWN.to_csv()
PREMIUM = 2 * ULTIMATES[CELLS.origin - 2015]


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(table, name="Motor.csv"):
    text = table if isinstance(table, str) else table.to_csv(index=False)
    Path(name).write_text(text, "utf-8", newline="")
    return name


def triangles(table, year=None):
    return read_triangles([saved(table)], [], {}, year)


def warnings(table, *options):
    files = ["--triangles", saved(table), "--tail", 1, "--set", "risk_free=3%", "--out", "."]
    return " ".join(run_json("calibrate", *files, *options)["warnings"])


def workbook(**sheets):
    with pd.ExcelWriter("book.xlsx") as book:
        for name, table in sheets.items():
            table.to_excel(book, sheet_name=name)
    return "book.xlsx"


@pytest.mark.parametrize("when", ["1-Jul-21", "2021-07-01", "44378", "Jul 2021", "July 2021"])
def test_a_rate_change_has_its_date_however_it_is_written(when):
    table = saved(f"Year,Date,Motor\n2021,{when},5%\n,Total,5%\n")
    assert read_rate_changes(table, ["Motor"], 2024, []) == [
        YearFigure("Motor", 2021, 0.05, date(2021, 7, 1))
    ]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("Date,Motor\n2021-01-01,5%\nTBD,10%", ":3: Date is 'TBD'"),
        ("Date,Motor\n,10%\n2021-01-01,5%", ":2: Date is ''"),
        ("Date,Motor\n7/1/21,5%", "not all clear"),
        ("Year,Motor\nFY21,5%", "Write each year like"),
        ("Year,Motor\n2030,5%", "no rate change for a year up to 2025"),
        ("Year,Motor\n2021,0.5", "Write 0.5%"),
        ("Year,Rate level\n2021,85%", "holds levels"),
        ("Line,Year,Approved,Cumulative\nMotor,2021,5%,5%", "which of Approved and Cumulative"),
        ("Line,Year,Change\nMotor,2021,5%\n,2022,5%", ":3: The line is blank"),
    ],
)
def test_no_rate_change_is_lost_or_guessed(table, message):
    with pytest.raises(planner.InputError, match=message):
        read_rate_changes(saved(table), ["Motor"], 2024, [])


def test_net_and_earned_columns_are_taken_and_the_others_listed():
    others = {"Gross Paid": 2 * CELLS.paid, "Written premium": 1, "Premium (earned)": PREMIUM}
    read = triangles(CELLS.assign(**others).iloc[:, ::-1])
    np.testing.assert_allclose(read.lines["Motor"]["paid"], KNOWN)
    assert list(read.lines["Motor"]["premium"][0]) == list(2 * ULTIMATES)
    assert "Not used from Motor.csv: Written premium and Gross Paid." in read.notes
    notes, head = [], "Line,Year,Gross earned premium,Earned premium net of reinsurance,Policies"
    assert read_premiums(saved(f"{head}\nMotor,2020,9,7,3"), ["Motor"], 2020, notes)[0].value == 7
    assert "Gross earned premium and Policies" in notes[0]


@pytest.mark.parametrize("total", ["Total", "Company"])
def test_a_total_is_no_line(total):
    parts = {"A": 1, "All risks": 2, total: 3}
    read = triangles(pd.concat(CELLS.assign(line=x, paid=CELLS.paid * n) for x, n in parts.items()))
    assert list(read.lines) == ["A", "All risks"]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (CELLS.assign(**{"Paid ALAE": 1}), "Paid ALAE stands apart"),
        (CELLS.assign(GEP=1, NWP=2), "GEP and NWP could each be the premium"),
        (CELLS.assign(premium=1200 / CELLS.age), "premium dies away"),
        (pd.concat([CELLS.assign(line="A"), CELLS.assign(line="Total", paid=1)]), "not the sum"),
        (STEPS.to_csv() + "2021,,,,,,\n", "no increments at all in 2021"),
        (STEPS.mask(np.add.outer(range(6), range(6)) < 2).to_csv(), "at all in 2015 and 2016"),
        (KNOWN.drop(2017).reindex(KNOWN.index).to_csv(), ":4: Origin 2017 has no amounts"),
        (WIDE.replace("1275.0", "0"), "Origin 2019 has no amount at the end of 2020"),
        (WIDE.replace(",72", ",72+", 1), r":1: The label '72\+'"),
        (WIDE.replace(",24", ",2A4", 1), ":1: The label '2A4'"),
        (WIDE.replace("2015", "2O15"), ":2: The label '2O15'"),
        (WIDE.replace("2020", "2O20"), ":7: The label '2O20'"),
    ],
)
def test_no_amount_is_lost_or_counted_twice(table, message):
    with pytest.raises(planner.InputError, match=message):
        triangles(table)


def test_only_triangles_of_one_shape_and_kind_are_added():
    parts = [f"Motor={saved(WIDE)}", f"Motor={saved(KNOWN[2:].to_csv(), 'b.csv')}"]
    with pytest.raises(planner.InputError, match="other origins or ages"):
        read_triangles(parts, [], {}, None)
    book = workbook(Paid=KNOWN, Incurred=2 * KNOWN)
    with pytest.raises(planner.InputError, match=r"LINE=book.xlsx#Incurred"):
        read_triangles([f"Motor={book}#Paid"], [book], {}, None)
    with pytest.raises(planner.InputError, match=r"LINE=book.xlsx#Paid"):
        read_triangles([book], [], {}, None)


def test_premiums_are_found_beside_the_origins_or_on_their_own_sheet():
    warnings(KNOWN.assign(Premium=2 * ULTIMATES)[["Premium", *KNOWN]].to_csv())
    line = planner.load(".").lines["Motor"]
    assert (line.premium, line.loss_ratio, line.reserves) == (3200, 0.5, round(RESERVES))
    premiums = pd.DataFrame({"Motor": [7]}, pd.Index([2020], name="Year"))
    book = workbook(Motor=KNOWN.rename_axis("Year"), Premium=premiums)
    assert read_premiums(book, ["Motor"], 2020, []) == [YearFigure("Motor", 2020, 7)]


@pytest.mark.slow
def test_lines_without_incurred_claims_or_history_and_wrong_units_are_pointed_out():
    cells = CELLS.assign(premium=PREMIUM)
    lines = [
        cells.assign(line="A", **{"Case incurred": 1.25 * PREMIUM / 2}),
        cells.assign(line="B", premium=1000 * PREMIUM),
        cells.assign(line="New").query("origin > 2018"),
    ]
    said = warnings(pd.concat(lines))
    assert "B: its own loss ratio is 0.1%" in said
    assert "New is left out, with its premium of 3,200 and the reserves behind its 1,995" in said
    reserves = [line.reserves for line in planner.load(".").lines.values()]
    assert reserves == [round(RESERVES + 0.25 * ULTIMATES.sum()), round(RESERVES)]


def test_a_recalibration_says_what_it_lacks_and_what_is_out_of_date():
    premiums = ["--premiums", saved(PREMIUMS, "p.csv")]
    rates = ["--rate-changes", saved("year,Motor\n2017,10%\n2018,10%", "r.csv")]
    warnings(WIDE, *premiums, *rates, "--trend", "3%", "--year", 2019, "--set", "capital=9000")
    # As a spreadsheet saves it again.
    saved(Path("model.yaml").read_text("utf-8").replace(": 100.0%", ": 100%"), "model.yaml")
    said = warnings(WIDE, *premiums)
    assert "Kept from the last calibration: --trend 3% and --rate-changes r.csv." in said
    assert "moved from 2019 to 2020, but your selected amounts have not: bring capital" in said
    text = Path("model.yaml").read_text("utf-8")
    assert "; assumed" not in text
    assert "; --trend 3%; --rate-changes of +21.0% in all" in text
    saved(re.sub(r"calibration_options:.*\n(  - .*\n)*", "", text), "model.yaml")
    lost = "with --trend 3% and --rate-changes of +21.0% in all, and is now without"
    assert lost in warnings(WIDE, *premiums)


MONTHS = pd.date_range("2010-12-31", "2020-12-31", freq="ME")
BILLS = 100 * 1.002 ** np.arange(121)
RISKY = BILLS * np.resize([1, 1.01], 121)


def market(columns, reading="prices", rows=slice(None)):
    table = pd.DataFrame({"Date": MONTHS, **columns}).iloc[rows]
    return estimate_market(
        read_returns(TableSource.parse(saved(table, "Fund.csv")), reading=reading), 2020, []
    )


def test_look_alikes_are_not_taken_for_the_usual_assets():
    risky = ["Private equity", "2-year Treasury", "10-year Treasury", "Large cap stocks"]
    found = market({"3-month Treasury": BILLS} | dict.fromkeys(risky, RISKY))
    assert {name: asset.column for name, asset in found.assets.items()} == {
        "Cash": "3-month Treasury",
        "Treasuries": "10-year Treasury",
        "Equities": "Large cap stocks",
    } | {name: name for name in risky[:2]}
    assert found.risk_free == pytest.approx(1.002**12 - 1)
    quotes = dict.fromkeys(["Open", "High", "Low", "Close", "Adj Close", "Volume"], RISKY)
    assert {name: x.column for name, x in market(quotes).assets.items()} == {"Fund": "Adj Close"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (({"Bills": BILLS * np.repeat([1, 1.1], [100, 21])},), "unlike cash"),
        (({"Bills": np.linspace(4, 4.4, 121).round(2)},), "unlike cash"),
        (({"Treasuries": np.resize([4, 4.4], 121)},), "unlike bonds"),
        (({"Treasury yield": RISKY},), "headed as a yield"),
        (({"Bills": 0.012}, "ratios"), "unlike cash"),
        (({"Bills": BILLS}, "prices", [*range(0, 109, 12), 117]), ":12: This row is 9 months"),
    ],
)
def test_yields_and_parts_of_periods_are_refused(arguments, message):
    with pytest.raises(planner.InputError, match=message):
        market(*arguments)
