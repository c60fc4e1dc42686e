"""The keys of a treaty."""

from collections.abc import Mapping
from typing import Annotated

from pydantic import BeforeValidator

from planner.company.keys import quantities as q
from planner.company.keys.quantities import Keys

_TREATIES = ("quota_share", "per_occurrence", "aggregate", "per_risk", "adverse_development")
_PRICES = ("premium", "expected_loss")


class QuoteKeys(Keys):
    retention: q.PositiveMoney
    """The loss above which the quoted layer pays."""
    limit: q.PositiveMoney
    """The most that it pays above that."""
    price: q.PositiveMoney
    """The premium for all of it, at today's premium."""
    share: q.Portion = 0.0
    """The share of it that is placed today. Its slices then cost exactly its `price`."""
    proposed_share: q.Portion | None = None
    """The share of its slices in management's own plan. Of two quotes that overlap, the later
    counts."""
    min_share: q.Portion | None = None
    """The least share of each slice whose middle lies in it, in place of the layer's."""
    max_share: q.Portion | None = None
    """The greatest share of each such slice, in place of the layer's."""


class Treaty(Keys):
    kind: Annotated[str, BeforeValidator(q.Choice(_TREATIES))]
    """A `quota_share` cedes a proportion. A layer is `per_occurrence`, on each catastrophe event;
    `aggregate`, on the year's claims; `per_risk`, on each of a line's `large_claims`; or
    `adverse_development`, on the opening reserves as they are estimated at year end."""
    lines: q.Names
    """The lines that the treaty covers. A `per_risk` layer has one."""
    perils: q.Names = ()
    """The catastrophes that a layer covers, by default all. With them, an `aggregate` layer covers
    no other claims."""
    share: q.Portion = 0.0
    """The share of the treaty that is placed today."""
    proposed_share: q.Portion | None = None
    """The share in management's own plan. By default, today's."""
    min_share: q.Portion = 0.0
    """The least share of the treaty that the plan may place."""
    max_share: q.Portion = 1.0
    """The greatest share of the treaty that the plan may place."""
    commission: q.NoDefault[q.Portion] = 0.0
    """The reinsurer's commission, as a share of the ceded premium. Required of a quota share, and
    not for a layer."""
    event_limit: q.PositiveMoney | None = None
    """The most of any one catastrophe that a quota share takes its share of."""
    retention: q.NoDefault[q.Money] = 0.0
    """The loss above which a layer pays. Required of a layer. For `adverse_development` it is an
    amount of reserves, such as 110 where 100 are held."""
    limit: q.NoDefault[q.PositiveMoney] = 0.0
    """The most that a layer pays above its `retention`, for each event or claim or, if it is
    `aggregate`, for the year. Required of a layer."""
    price: q.NoDefault[q.PositiveMoney] = 0.0
    """The premium for all of a layer on today's book. Required of a layer without `quotes`."""
    price_follows: Annotated[str, BeforeValidator(q.Choice(_PRICES))] = "premium"
    """What a layer's price moves in proportion to: its lines' `premium`, or its own
    `expected_loss`, so that growing into it is not free."""
    quotes: Mapping[q.Label, QuoteKeys] = {}
    """In place of a `price`, two or more quoted layers by name. A curve is fitted to them."""
    slices: Annotated[int, BeforeValidator(q.WholeNumber(1, 100))] = 10
    """Into how many slices a layer with `quotes` is cut. The plan chooses the share of each."""
    held: q.Flag = False
    """Whether each slice of a layer with `quotes` stays at today's share."""
    aggregate_deductible: q.Money = 0.0
    """The first part of each year's losses to a `per_occurrence` or `per_risk` layer, which it does
    not pay."""
    reinstatements: q.Count | None = None
    """How many times a year the limit of a `per_occurrence` or `per_risk` layer is restored. By
    default they are unlimited and free."""
    reinstatement_cost: q.Share = 1.0
    """What each of the stated `reinstatements` costs, as a share of the `price`, pro rata as to
    amount."""
    scales_with_premium: q.Flag = False
    """Whether a layer's `retention` and `limit` move with its lines' premium, as its `price`
    does."""
    net_of: q.Names = ()
    """Treaties that pay before this one. Without it each acts on gross claims, with a warning if
    two overlap."""
    optional: q.Flag = False
    """Whether the plan may leave the treaty unplaced in place of keeping it within its bounds."""
    programme: q.Label | None = None
    """The name of the programme that the treaty is part of. At most one programme is bought, and
    all other programmes' treaties are closed."""
    requires: q.Names = ()
    """The treaty is placed only if these lines or treaties are open. Each of them needs a minimum
    above 0."""

    @property
    def is_layer(self) -> bool:
        return self.kind != "quota_share"

    @property
    def is_chosen(self) -> bool:
        """Whether the plan decides its share."""
        return self.min_share < self.max_share or self.optional or self.programme is not None

    @property
    def is_on_reserves(self) -> bool:
        return self.kind == "adverse_development"

    @property
    def needs_scenarios(self) -> bool:
        """Whether its recoveries are no multiple of a line's loss ratio."""
        is_plain = len(self.lines) == 1 and not self.net_of and self.event_limit is None
        return self.is_layer or not is_plain

    @property
    def acts_on_events(self) -> bool:
        """Whether it is a layer that pays for single catastrophes or large claims."""
        return self.kind in ("per_occurrence", "per_risk") or bool(self.perils)


class Slice(Treaty):
    """One part of a layer that has quotes. No model states it."""

    layer: str
    """The name of that layer."""


def stated_name(name: str, treaty: Treaty) -> str:
    """The name under which a model states a treaty's terms."""
    return treaty.layer if isinstance(treaty, Slice) else name
