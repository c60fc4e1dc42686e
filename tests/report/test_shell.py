"""Commands are shown so that the user's shell reads them back."""

import shlex

import pytest

from planner.report.shell import command_line


@pytest.mark.parametrize(
    ("word", "typed"),
    [
        (r"C:\plans\model.yaml", r"C:\plans\model.yaml"),
        ("lines.Motor.max_premium=150", "lines.Motor.max_premium=150"),
        (r"C:\My plans\model.yaml", r'"C:\My plans\model.yaml"'),
        ("lines.P&C.loss_ratio=68%", '"lines.P&C.loss_ratio=68%"'),
        ("lines.Workers'Comp.payout=[0.5,0.5]", '"lines.Workers\'Comp.payout=[0.5,0.5]"'),
        ("C:\\My plans\\", r'"C:\My plans\\"'),
        ('name=The "A" book', '"name=The ""A"" book"'),
        ("", '""'),
    ],
)
def test_a_word_is_quoted_by_the_rules_of_the_platform(word, typed):
    assert command_line(["planner", word], "win32") == f"planner {typed}"
    assert shlex.split(command_line(["planner", word], "linux")) == ["planner", word]
