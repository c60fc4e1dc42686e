"""Hesselager and Andersson's units X, −X, Y and Z, and their loaded premiums."""

from functools import cache

from scipy import stats

import planner
from tests.reference.books import capital, liability, today


@cache
def units():
    """At this ruin probability, required capital is one standard deviation."""
    lines = {name: liability(10, 0.1, division="Group") for name in ("X", "-X", "Y")}
    limits = {"ruin_probability": stats.norm.sf(1)}
    return today(
        lines=lines | {"Z": liability(10, 0.1)}, correlations=[("X", "-X", -1)], limits=limits
    )


def audited(method):
    """The group's allocation, what it needs alone, and its allocation as one line."""
    audit = planner.allocate(units(), method, audit=True).audit
    checks = audit[audit.group == ("X", "-X", "Y")].set_index("rule")
    assert list(checks.holds) == [method == "covariance"] * 2
    return checks.allocated["no_undercut"], *checks.benchmark


@cache
def loaded():
    lines = {
        n: liability(mean, sd / mean)
        for n, mean, sd in zip("ABC", [100, 200, 50], [10, 30, 40], strict=True)
    }
    keys = {"correlations": [("A", "B", 0.5), ("B", "C", -0.2)], "frictional_cost": 0.03}
    book = today(
        lines=lines, limits={"ruin_probability": 0.01}, targets={"capital": "required"}, **keys
    )
    return planner.targets(book, "covariance", from_mean=True).lines


CASES = {
    "ha.relative": lambda: capital(units(), "relative"),
    "ha.covariance": lambda: capital(units(), "covariance"),
    "ha.relative.group_sum_standalone_merged": lambda: audited("relative"),
    "ha.covariance.group_sum_merged": lambda: audited("covariance")[::2],
    "ha.economic_capital": lambda: loaded().capital,
    "ha.premiums": lambda: loaded().loaded_premium,
}
