"""A plan's figures in words."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from planner.company.company import keys_of
from planner.optimization.plan import Plan
from planner.report.formats import Money, rate, significant, stated

_MOST_SENTENCES = 6
_LARGEST_GAIN = 0.1
_WORDING = {
    "ruin_probability": "Allowing {step} more ruin probability",
    "epd_ratio": "Allowing {step} more EPD ratio",
    "coverage": "Requiring {step} less TVaR coverage",
    "max_loss": "Allowing {step} more loss under the earnings limit",
    "premium_to_capital": "Allowing {step} more premium to capital",
    "max_premium": "Allowing {step} more premium in {name}",
    "min_premium": "Requiring {step} less premium in {name}",
    "max_capital": "Allowing {step} more capital",
    "min_capital": "Requiring {step} less capital",
    "max_weight": "Allowing {step} more in {name}",
    "min_weight": "Requiring {step} less in {name}",
    "max_amount": "Allowing {step} more in {name}",
    "min_amount": "Requiring {step} less in {name}",
}


@dataclass(frozen=True)
class Quote:
    """A limit's price, for a round step that is small beside the limit."""

    step: str
    gain: str
    sentence: str


def gain_word(plan: Plan) -> str:
    return "profit" if keys_of(plan.company).objective == "profit" else "value"


def quote(plan: Plan, address: str, row: Any) -> Quote:
    owner, _, key = address.split(".", 1)[-1].rpartition(".")
    capital, word = plan.company.capital, gain_word(plan)
    if row.unit == "money":
        size = _round_step(min(capital, abs(row.limit) or capital) / 100)
    else:
        size = _round_step(row.limit / 5) if address.startswith("limits.") else 0.01
    # Where the limits leave almost no room, a price holds only for a far smaller step.
    while abs(row.shadow_price) * size > _LARGEST_GAIN * max(
        abs(plan.expected_profit), capital / 10
    ):
        size /= 10
    step = significant(size)
    if row.unit == "ratio":
        step = f"{significant(100 * size)} point{'' if size == 0.01 else 's'}"
    gain = significant(abs(row.shadow_price) * size)
    if key == "premium":
        sign, verb = ("", "adds") if row.shadow_price > 0 else ("-", "costs")
        return Quote(step, sign + gain, f"Writing {step} more in {owner} {verb} {gain} of {word}.")
    if key == "min_premium" and row.limit == 0:  # there is no less than none
        return Quote(step, gain, f"Writing {step} of premium in {owner} costs {gain} of {word}.")
    if key == "min_capital" and row.limit == 0:
        return Quote(step, gain, f"Holding {step} of capital costs {gain} of {word}.")
    return Quote(
        step, gain, f"{_WORDING[key].format(step=step, name=owner)} adds {gain} of {word}."
    )


def headline(plan: Plan) -> str:
    money, tax = Money(plan.company.capital), " after tax" if plan.company.tax_rate else ""
    text = f"Expected profit is {money(plan.expected_profit)}"
    if plan.today is not None:
        gain = plan.expected_profit - plan.today.expected_profit
        word = "less" if gain < -1e-9 * plan.company.capital else "more"
        text += f", {money(abs(gain))} {word} than today's"
    text += f": {rate(plan.return_on_capital)}{tax} on capital of {money(plan.capital)}."
    if gain_word(plan) == "value":
        text += f" Less the cost of market risk and capital, its value is {money(plan.objective)}"
        text += "." if plan.today is None else f" (today: {money(plan.today.objective)})."
    return text


def price_sentences(plan: Plan) -> Iterator[str]:
    priced = plan.constraints[plan.constraints.shadow_price.abs() > 0]
    for address, row in priced.head(_MOST_SENTENCES).iterrows():
        yield quote(plan, str(address), row).sentence
    if plan.constraints.kink.any():
        yield "At a kink the price is that of relaxing the limit. Tightening it costs more."


def sampling_sentences(plan: Plan) -> Iterator[str]:
    if (sampling := plan.sampling) is None:
        return
    if sampling.risk is None:
        yield f"Simulated: the same book on {sampling.scenarios:,} scenarios of the model."
        return
    text = f"Risk is measured on {sampling.scenarios:,} scenarios."
    if (pairs := sampling.correlations) is not None and pairs.achieved.notna().any():
        worst = pairs.iloc[int((pairs.achieved - pairs.stated).abs().argmax())]
        text += (
            " Stated correlations are the copula's. The Pearson correlation achieved differs most "
            f"for {worst['first']} and {worst['second']}: "
            f"{worst.achieved:.2f} against {worst.stated:.2f}."
        )
    yield text
    for address, imposed in sampling.limits.imposed.items():
        if imposed != (row := plan.constraints.loc[[str(address)]].iloc[0]).limit:
            shown = stated(float(f"{imposed:.4g}"), row.unit)
            yield f"For the safety margin, {address} is imposed as {shown}."


def capital_sentences(plan: Plan) -> Iterator[str]:
    company = plan.company
    if keys_of(company).objective != "profit":
        change = Money(company.capital)(plan.capital - company.capital, "+")
        yield f"Capital is chosen: {change} on today's. Premiums are held at today's."
    elif plan.capital_price is None:
        yield "More capital could not be invested within the limits, so it has no price."
    else:
        sentence = f"One more unit of capital adds {plan.capital_price:z.4f} of profit"
        sentence += " before tax" if company.tax_rate else ""
        if company.cost_of_capital is not None:
            sentence += f"; the cost of capital is {rate(company.cost_of_capital)}"
            sentence += " after tax" if company.tax_rate else ""
        yield f"{sentence}."
    free = "" if company.risk_free is None else f" (risk-free: {rate(company.risk_free, 2)})"
    yield f"Transfer rate: each unit of funds earns {rate(plan.transfer_rate, 2)}{free}."
    yield f"Hurdle rate: capital that a limit ties up must earn {rate(plan.hurdle_rate, 2)} on top."


def _round_step(most: float) -> float:
    return float(10.0 ** math.floor(math.log10(most) + 1e-9))
