"""A company's own triangles and premiums, however they are laid out."""

import numpy as np
import pandas as pd
import pytest

import planner
from planner.files.triangles.reading import read_triangles
from tests.commands import run_json

ORIGINS = range(2015, 2021)
PATTERN = np.array([0.45, 0.75, 0.9, 0.97, 1, 1])
ULTIMATES = np.array([1200.0, 1500, 1300, 1400, 1700, 1600])
SQUARE = pd.DataFrame(np.outer(ULTIMATES, PATTERN), ORIGINS, range(12, 73, 12))
KNOWN = SQUARE.where(np.add.outer(range(6), range(6)) < 6)
STEPS = KNOWN.diff(axis=1).fillna({12: KNOWN[12]})
RESERVES = ULTIMATES @ (1 - PATTERN[::-1])
PREMIUMS = pd.DataFrame({"Year": ORIGINS, "Motor": 2 * ULTIMATES}).to_csv(index=False)


def long(table):
    cells = table.stack().dropna().rename_axis(["origin", "age"]).rename("paid").reset_index()
    return cells.assign(valuation=cells.origin + cells.age // 12 - 1)


def by_quarter():
    amounts = [np.interp(range(3, 73, 3), range(0, 73, 12), [0, *row]) for row in SQUARE.to_numpy()]
    return pd.DataFrame(amounts, ORIGINS, range(3, 73, 3))


LAYOUTS = {
    "wide": KNOWN.to_csv(),
    "projections": SQUARE.mask(KNOWN.isna(), 9e9).assign(Ultimate=1).to_csv(),
    "errors in the future": KNOWN.to_csv(na_rep="#N/A"),
    "zeros in the future": KNOWN.fillna(0).to_csv(),
    "titles and totals": "Motor\nPaid\n\n" + KNOWN.to_csv() + "Total,1,2,3\nSource: ledger\n",
    "lags from 0": KNOWN.set_axis(range(6), axis=1).to_csv(),
    "worded": KNOWN.rename(index="AY {}".format, columns=lambda x: f"Dev {x // 12}").to_csv(),
    "newest first": KNOWN[::-1].to_csv(),
    "origins across": KNOWN.T.to_csv(),
    "from R": KNOWN.to_csv(index_label=False),
    "semicolons": KNOWN.to_csv(sep=";", decimal=",", float_format="%.2f"),
    "thousands": KNOWN.to_csv(float_format="{:,.0f}".format),
    "fewer ages": KNOWN.iloc[:, :5].to_csv(),
    "quarterly ages": by_quarter().to_csv(),
    "incremental": STEPS.to_csv(),
    "calendar down": long(STEPS).pivot(index="valuation", columns="origin", values="paid").to_csv(),
    "calendar across": long(KNOWN)
    .pivot(index="origin", columns="valuation", values="paid")
    .to_csv(),
    "long": long(KNOWN).drop(columns="valuation").sample(frac=1, random_state=0).to_csv(),
    "long by date": long(SQUARE).assign(age=lambda x: x.valuation.map("31/12/{}".format)).to_csv(),
    "long increments": long(STEPS).query("paid > 0").rename(columns={"paid": "Amount"}).to_csv(),
}


@pytest.fixture
def own(tmp_path):
    def own(paid, *options, premiums=PREMIUMS, status=0):
        (tmp_path / "Motor.csv").write_text(paid, "utf-8", newline="")
        (tmp_path / "p.csv").write_text(premiums or "", "utf-8")
        files = ["--triangles", tmp_path / "Motor.csv"]
        files += ["--premiums", tmp_path / "p.csv"] * bool(premiums)
        arguments = [*files, "--tail", 1, "--set", "risk_free=3%", "--out", tmp_path, *options]
        document = run_json("calibrate", *arguments, status=status)
        return document["message"] if status else planner.load(tmp_path).lines

    return own


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_same_triangle(layout, tmp_path):
    (tmp_path / "Motor.csv").write_text(LAYOUTS[layout])
    read = read_triangles([str(tmp_path / "Motor.csv")], [], {}, None)
    assert list(read.lines["Motor"]["paid"].index) == list(ORIGINS)
    ages = 5 if layout in ("fewer ages", "long increments") else 6
    np.testing.assert_allclose(read.lines["Motor"]["paid"], KNOWN.iloc[:, :ages])


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    "premiums",
    [
        PREMIUMS + "Total,1\n",
        pd.DataFrame([2 * ULTIMATES, ULTIMATES], ["motor", "Other"], ORIGINS).to_csv(),
        pd.DataFrame({"LOB": "Motor", "AY": ORIGINS, "Earned premium": 2 * ULTIMATES}).to_csv(),
    ],
)
def test_a_triangle_and_its_premiums_give_the_line(own, premiums):
    line = own(LAYOUTS["wide"], premiums=premiums)["Motor"]
    assert (line.premium, line.loss_ratio, line.reserves) == (3200, 0.5, round(RESERVES))
    assert line.payout == pytest.approx([0.45, 0.3, 0.15, 0.07, 0.03])


@pytest.mark.slow
def test_a_selected_tail_adds_to_every_ultimate_and_is_paid_last(own):
    line = own(LAYOUTS["wide"], "--tail", "motor=1.1")["Motor"]
    assert (line.loss_ratio, line.reserves) == (0.55, round(RESERVES + 0.1 * ULTIMATES.sum()))
    assert sum(line.payout[6:]) == pytest.approx(0.1 / 1.1, abs=1e-3)


@pytest.mark.slow
def test_incurred_claims_give_the_ultimates_and_paid_ones_the_pattern(own, tmp_path):
    (KNOWN * 1.25 * np.array([0.8, 0.9, 1, 1, 1, 1]) / PATTERN).to_csv(tmp_path / "i.csv")
    line = own(LAYOUTS["wide"], "--incurred", tmp_path / "i.csv")["Motor"]
    assert (line.loss_ratio, line.reserves) == (0.625, round(RESERVES + 0.25 * ULTIMATES.sum()))
    assert line.payout[:2] == pytest.approx([0.45 / 1.25, 0.3 / 1.25])


@pytest.mark.slow
def test_an_erratic_line_leans_on_the_companys_others(own):
    swings = {"A": [1] * 6, "B": [1.2] * 6, "=C": [0.2, 5, 0.2, 5, 0.2, 3]}
    tables = [long(KNOWN.mul(x, axis=0)).assign(line=name) for name, x in swings.items()]
    table = pd.concat(tables).assign(premium=lambda x: 2 * ULTIMATES[x.origin - 2015])
    lines = own(table.to_csv(), premiums=None)
    assert (lines["A"].loss_ratio, lines["B"].loss_ratio) == (0.5, 0.6)
    assert 0.55 < lines["=C"].loss_ratio < 0.65


@pytest.mark.slow
def test_nothing_after_the_valuation_year_is_used(own, tmp_path):
    texts = []
    for future in (KNOWN, KNOWN.astype(object).mask(np.add.outer(range(6), range(6)) > 4, "tbc")):
        own(future.to_csv(), "--year", 2019, premiums=PREMIUMS.replace("3200", str(len(texts))))
        texts.append((tmp_path / "model.yaml").read_text("utf-8"))
    assert texts[0] == texts[1]


@pytest.mark.parametrize(
    ("paid", "message"),
    [
        (
            LAYOUTS["wide"].replace("1350.0", "13S0"),
            "Motor.csv:3: Origin 2016 at 36 months is '13S0'",
        ),
        (LAYOUTS["wide"].replace("1350.0", "#REF!"), "Motor.csv:3: Origin 2016 at 36 months"),
        (LAYOUTS["wide"].replace("1275.0", ""), "Origin 2019 has no amount at the end of 2020"),
        (LAYOUTS["wide"].replace("2018,", "2O18,"), "Motor.csv:5: The label '2O18'"),
        (LAYOUTS["wide"].replace("2018,", "2017,"), "Motor.csv:5: The label '2017'"),
        (LAYOUTS["wide"].replace(",48,", ",4B,", 1), "a gap or a slip after 36"),
        (KNOWN.mul([1, 1.2, 1, 0.7, 0.6, 0.6]).to_csv(), "--paid-as cumulative or"),
        (LAYOUTS["wide"] + "\nIncurred\n" + LAYOUTS["wide"], "#A10:G16 Incurred"),
        (LAYOUTS["long"] + "0,2015,12,5\n", "same age here as in row"),
        (long(KNOWN).assign(age=lambda x: x.age - 6).to_csv(), "no amounts at 12, 24"),
        (
            by_quarter()
            .where(np.add.outer(range(0, 24, 4), range(24)) < 24)
            .set_axis(range(1, 25), axis=1)
            .to_csv(),
            "in months",
        ),
        ("a,b\n1,2\n", "No triangle was found"),
    ],
)
def test_what_cannot_be_read_for_certain_is_refused(own, paid, message):
    assert message in own(paid, status=2)


def test_a_line_needs_its_premium(own):
    assert "Motor has no premium for 2020" in own(LAYOUTS["wide"], premiums=None, status=2)


@pytest.mark.slow
def test_macks_triangle_as_it_was_saved(own, real_data, tmp_path):
    """R's ChainLadder gives a reserve of 52,135 with an error of 26,909."""
    paid = (real_data / "as_saved/mack1994.csv").read_text("utf-8")
    premiums = "origin,premium\n" + "".join(f"{i},30000\n" for i in range(1, 11))
    assert own(paid, premiums=premiums)["Motor"].reserves == 52_135
    assert planner.load(tmp_path).estimates.standard_error["lines.Motor.reserves"] == 26_909


@pytest.mark.slow
def test_the_french_workbook_gives_the_reserve_that_it_works_out_itself(real_data, tmp_path):
    book = real_data / "as_saved/triangle_de_liquidation.xlsx"
    options = [
        "--tail",
        1,
        "--set",
        "risk_free=3%",
        "--out",
        tmp_path,
        "--premiums",
        tmp_path / "p",
    ]
    (tmp_path / "p").write_text("Année;Prime\n" + "".join(f"{x};3e9\n" for x in range(2009, 2020)))
    assert (
        "#INCENDIE!B6:M17"
        in run_json("calibrate", "--triangles", book, *options, status=2)["message"]
    )
    for cells in ("INCENDIE!B6:M17", "INCENDIE!B22:M33", "Sheet3!B14:M25", "Sheet3!B30:M41"):
        run_json("calibrate", "--triangles", f"Feu={book}#{cells}", *options)
        assert planner.load(tmp_path).lines["Feu"].reserves == 2_795_373_186


@pytest.mark.slow
def test_the_case_workbook_gives_its_summarys_amounts_and_no_projection(real_data, tmp_path):
    book = real_data / "as_saved/wc_case_workbook.xlsx"
    parts = [f"WC={book}#Base_Indem_Tri!R6:AE20", f"WC={book}#Base_Med_Tri!P6:AC20"]
    files = [x for part in parts for x in ("--triangles", part)] + ["--premiums", f"{book}#Summary"]
    found = run_json("calibrate", *files, "--set", "risk_free=3%", "--out", tmp_path)
    total = found["experience"]["WC"]["total"]
    assert (total["premium"], round(total["paid"])) == (3_069_200, 1_654_632)
    assert any("after 2015. They are not used" in warning for warning in found["warnings"])


def titled(title, scale):
    rows = [
        f"{2020 + i}," + ",".join(str(scale * x) for x in (10, 16, 19, 20)[: 4 - i])
        for i in range(4)
    ]
    return "\n".join([title, "Year,12,24,36,48", *rows, "", ""])


@pytest.mark.parametrize(
    ("paid", "incurred"),
    [
        ("Paid loss", "The company's long name\nIncurred loss"),
        ("Cumulative paid claims (net)", "Net case incurred"),
        ("Losses paid by accident year", "Losses reported by accident year"),
        ("Table 1: Paid loss & ALAE", "Table 2: Incurred loss and ALAE"),
        ("Paid losses", "Incurred losses (paid plus case reserves)"),
    ],
)
def test_a_pair_titled_as_paid_and_incurred_is_read_as_both(paid, incurred, tmp_path):
    (file := tmp_path / "Motor.csv").write_text(titled(incurred, 3) + titled(paid, 2))
    found = read_triangles([str(file)], [], {}, None).lines["Motor"]
    assert (found["paid"].iloc[0, 0], found["incurred"].iloc[0, 0]) == (20, 30)


@pytest.mark.parametrize(
    "other", ["Reported claim counts", "Incurred but not reported", "Gross incurred"]
)
def test_triangles_of_different_things_are_no_pair(other, tmp_path):
    (file := tmp_path / "Motor.csv").write_text(titled("Paid loss", 2) + titled(other, 3))
    with pytest.raises(planner.InputError, match=r'--triangles ".*#A2:E6" --incurred ".*#A9:E13"'):
        read_triangles([str(file)], [], {}, None)


@pytest.mark.parametrize("titles", [("Paid", "Incurred"), ("Incurred", "Paid")])
def test_a_slip_in_the_ages_of_half_a_pair_is_named(titles, tmp_path):
    text = titled(titles[0], 2) + titled(titles[1], 3).replace(",24,", ",n/a,")
    (file := tmp_path / "Motor.csv").write_text(text)
    with pytest.raises(planner.InputError, match=r"Motor.csv:9: The label 'n/a' is no age"):
        read_triangles([str(file)], [], {}, None)


def test_a_prior_row_or_a_table_below_is_not_taken_for_ages_with_a_slip(tmp_path):
    text = titled("Paid", 2).replace("48\n", "48\nPrior,,100,200,300\n", 1)
    text += "Incurred\nYear,Mean,P75,P90,P99\n" + "".join(f"202{i},5,7,9,11\n" for i in range(4))
    (file := tmp_path / "Motor.csv").write_text(text)
    assert "Prior is not used" in read_triangles([str(file)], [], {}, None).notes[0]


@pytest.mark.parametrize("title", ["Amounts reported in USD thousands", "As reported to the board"])
def test_reported_need_not_mean_incurred(title, tmp_path):
    (file := tmp_path / "Motor.csv").write_text(titled(title, 2))
    assert read_triangles([str(file)], [], {}, None).lines["Motor"]["paid"].iloc[0, 0] == 20


@pytest.mark.parametrize(
    ("name", "title"),
    [
        ("a.csv", "Reported losses"),
        ("a.csv", "Claims reported to 31 December 2023"),
        ("a.csv", "Losses reported in each year"),
        ("a.csv", "Incurred (payments and reserves)"),
        ("a.csv", "Paid + case"),
        ("a.csv", "Paid & O/S"),
        ("incurred.csv", "Loss"),
    ],
)
def test_incurred_claims_are_not_taken_for_paid_ones(name, title, tmp_path):
    (file := tmp_path / name).write_text(titled(title, 3))
    with pytest.raises(planner.InputError, match="Give it as --incurred"):
        read_triangles([str(file)], [], {}, None)
    file.write_text(titled("Paid loss", 3))
    assert read_triangles([str(file)], [], {}, None).year == 2023


def test_paid_claims_above_incurred_ones_are_pointed_out(tmp_path):
    for name, scale in (("a.csv", 3), ("b.csv", 2)):
        (tmp_path / name).write_text(titled("Loss", scale))
    files = [str(tmp_path / "a.csv")], [str(tmp_path / "b.csv")]
    assert "changed places" in read_triangles(*files, {}, None).notes[-1]
    assert "changed places" not in read_triangles(*files[::-1], {}, None).notes[-1]
