"""What a company's model leaves out or only assumes, whatever the plan."""

from collections.abc import Iterator

from planner.company.company import Company, keys_of
from planner.company.estimates import ASSUMED

_ALWAYS = {
    "Horizon": "One year. The plan does not see the underwriting cycle or later years' growth.",
    "Prices": "Volume is chosen at stated prices. Only the costs of change stand for demand.",
    "Estimates": "An optimum leans towards whatever is estimated too kindly, so its gain flatters.",
}
_RISK_MODELS = {
    "normal": "The result is taken to be normal, which understates the tail of skewed claims.",
    "normal_power": "The result's tail is approximated from its first three moments.",
    "lognormal": "Assets and liabilities are each taken to be lognormal.",
    "scenarios": "Risk is measured on scenarios. It has sampling error, and misses what they omit.",
}
_BASES = {
    "nominal": "Claims are not discounted.",
    "discounted": "Claims and reserves are discounted, so profit is not that of the accounts.",
}


def caveats(company: Company) -> Iterator[tuple[str, str]]:
    """Each limit of the model that applies to this company, after its subject."""
    keys = keys_of(company)
    own = dict(_ALWAYS)
    if keys.has_later_years:
        own["Horizon"] = (
            "Limits hold on the expected path. A bad year leaves later ones less capital."
        )
    if any(line.elasticity for line in keys.lines.values()):
        own["Prices"] = "Demand follows the stated elasticities, and competitors do not respond."
    yield from own.items()
    yield "Risk", _RISK_MODELS[keys.risk_model]
    yield "Basis", _BASES[keys.basis]
    if keys.tax_rate:
        yield "Tax", "Tax lowers returns and targets. It is never counted towards solvency."
    if keys.reinsurance:
        yield "Reinsurance", "No reinsurer defaults."
    if formula := keys.limits.solvency_ii:
        worked = "Only premium, reserve and market risk are worked out in full."
        yield "Solvency II", f"The rules are those of {formula.rules}. {worked}"


def assumed_inputs(company: Company) -> list[str]:
    """The addresses whose values are still as calibration assumed them."""
    sources = company.estimates.source[~company.estimates.selected.astype(bool)]
    return [str(address) for address, source in sources.items() if source.startswith(ASSUMED)]
