"""The Solvency II standard formula: premium and reserve risk, and how the modules add up."""

from collections.abc import Collection, Iterator, Sequence

from planner.company.keys.limits import SCR_RETURN_PERIOD, ChargePml, StandardFormula
from planner.company.keys.lines import HEALTH_SEGMENTS, SEGMENTS
from planner.company.names import fold_key, reserves_of
from planner.company.np_cover import adjusted_segments
from planner.insurer import cessions
from planner.insurer.activities import Activities
from planner.insurer.carried import carried
from planner.risk.limits import solvency_ii_market as market
from planner.risk.limits import solvency_ii_tables as tables
from planner.risk.limits.catastrophe import with_pml
from planner.risk.limits.charges import Charge, Greatest, Linear, added, aggregated, at_least_zero
from planner.risk.limits.modules import Modules
from planner.risk.limits.net_premium import changes_of_mix
from planner.risk.simulation.draws import Draws

_CASES = ("up", "down")
_NON_LIFE = SEGMENTS, tables.PREMIUM_SIGMAS, tables.RESERVE_SIGMAS
_HEALTH = HEALTH_SEGMENTS, tables.HEALTH_PREMIUM_SIGMAS, tables.HEALTH_RESERVE_SIGMAS


def solvency_capital_requirement(
    draws: Draws, stated: StandardFormula, modules: Modules
) -> Charge | None:
    """The greater of the rate-up and rate-down cases, each with its own correlations."""
    activities = draws.activities

    def amount(key: str) -> Charge | None:
        return at_least_zero(key.capitalize(), activities.fixed(getattr(stated, key) or 0.0))

    def module(name: str, charge: Charge | None) -> Charge | None:
        return modules.one(fold_key(name), name, charge)

    rates = [
        modules.one(f"interest_{case}", "Interest", market.interest(activities, case, stated.rules))
        for case in _CASES
    ]
    prices = [
        module("Equity", market.equity(activities, stated.symmetric_adjustment)),
        module("Property", market.real_estate(activities)),
        module("Spread", market.spread(activities)),
        amount("concentration"),
        module("Currency", market.currency(activities, stated.currency or 0.0)),
    ]
    markets = [
        aggregated("Market", [interest, *prices], tables.MARKET[stated.rules, case])
        for case, interest in zip(_CASES, rates, strict=True)
    ]
    markets = modules.cases("market", [("Market", x) for x in markets])
    health = module("Health", _health(activities, stated))
    segments = _segments(activities, *_NON_LIFE, adjusted_segments(activities.keys, stated))
    volumes = aggregated("Premium and reserve", [*segments], tables.BETWEEN_SEGMENTS)
    parts = [
        module("Premium and reserve", volumes),
        _catastrophe(draws, stated),
        amount("lapse"),
    ]
    non_life = module("Non-life", aggregated("Non-life", parts, tables.NON_LIFE))
    others = [amount("default"), amount("life"), health, non_life]
    named = {f"Basic SCR, rates {case}": x for case, x in zip(_CASES, markets, strict=True)}
    basics = [(name, aggregated(name, [x, *others], tables.BASIC)) for name, x in named.items()]
    cases = list(filter(None, modules.cases("basic_scr", basics)))
    relief = activities.fixed(-(stated.loss_absorption or 0.0))
    absorbed = Linear("Loss absorption", (), relief) if relief.any() else None
    parts = [Greatest("", cases) if cases else None, amount("operational"), absorbed]
    return modules.one("scr", "", added("", parts))


def _catastrophe(draws: Draws, stated: StandardFormula) -> Charge | None:
    amount = draws.activities.fixed(stated.catastrophe or 0.0)
    is_stated = stated.catastrophe is not None
    if not (stated.catastrophe_pml or (is_stated and draws.activities.keys.catastrophes)):
        return at_least_zero("Catastrophe", amount)
    pml = stated.catastrophe_pml or ChargePml(return_period=SCR_RETURN_PERIOD)
    today = Linear("", (), amount) if is_stated else None
    return with_pml("Catastrophe", today, draws, pml, ("limits", "solvency_ii", "catastrophe_pml"))


def _health(activities: Activities, stated: StandardFormula) -> Charge | None:
    """Article 144. With nothing beside it, the stated `health` is the whole module."""
    segments = [*_segments(activities, *_HEALTH)]
    volumes = aggregated("NSLT premium and reserve", segments, tables.BETWEEN_HEALTH_SEGMENTS)
    events = at_least_zero("Health catastrophe", activities.fixed(stated.health_catastrophe))
    name = "SLT" if volumes or events else ""
    like_life = at_least_zero(name, activities.fixed(stated.health or 0.0))
    return aggregated("Health", [volumes, like_life, events], tables.HEALTH)


def _segments(
    activities: Activities,
    names: Sequence[str],
    premium_sigmas: Sequence[float],
    reserve_sigmas: Sequence[float],
    np_adjusted: Collection[str] = (),
) -> Iterator[Charge | None]:
    """Articles 115 to 117, and 146 to 148. Premium volume is net, and at least last year's."""
    for segment, sigma, reserve_sigma in zip(names, premium_sigmas, reserve_sigmas, strict=True):
        lines = [name for name, line in activities.lines.items() if line.segment == segment]
        premium = sum((cessions.net_premium(activities, x) for x in lines), activities.vector({}))
        floor = sum((carried(activities, "last net premium", x) for x in lines), 0 * premium)
        held = (name for name in map(reserves_of, lines) if name in activities.index)
        reserves = {name: market.best_estimate(activities, name) for name in held}
        net_sigma = sigma * (tables.NP_ADJUSTMENT if segment in np_adjusted else 1.0)
        mixes = changes_of_mix(activities, dict.fromkeys(lines, 3 * net_sigma))
        parts = [
            at_least_zero("", 3 * net_sigma * premium, 3 * net_sigma * floor, mixes),
            at_least_zero("", 3 * reserve_sigma * activities.vector(reserves)),
        ]
        yield aggregated(segment.replace("_", " ").capitalize(), parts, 0.5)
