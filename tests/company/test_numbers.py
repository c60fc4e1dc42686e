import pytest

from planner.company.numbers import BadValueError, decimal_mark, read_number


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("4.2%", 0.042),
        ("24,88 %", 0.2488),
        ("0,68", 0.68),
        ("0,125", 0.125),
        (".5", 0.5),
        ("1.234", 1.234),
        ("1,234,567", 1234567),
        ("1.234,5", 1234.5),
        ("1 234,5", 1234.5),
        ("1'234", 1234),
        ("$ 2,474.14", 2474.14),
        ("-$5", -5),
        ("(500)", -500),
        ("$ (500.00)", -500),
        ("(8.3%)", -0.083),
        ("−0.2", -0.2),
        ("0.2-", -0.2),
        ("６８．５％", 0.685),
        ("1e6", 1e6),
        ("007", 7),
    ],
)
def test_numbers_are_read_as_people_write_them(text, value):
    assert read_number(text).value == value


@pytest.mark.parametrize(
    "written",
    ["", "ten", "#N/A", "nan", ".inf", "1e999", "1 2", "1,23,4", "(-5)", "5m", True, float("nan")],
)
def test_anything_else_is_refused(written):
    with pytest.raises(BadValueError):
        read_number(written)


def test_one_comma_before_three_digits_needs_the_files_decimal_mark():
    with pytest.raises(BadValueError, match=r"may mean 1234 or 1\.234"):
        read_number("1,234")
    assert [read_number("1,234", mark).value for mark in ".,"] == [1234, 1.234]
    assert [decimal_mark(text) for text in ("1,234", "0,5", "0.5", "12")] == [None, ",", ".", None]
