"""The companies of the papers, as planner takes them."""

import planner

CASH = {"Cash": {"weight": 1, "expected_return": 0, "volatility": 0}}
FEW = {"count": 50}
"""Scenarios for the simulation that is shown beside a closed form."""


def pairs(names, matrix):
    return [[a, b, matrix[i][j]] for i, a in enumerate(names) for j, b in enumerate(names[:i])]


def liability(amount, cv, **keys):
    """A line whose premium is its expected claims, and is invested."""
    stated = {"premium": amount, "loss_ratio": 1, "loss_cv": f"{100 * cv:.15g}%"}
    return stated | {"expense_ratio": 0, "funds_coefficient": 1} | keys


def today(**keys):
    usual = {"capital": 1, "risk_free": 0, "assets": CASH, "scenarios": FEW}
    return planner.evaluate(planner.Company(**usual | keys))


def capital(book, method, **options):
    """Without the riskless asset."""
    return planner.allocate(book, method, **options).allocation.drop("Cash", errors="ignore")
