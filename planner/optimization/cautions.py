"""What a reader should know before trusting a plan."""

from collections.abc import Iterator

import pandas as pd

from planner.company.company import keys_of
from planner.company.names import listing
from planner.optimization.plan import Plan
from planner.risk.model import RiskModel

_MULTIPLIED = 3
_EDGE = 1.5
_FEWEST_DECIDING = 300
_DISAGREES = 1.25
_SKEWNESSES = (-0.75, 2.0)
_FORMS = {"normal": "normal", "normal_power": "Normal Power", "lognormal": "lognormal"}
_RUIN = "limits.ruin_probability"


def plan_cautions(plan: Plan, model: RiskModel) -> Iterator[str]:
    if not model.measures:
        yield f"No risk limit is set, so the plan ignores risk. Add {_RUIN}."
    if plan.company.limits.epd_ratio is not None and plan.risk["epd_ratio"] is None:
        yield (
            "The plan has no claims or reserves, so its EPD ratio is undefined. "
            "The limit is taken to allow no deficit, or next to none."
        )
    if (plan.hurdle_rate or 0.0) > max(_EDGE, 3 * plan.expected_profit / plan.company.capital):
        yield (
            "The limits leave almost no room, so the prices are extreme and hold only for tiny "
            "changes. Try a real change with --set."
        )
    if keys_of(plan.company).objective == "raroc" and plan.expected_profit < 0:
        yield (
            "Every plan loses money. The highest RAROC then only spreads the loss over the most "
            "capital, which is no guide. Use the objective profit or eva."
        )
    if multiplied := list(_multiplied_lines(plan)):
        yield (
            f"The plan more than triples {listing(multiplied, most=5)} at today's loss ratio. "
            "If growth has a cost, state new_business_penalty or adjustment_cost."
        )


def book_cautions(plan: Plan) -> Iterator[str]:
    if not _SKEWNESSES[0] <= (skewness := plan.risk.get("skewness") or 0.0) <= _SKEWNESSES[1]:
        yield (
            f"The year's loss has a skewness of {skewness:.2f}, at which Normal Power is not to be "
            "trusted. Use risk_model: scenarios."
        )
    if (plan.risk.get("solvency_ii") or 0.0) < 0:
        yield "The SCR is negative, so it limits nothing. Check loss_absorption and its units."
    for name, treaty in plan.reinsurance.iterrows():
        if treaty.expected_recoveries > treaty.ceded_premium:
            ratio = treaty.expected_recoveries / treaty.ceded_premium
            yield (
                f"{name} is expected to pay back {ratio:.0%} "
                "of its premium, which no reinsurer would offer on this book. Check its price, or "
                "state scales_with_premium: true."
            )
    if (sampling := plan.sampling) is None:
        return
    for address, deciding in sampling.limits.deciding.items():
        if deciding < _FEWEST_DECIDING:
            yield (
                f"Only {deciding:,} of {sampling.scenarios:,} scenarios decide {address}: the tail "
                f"is too thin to trust. Use enough for {_FEWEST_DECIDING}."
            )
    if (unseen := sampling.out_of_sample) is None:
        return
    limits, form = plan.company.limits, _FORMS.get(keys_of(plan.company).risk_model)
    if form not in (None, "normal"):
        yield from _disagreement(plan, unseen, f"The {form} closed form")
    allowed = {
        "ruin_probability": limits.ruin_probability,
        "epd_ratio": limits.epd_ratio,
        "tvar": limits.tvar and plan.capital / limits.tvar.coverage,
        "earnings": limits.earnings and limits.earnings.max_loss,
    }
    broken = [
        f"limits.{figure}"
        for figure, most in allowed.items()
        if isinstance(most, float) and unseen.low[figure] > most + 1e-9 * abs(most)
    ]
    if broken and sampling.risk is None:
        yield (
            f"On the distributions that the model states, this book breaks {listing(broken)} "
            f"(ruin probability {unseen.value['ruin_probability']:.3%}, where the {form} model "
            f"says {plan.risk['ruin_probability']:.3%}). Use risk_model: scenarios."
        )
    elif broken:
        yield (
            f"Out of sample the plan breaks {listing(broken)}. "
            "Set scenarios.confidence for a safety margin, or use more scenarios."
        )


def _disagreement(plan: Plan, simulated: pd.DataFrame, form: str) -> Iterator[str]:
    exact, (value, low, high) = plan.risk["epd_ratio"], simulated.loc[["epd_ratio"]].iloc[0]
    if exact is not None and (low > _DISAGREES * exact or exact > _DISAGREES * high):
        yield (
            f"{form} {'under' if value > exact else 'over'}states this book's deficit: it gives an "
            f"EPD ratio of {100 * exact:.3g}%, and a simulation with the stated CVs "
            f"{100 * value:.3g}%. To measure on the simulation, use risk_model: scenarios."
        )


def _multiplied_lines(plan: Plan) -> Iterator[str]:
    for name, line in plan.company.lines.items():
        grows_freely = not (line.new_business_penalty or line.adjustment_cost)
        most = max(_MULTIPLIED * (line.premium or 0.0), line.min_premium)
        if line.premium and grows_freely and plan.lines.premium[name] > most:
            yield name
