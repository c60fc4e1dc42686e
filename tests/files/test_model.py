import pytest

import planner

MODEL = """\
name: Véhicules Mutual
capital: 100
lines:
  Motor:
    premium: 120
    max_premium: 160
    loss_ratio: 68%
    loss_cv: 10%
    expense_ratio: 27%
    funds_coefficient: 1.1
  Property: {premium: 60, max_premium: 90, loss_ratio: 58%, loss_cv: 35%, expense_ratio: 32%}
assets:
  Cash: {weight: 90%, expected_return: 3%, volatility: 0}
  Equities: {weight: 10%, expected_return: 8%, volatility: 17%, max_weight: 25%}
limits:
  ruin_probability: 0.5%
"""
PAIRS = """\
correlations:
  - [Motor, Property, 0.25]
  - [Equities, Motor, -0.1]
"""
MATRIX = ",Motor,Property,Equities\nMotor,1,0.25,-0.1\nProperty,0.25,1,0\nEquities,-0.1,0,1\n"


@pytest.fixture
def load(tmp_path):
    def load(text, changes=None, matrix=None, encoding="utf-8"):
        if matrix is not None:
            (tmp_path / "matrix.csv").write_bytes(matrix.encode(encoding))
            text += "correlations: matrix.csv\n"
        (tmp_path / "model.yaml").write_bytes(text.encode(encoding))
        return planner.load(tmp_path, changes)

    return load


@pytest.fixture
def faults(load, tmp_path):
    def faults(*arguments, **keys):
        with pytest.raises(planner.InputError) as raised:
            load(*arguments, **keys)
        return [str(fault).removeprefix(str(tmp_path))[1:] for fault in raised.value.faults]

    return faults


def contents(company):
    parts = company.name, company.capital, dict(company.lines), dict(company.assets), company.limits
    return *parts, company.correlations.to_dict()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings_and_line_ends_make_no_difference(load, encoding):
    saved = load((MODEL + PAIRS).replace("\n", "\r\n"), encoding=encoding)
    assert contents(saved) == contents(load(MODEL + PAIRS))


@pytest.mark.parametrize(
    ("clean", "typed"),
    [
        ("loss_ratio: 68%", "Loss Ratio:   0,68  "),
        ("capital: 100", "capital:\u00a0100"),
        ("capital: 100", "CAPITAL: '$ 100.00'"),
        ("[Motor, Property", "[' motor ', PROPERTY"),
        ("limits:", "Limits:\n  epd_ratio: null"),
        ("Cash: {weight: 90%,", "Cash: {<<: {weight: 90%, volatility: 9%},"),
    ],
)
def test_other_spellings_make_no_difference(load, clean, typed):
    assert contents(load((MODEL + PAIRS).replace(clean, typed))) == contents(load(MODEL + PAIRS))


@pytest.mark.parametrize("name", ["No", "2024", "007", "1.10", "null", "Prop. Cat", "Véhicules"])
def test_a_name_stays_as_typed_also_in_addresses(load, name):
    changes = {f"lines.{name}.max_premium": 130, f"correlations.{name}.Property": 0.4}
    company = load((MODEL + PAIRS).replace("Motor", name), changes)
    assert company.correlations.loc[name].to_dict() == {name: 1, "Property": 0.4, "Equities": -0.1}
    assert planner.optimize(company).constraints.limit[f"lines.{name}.max_premium"] == 130


def test_every_fault_is_given_at_once_with_its_line(faults):
    text = (
        (MODEL + PAIRS)
        .replace("68%", "68")
        .replace("    loss_cv: 10%\n", "    premium: 130\n")
        .replace("max_weight", "max_wieght")
        .replace("90%", "80%")
        .replace("0.5%", "")
        .replace("[Equities", "[Equitys")
    )
    assert faults(text) == [
        "model.yaml:4: lines.Motor.loss_cv is missing. Add it, such as loss_cv: 10%.",
        "model.yaml:7: lines.Motor.loss_ratio is 68, which means 6,800%. Write 68% or 0.68.",
        "model.yaml:8: lines.Motor.premium is stated twice, here and on line 5. Keep one of them.",
        "model.yaml:12: assets have weights that add up to 90%. "
        "Make today's weights add up to 100%.",
        "model.yaml:14: assets.Equities.max_wieght is not a known key. Did you mean max_weight?",
        "model.yaml:16: limits.ruin_probability is blank. Write a number.",
        "model.yaml:19: correlations.Equitys.Motor names Equitys, which is no line, reserve or "
        "asset. Did you mean Equities?",
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "holds no model"),
        ("- 1", "holds no model"),
        (MODEL + "capital: 5\n", "model.yaml:17: capital is stated twice"),
        (MODEL.replace("    premium", "\tpremium"), "model.yaml:5: This is not valid YAML"),
        (MODEL.replace("90%,", "[90%,"), "model.yaml:13: This is not valid YAML"),
        (MODEL + "---\ncapital: 5\n", "second document"),
        (MODEL.replace("premium: 60", "premium: 1,060"), "A comma inside"),
        (MODEL.replace("premium: 120", "premium: 1,200"), "may mean 1200 or 1.200"),
        (MODEL + "extra: &a [*a]\n", "levels of nesting"),
        (MODEL.replace("100", "!!python/object/apply:os.getpid []"), "not a number"),
        (MODEL + "correlations: gone.csv\n", "gone.csv: There is no such file"),
        ("capital: \0", "not a text file"),
    ],
)
def test_a_broken_file_gets_a_message(faults, text, words):
    assert words in "\n".join(faults(text))


def test_a_fault_in_a_change_is_not_blamed_on_the_file(load):
    changes = {"assets.Equitys.max_weight": 0.1, "limits.epd": 1, "lines.Motor.loss_ratio": 65}
    with pytest.raises(planner.InputError) as raised:
        load(MODEL, changes)
    assert [(fault.file, fault.remedy) for fault in raised.value.faults] == [
        ("--set", "Did you mean Equities?"),
        ("--set", "Did you mean epd_ratio?"),
        ("--set", "Write 65% or 0.65."),
    ]


@pytest.mark.parametrize(
    "matrix",
    [
        MATRIX,
        "x,Equities,Motor,Property\nProperty,0,0.25,1\nEquities,1,-0.1,0\nMotor,-0.1,1,0.25\n",
        ",Motor,Property,Equities\nMotor,1\nProperty,0.25,1\nEquities,-0.1,0,1\n",
        ",Motor,Property,Equities\nMotor,,,\nProperty,0.25,,\nEquities,-0.1,0,\n",
        ",Motor,Property\nProperty,0.25\nEquities,-0.1,0\n",
        ",Property,Equities\nMotor,25%,(10%)\nProperty,,0%\n",
        "Motor,Property,Equities\nMotor,1,0.25,-0.1\nProperty,0.25,1,0\nEquities,-0.1,0,1\n",
        MATRIX.replace(",", ";").replace(".", ","),
        "Equities,Property,Motor,\n-0.1,0.25,1,Motor\n0,1,0.25,Property\n1,0,-0.1,Equities\n",
        ",Motor,Property,Equities\nMotor,100\nProperty,25,100\nEquities,-10,0,100\n",
        MATRIX.replace(",", "\t"),
        MATRIX.replace(",", " , ").upper(),
        "\ufeffCorrélations, 2024\r\n\r\n"
        + MATRIX.replace("\n", ",,\r\n,,,\r\n")
        + "Source: us\r\n",
        "".join(f",{row}\n" for row in MATRIX.splitlines()),
    ],
)
def test_a_matrix_in_any_layout_equals_the_listed_pairs(load, matrix):
    assert contents(load(MODEL, matrix=matrix)) == contents(load(MODEL + PAIRS))


def test_one_pair_of_a_matrix_can_be_changed(load):
    company = load(MODEL, {"correlations.Property.Motor": "40%"}, matrix=MATRIX)
    assert company.correlations.loc["Motor", "Property"] == 0.4


@pytest.mark.parametrize(
    ("matrix", "words"),
    [
        (
            MATRIX.replace("Property,0.25", "Property,0.2"),
            "csv:3: correlations.Property.Motor is 0.2",
        ),
        (MATRIX.replace("Property", "Proprety"), "Property lacks a row or column"),
        (MATRIX.replace("Property,0.25", "Proprety,0.25"), "Proprety"),
        (MATRIX + "Motor,1,0.25,-0.1\n", "Motor labels 2 rows"),
        (MATRIX.replace("0.25", ""), "csv:3: correlations.Property.Motor is blank"),
        (MATRIX.replace("-0.1,0", "#N/A,0"), "csv:4: correlations.Equities.Motor is '#N/A'"),
        (MATRIX.replace("0.25", "25"), "Write 25% or 0.25"),
        (MATRIX.replace("0.25", "0,25"), "more cells than the header"),
        ("1,0.25\n0.25,1\n", "No header row"),
    ],
)
def test_a_faulty_matrix_is_refused_at_its_line(faults, matrix, words):
    assert words in "\n".join(faults(MODEL, matrix=matrix))


def test_a_matrix_of_only_some_names_is_one_fault_whose_remedy_works(faults, load):
    matrix = ",Motor,Other\nMotor,1,0\nOther,0,1\n"
    (fault,) = faults(MODEL, matrix=matrix)
    assert "Equities lacks a row or column, as does Property" in fault
    assert "correlations: [FILE, [Motor, Property, 0.25]]" in fault
    listed = MODEL + "correlations: [matrix.csv, [Motor, Property, 0.25]]\n"
    assert load(listed).correlations.loc["Motor", "Property"] == 0.25


def test_a_published_matrix_that_is_not_valid_is_refused_and_then_repaired(real_data, tmp_path):
    matrix = real_data / "as_saved" / "multi-asset-correlation.csv"
    names = matrix.read_text("utf-8-sig").splitlines()[0].split(",")[1:]
    assets = {name: {"expected_return": "5%", "volatility": "10%"} for name in names}
    (tmp_path / "model.yaml").write_text(MODEL.replace("10%", "0").replace("35%", "0"), "utf-8")
    changes = {"assets": assets, "correlations": str(matrix)}
    with pytest.raises(planner.InputError, match="cannot all hold"):
        planner.load(tmp_path, changes)
    company = planner.load(tmp_path, changes | {"repair_correlations": True})
    assert planner.optimize(company).status == "optimal"
