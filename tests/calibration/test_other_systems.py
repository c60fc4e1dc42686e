"""Triangles and returns as other systems write them. The figures are made up."""

import shutil
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import planner
from planner.calibration.assets import estimate_market
from planner.calibration.inputs import CalibrationOptions
from planner.calibration.kept_options import kept, with_kept
from planner.files.tables.by_year import read_premiums, read_rate_changes
from planner.files.tables.returns import read_returns
from planner.files.tables.schedule_p import read_schedule_p
from planner.files.triangles.reading import read_triangles, sources_of
from tests.commands import MODELS, run, run_json
from tests.schedule_p import OWN_RATIOS, square


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(table, name="t.csv"):
    Path(name).write_text(table if isinstance(table, str) else table.to_csv(index=False), "utf-8")
    return name


def paid(table, mapping=""):
    text = f"{{file: {saved(table)}, {mapping}}}" if mapping else saved(table)
    return next(iter(read_triangles([text], [], {}, None).lines.values()))["paid"]


def payments(months, first="2019-01", count=48):
    """A row for each origin and age: its start, the age in months, and what is paid in between."""
    rng, starts = np.random.default_rng(0), pd.date_range(first, periods=count, freq="MS")
    rows = [
        (start, age, round(900 * np.exp(-age / 9) * rng.uniform(0.8, 1.2), 1))
        for k, start in list(enumerate(starts))[::months]
        for age in range(months, count - k + 1, months)
    ]
    table = pd.DataFrame(rows, columns=["start", "age", "step"])
    valued = [
        x + pd.DateOffset(months=n, days=-1) for x, n in zip(table.start, table.age, strict=True)
    ]
    return table.assign(paid=table.groupby("start").step.cumsum(), valued=valued)


def by_year(table, first_month=1):
    """What was paid on each year's claims by each year's end, straight from the payments."""
    origin, year = (x.dt.year - (x.dt.month < first_month) for x in (table.start, table.valued))
    return table.step.groupby([origin, year - origin]).sum().unstack().cumsum(axis=1)


def long(table, origin, development, amount="paid"):
    return pd.DataFrame({"origin": origin, "development": development, "paid": table[amount]})


def wide(table, origin, age):
    return (
        table.paid.groupby([origin.rename("Origin"), age], sort=False).sum().unstack().reset_index()
    )


def quarters(dates):
    return dates.dt.to_period("Q").astype(str)


def halves(dates):
    return "H" + ((dates.dt.month + 5) // 6).astype(str) + " " + dates.dt.year.astype(str)


LAYOUTS = {
    "quarters across": (3, lambda x: wide(x, quarters(x.start), x.age)),
    "lags in quarters": (3, lambda x: wide(x, quarters(x.start), x.age // 3)),
    "quarters by quarter": (3, lambda x: long(x, quarters(x.start), quarters(x.valued))),
    "increments by date": (3, lambda x: long(x, x.start, x.valued, "step")),
    "by their last days": (3, lambda x: long(x, x.start + pd.offsets.QuarterEnd(), x.age)),
    "half years": (6, lambda x: wide(x, halves(x.start), x.age)),
    "months": (1, lambda x: long(x, x.start.dt.strftime("%Y-%m"), x.age - 1)),
    "years by date": (12, lambda x: long(x, x.start, x.valued)),
}


@pytest.mark.parametrize("first_month", [1, 7])
@pytest.mark.parametrize("name", LAYOUTS)
def test_origins_of_any_length_are_added_up_to_years(name, first_month):
    months, layout = LAYOUTS[name]
    table = payments(months, f"2019-{first_month:02}")
    found, expected = paid(layout(table)), by_year(table, first_month)
    assert list(found.index) == list(expected.index)
    assert found.to_numpy() == pytest.approx(expected.to_numpy(), nan_ok=True)


@pytest.mark.parametrize(("months", "label"), [(3, quarters), (6, halves)])
@pytest.mark.parametrize("step", [1, 3])
def test_ages_may_be_finer_than_the_origins(months, label, step):
    table = payments(1).query(f"start.dt.month % {months} == 1")
    shown = table[table.age % step == 0]
    found = paid(wide(shown, label(shown.start), shown.age))
    assert found.to_numpy() == pytest.approx(by_year(table).to_numpy(), nan_ok=True)


def test_dated_premiums_and_rate_changes_fall_in_the_fiscal_years():
    table = payments(12, "2019-07")
    shift = read_triangles([saved(long(table, table.start, table.valued))], [], {}, None).shift
    by_quarter = "quarter,premium\n" + "".join(
        f"{2019 + k // 4}Q{k % 4 + 1},{k}\n" for k in range(11)
    )
    for text in (by_quarter, "year,premium\n2020-06-30,14\n2021-06-30,30\n"):
        found = read_premiums(saved(text), ["A"], 2022, [], shift)
        assert [(x.year, x.value) for x in found] == [(2019, 14), (2020, 30)]
    (change,) = read_rate_changes(saved("date,A\n2021-04-01,5%"), ["A"], 2022, [], shift)
    assert str(change.day) == "2020-10-01"


def test_a_kept_mapping_goes_with_its_own_file():
    typed = CalibrationOptions(triangles=["{file: a.csv, scale: 0.001}", "b.csv"])
    earlier = kept(typed, Path("mine"))
    again, _ = with_kept(CalibrationOptions(triangles=["b.csv", "a.csv"]), earlier, Path("mine"))
    assert [x.mapping.scale for x in sources_of(again.triangles, "")] == [1, 0.001]
    with pytest.raises(planner.InputError, match=r"not clear which is for c\.csv"):
        with_kept(CalibrationOptions(triangles=["c.csv", "b.csv"]), earlier, Path("mine"))


@pytest.mark.parametrize(
    ("change", "words"),
    [({"premium": 600}, "have the same premium"), ({"paid": [np.nan, *[1] * 41]}, "part of a sum")],
)
def test_parts_that_may_not_add_up_are_refused(change, words):
    with pytest.raises(planner.InputError, match=words):
        paid(BY_STATE.assign(**change), "add_up: State")


def test_a_part_that_stops_is_refused_in_a_cumulative_triangle():
    table = BY_STATE.reset_index(drop=True)
    with pytest.raises(planner.InputError, match=r"N has a row at 24 months, and none .* at 36"):
        paid(table.drop(table.query("State == 'N'").index[2]), "add_up: State")


def test_a_year_that_has_only_begun_is_left_out():
    table = payments(3, count=54)
    found = paid(wide(table, quarters(table.start), table.age))
    expected = by_year(table[table.valued < "2023"])
    assert found.to_numpy() == pytest.approx(expected.to_numpy(), nan_ok=True)


def test_premiums_by_quarter_are_added_up_to_whole_years():
    table = "quarter,premium\n" + "".join(f"{2020 + k // 4}Q{k % 4 + 1},{k}\n" for k in range(10))
    found = read_premiums(saved(table), ["Motor"], 2022, [])
    assert [(x.year, x.value) for x in found] == [(2020, 6), (2021, 22)]


YEARLY = payments(12, count=72)
PLAIN = long(YEARLY, YEARLY.start.dt.year, YEARLY.age)
BY_STATE = pd.concat(
    [PLAIN.assign(State=x, paid=PLAIN.paid * k) for x, k in (("N", 0.25), ("S", 0.75))]
)
PREMIUMS = pd.Series(600, range(2019, 2025))


@pytest.mark.parametrize(
    ("table", "mapping"),
    [
        (BY_STATE, "add_up: State"),
        (BY_STATE, "select: {State: N}, scale: 4"),
        (
            PLAIN.set_axis(["Jahr", "Alter", "Zahlung"], axis=1).assign(paid=1),
            "columns: {origin: Jahr, development: Alter, paid: Zahlung}",
        ),
    ],
)
def test_a_triangle_takes_a_mapping(table, mapping):
    assert paid(table, mapping).to_numpy() == pytest.approx(by_year(YEARLY).to_numpy(), nan_ok=True)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (BY_STATE, "Only State tells this row.*add_up: State"),
        (
            PLAIN.set_axis(["Jahr", "Alter", "Zahlung"], axis=1),
            "Jahr, Alter and Zahlung.*origin: HEADER",
        ),
        ("Accident quarter,1,2,3\n1,5,8,9\n2,5,8,\n3,5,,\n", "Label them like 2020Q1"),
        ("Claim no,Date,Paid\n" + "1,2020-01-01,5\n" * 300, "listing of 300 claims"),
        (LAYOUTS["quarters across"][1](payments(3, "2019-04", 45)), "whole years"),
    ],
    ids=["region", "headers", "numbered", "listing", "part of a year"],
)
def test_a_triangle_is_refused_with_the_cause(table, words):
    with pytest.raises(planner.InputError, match=words):
        paid(table)


def test_a_range_without_origins_has_them_numbered():
    saved("Paid,,,\n,1,2,3\n,5,8,9\n,6,9,\n,7,,")
    found = read_triangles(["A=t.csv#B2:D5"], [], {}, None).lines["A"]["paid"]
    assert found[0].to_dict() == {1: 5, 2: 6, 3: 7}


def test_ages_of_a_thousand_months_are_read():
    rows = [(1930 + k, 12 * age, 100 - 50 / age) for k in range(90) for age in range(1, 91 - k)]
    assert paid(pd.DataFrame(rows, columns=PLAIN.columns)).loc[1930, 89] == pytest.approx(
        100 - 50 / 90
    )


def calibrated(table, **options):
    return planner.calibrate(table, PREMIUMS, changes={"risk_free": "3%"}, **options)


@pytest.mark.parametrize(("since", "words"), [("2024", "no development"), ("2023", "no variance")])
def test_too_few_valuations_are_refused(since, words):
    with pytest.raises(planner.InputError, match=words):
        calibrated(PLAIN[YEARLY.valued > since], tail=1)


@pytest.mark.slow
def test_one_quiet_year_does_not_set_the_tail():
    steps = 0.5 * 0.6 ** np.arange(7)
    tail = np.prod(1 + 0.5 * 0.6 ** np.arange(7, 107))
    path = np.cumprod(np.append(300, 1 + np.where(np.arange(7) == 2, 0.0005, steps)))
    rows = [(2017 + k, 12 * (j + 1), path[j]) for k in range(8) for j in range(8 - k)]
    table, premiums = pd.DataFrame(rows, columns=PLAIN.columns), pd.Series(1000, range(2017, 2025))
    line = next(iter(planner.calibrate(table, premiums, changes={"risk_free": 0}).lines.values()))
    assert line.reserves == pytest.approx(8 * path[-1] * tail - path.sum(), rel=1e-3)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:::chainladder")
def test_frames_triangles_and_files_give_one_company():
    import chainladder

    table = payments(3, count=72)
    triangle = chainladder.Triangle(table, "start", "valued", "paid", cumulative=True)
    yearly = triangle.grain("OYDY").to_frame(origin_as_datetime=True)
    saved(pd.DataFrame({"year": PREMIUMS.index, "premium": PREMIUMS}), "p.csv")
    files = [
        "--triangles",
        f"Motor={saved(long(table, table.start, table.valued))}",
        "--premiums",
        "p.csv",
    ]
    run_json("calibrate", *files, "--tail", 1.02, "--set", "risk_free=3%", "--out", "mine")
    expected = planner.load("mine").lines
    for given in (triangle, triangle.cum_to_incr(), yearly, yearly.set_axis(yearly.index.year)):
        assert calibrated({"Motor": given}, tail={"Motor": 1.02}).lines == expected


@pytest.mark.slow
def test_a_mapping_and_a_tail_are_kept_for_the_next_file():
    saved(pd.DataFrame({"year": PREMIUMS.index, "premium": PREMIUMS}), "p.csv")
    options = ["--premiums", "p.csv", "--set", "risk_free=3%", "--out", "mine"]
    mapped = f"Motor={{file: {saved(BY_STATE)}, add_up: State}}"
    run_json("calibrate", "--triangles", mapped, "--tail", 1.1, *options)
    first = planner.load("mine").lines["Motor"]
    run_json("calibrate", "--triangles", f"Motor={saved(BY_STATE, 'next.csv')}", *options)
    assert planner.load("mine").lines["Motor"] == first
    run_json("calibrate", "--triangles", "Motor=next.csv", "--tail", 1, *options)
    assert planner.load("mine").lines["Motor"].reserves < 0.8 * first.reserves


MONTHS = pd.date_range("2010-01-01", periods=121, freq="MS")
PRICES = 100 * np.cumprod(np.append(1, np.resize([1.03, 0.98], 120)))
CHANGES = pd.Series(np.resize([3, -2], 121)[:120], MONTHS[:120].strftime("%Y%m"), name="Fund")
YEARLY_MEAN = 1.005**12 - 1


def market(*tables, reading="prices"):
    history = read_returns(*sources_of(tables, "--returns"), reading=reading)
    return estimate_market(history, 2020, [])


def quotes(top):
    rows = (f"{day.date()},{x},1,1,1,9\n" for day, x in zip(MONTHS, PRICES, strict=True))
    return top + "".join(rows)


@pytest.mark.parametrize(
    ("text", "reading"),
    [
        (pd.DataFrame({"observation_date": MONTHS, "Fund": PRICES}), "prices"),
        (
            quotes("Price,Close,High,Low,Open,Volume\nTicker" + ",Fund" * 5 + "\nDate,,,,,\n"),
            "prices",
        ),
        ("Monthly returns\n\n" + CHANGES.to_csv(), "percent"),
    ],
    ids=["FRED", "Yahoo", "no header over the dates"],
)
def test_a_download_needs_no_mapping(text, reading):
    assert market(saved(text), reading=reading).assets["Fund"].premium == pytest.approx(YEARLY_MEAN)


def test_every_file_of_returns_is_used():
    files = [saved(quotes("Date,Close,High,Low,Open,Volume\n"), f"{x}.csv") for x in "AB"]
    found = market(*files).assets
    assert {n: x.premium for n, x in found.items()} == pytest.approx(
        dict.fromkeys("AB", YEARLY_MEAN)
    )


def test_a_return_over_cash_has_cash_added_back():
    table = pd.DataFrame({"Mkt-RF": CHANGES, "RF": 0.25}).to_csv()
    assert market(saved(table), reading="percent").assets["Mkt-RF"].premium == pytest.approx(
        YEARLY_MEAN
    )


def test_a_code_for_no_value_is_refused_until_it_is_named():
    saved(CHANGES.mask(np.arange(120) < 12, -99.99).to_csv())
    with pytest.raises(planner.InputError, match=r"missing: -99\.99"):
        market("t.csv", reading="percent")
    found = market("{file: t.csv, missing: -99.99, scale: 0.01}", reading="ratios")
    assert found.assets["Fund"].premium == pytest.approx(YEARLY_MEAN)


@pytest.mark.parametrize("values", [4 + CHANGES / 10, 1 + CHANGES / 10, 100 + CHANGES, CHANGES - 5])
def test_an_asset_of_any_name_must_be_plausible(values):
    with pytest.raises(planner.InputError, match="not a yearly yield"):
        market(saved(values.to_csv()), reading="percent")


def test_schedule_p_in_a_file_for_each_line():
    cells = square(1, OWN_RATIOS).drop(columns="LOB")
    files = [saved(cells, f"{line}_pos98-07.csv") for line in ("ppauto", "wkcomp")]
    read = read_schedule_p(*sources_of(files, "--schedule-p")).cells
    assert read.line.value_counts().to_dict() == dict.fromkeys(
        ["Private auto", "Workers compensation"], len(cells)
    )


@pytest.mark.parametrize("twice", [["--year", 2023, "--year=2024"], ["--tail", 1, "--tail", 1.1]])
def test_an_option_given_twice_is_refused(twice):
    table = saved(PLAIN.assign(premium=600))
    assert (
        "twice"
        in run_json("calibrate", "--triangles", table, *twice, "--out", "a", status=2)["message"]
    )


def test_an_example_is_written_without_a_stray_file(tmp_path, monkeypatch):
    shutil.copytree(MODELS / "export", home := tmp_path / "package" / "models" / "export")
    (home / ".DS_Store").write_bytes(b"\0\0\0\1Bud1\xff")
    monkeypatch.setattr("planner.files.examples._PACKAGE", tmp_path / "package")
    run_json("init", "mine", "--example", "export")
    assert sorted(x.name for x in Path("mine").iterdir()) == ["export.csv", "model.yaml"]


def test_a_vast_frequency_is_named():
    vast = {"catastrophes.Hurricane.frequency": 1e12}
    with pytest.raises(planner.InputError, match=r"Hurricane has 1e\+12 events a year"):
        planner.evaluate(planner.load(MODELS / "coastal", vast))


def test_a_usage_error_gives_a_document():
    assert "--nonsense" in run_json("plan", "a.yaml", "--nonsense", status=2)["message"]


def test_a_file_that_is_open_is_found_before_the_work_starts():
    saved("old", "experience.csv"), saved("", "~$experience.csv")
    result = run("calibrate", "--triangles", "none.csv", "--out", ".", "--force")
    assert "open in a spreadsheet" in result.stderr
    assert not Path("model.yaml").exists()


@pytest.mark.slow_after(3)
@pytest.mark.parametrize("seed", range(60))
def test_a_damaged_table_is_read_or_refused_in_words(seed):
    rng = np.random.default_rng(seed)
    junk = ["", "x", "-1", "1e999", "2019Q3", "2021H1", "#N/A", "Total", "0", "7", "1999-02-28"]

    def damaged(table):
        rows = [line.split(",") for line in Path(saved(table)).read_text().splitlines()]
        for _ in range(rng.integers(1, 4)):
            row = rows[rng.integers(len(rows) if rng.random() < 0.7 else 3)]
            row[rng.integers(min(len(row), rng.choice([2, 99])))] = rng.choice(junk)
        return "".join(",".join(row) + "\n" for row in rows)

    months, layout = list(LAYOUTS.values())[seed % len(LAYOUTS)]
    with suppress(planner.InputError):
        paid(damaged(layout(payments(months, count=24 if months < 12 else 48))))
    with suppress(planner.InputError):
        paid(damaged(BY_STATE), "add_up: State, missing: x")
    with suppress(planner.InputError):
        market(saved(damaged(quotes("Price,Close,High,Low,Open,Volume\nTicker,A,A,A,A,A\n"))))
