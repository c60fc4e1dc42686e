"""Pydantic's validation errors, reworded as faults with a cause and a remedy."""

from collections.abc import Iterator

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from planner.company.keys.schema import holds_names, keys_under
from planner.company.names import suggest
from planner.company.numbers import BadValueError, describe
from planner.errors import Fault, Path

_EXAMPLES = {
    "capital": "100",
    "lines": "{Motor: {premium: 100, loss_ratio: 68%, loss_cv: 10%, expense_ratio: 27%}}",
    "assets": "{Cash: {weight: 100%, expected_return: 3%, volatility: 0}}",
    "limits": "{ruin_probability: 0.5%}",
    "var": "{level: 99.5%, coverage: 150%}",
    "tvar": "{level: 99%, coverage: 1}",
    "spectral": "{wang: 2, coverage: 150%}",
    "level": "99%",
    "earnings": "{level: 90%, max_loss: 10}",
    "pml": "{return_period: 100}",
    "return_period": "100",
    "max_loss": "10",
    "scenarios": "{file: simulations.parquet, losses: ratios}",
    "columns": "[Motor, Property, Equities]",
    "degrees_of_freedom": "5",
    "catastrophes": "{Storm: {event_loss_table: storm.csv, lines: {Property: 100%}}}",
    "other_risks": "{Operational: {expected_loss: 2, standard_deviation: 5}}",
    "expected_loss": "2",
    "standard_deviation": "5",
    "summaries": "{Property: 1}",
    "frequency": "0.2",
    "severity": "{distribution: pareto, mean: 20, cv: 150%}",
    "distribution": "lognormal",
    "mean": "20",
    "cv": "150%",
    "loss_ratio": "68%",
    "loss_cv": "10%",
    "expected_return": "4%",
    "volatility": "5%",
    "funds": "{upfront_expense_ratio: 20%, reserved_share: 40%, settlement_years: 2}",
    "upfront_expense_ratio": "20%",
    "reserved_share": "40%",
    "settlement_years": "2",
    "rbc": "{coverage: 300%, charges: {R2: {factors: {Equities: 15%}}}}",
    "rating": "{coverage: 125%, charges: {Investments: {factors: {Equities: 25%}}}}",
    "solvency_ii": "{coverage: 150%, operational: 4}",
    "coverage": "150%",
    "filed": "{market: 70, non_life: 160, scr: 190}",
    "adjustments": "{scr: 10}",
    "charges": "{Investments: {factors: {Equities: 15%}}}",
    "groups": "{Casualty: {members: [Motor, Liability], max_share: 60%}}",
    "members": "[Motor, Liability]",
    "reinsurance": "{Motor QS: {kind: quota_share, lines: Motor, commission: 25%}}",
    "quotes": "{First layer: {retention: 50, limit: 50, price: 9}}",
    "large_claims": "{frequency: 4, severity: {distribution: pareto, mean: 2, cv: 150%}}",
    "kind": "quota_share",
    "factors": "{Equities: 15%}",
    "stresses": "{Soft market: {add: {lines.*.loss_ratio: 5%}, shocks: {Equities: -30%}}}",
    "set": "{lines.Motor.loss_ratio: 80%}",
    "add": "{lines.Motor.loss_ratio: 5%}",
    "shocks": "{Equities: -30%}",
    "event": "{catastrophe: Hurricane, return_period: 100}",
    "horizon": "{years: 5}",
    "years": "5",
    "changes": "{3: {add: {lines.*.loss_ratio: 2%}}}",
    "proposal": "{Motor premium: [110, 118, 125], dividend: [0, 8, 8]}",
    "targets": "{capital: held, investments: own}",
    "calibration_options": '["--tail 1.05"]',
    "calibration_warnings": '["Reserves may be short."]',
    "means": "{Motor: 70%}",
    "estimates": "{lines.Motor.loss_ratio: {indicated: 68%, standard_error: 2%}}",
}


def key_faults(error: ValidationError) -> Iterator[Fault]:
    for detail in error.errors():
        path = tuple(str(part) for part in detail["loc"] if part != "[key]")
        yield Fault(path, *_explain(path, detail))


def missing(path: Path) -> tuple[str, str]:
    return "is missing", f"Add it, such as {_example(path, path[-1])}."


def _explain(path: Path, detail: ErrorDetails) -> tuple[str, str]:
    key = path[-1]
    raised = detail.get("ctx", {}).get("error")
    if isinstance(raised, BadValueError):
        return raised.cause, raised.remedy
    if detail["type"] == "missing":
        return missing(path)
    if detail["type"] == "extra_forbidden":
        if key[:1].isdigit():
            return "is not a key", "A comma inside { } splits a number: write 1200 or 0.68."
        if ":" in key:
            return "is not a key", "Put a space after the colon."
        return "is not a known key", suggest(key, keys_under(path[:-1]))
    # Under a name, the example is that of the section which holds the name.
    owner = path[-2] if holds_names(path[:-1]) else key
    found = "blank" if isinstance(given := detail["input"], str) and not given else describe(given)
    wanted = "a list is" if detail["type"] == "tuple_type" else "keys are"
    return f"is {found}, where {wanted} expected", f"Write it like {_example(path, owner)}."


def _example(path: Path, key: str) -> str:
    if path[0] == "catastrophes" and key == "lines":
        return "lines: {Property: 100%}"
    if path[0] == "reinsurance" and key == "lines":
        return "lines: [Property]"
    return f"{key}: {_EXAMPLES[key]}"
