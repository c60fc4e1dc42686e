"""The keys of estimates and of stresses."""

from collections.abc import Mapping

from planner.company.keys import quantities as q
from planner.company.keys.quantities import Keys


class EstimateKeys(Keys):
    """The estimate of the value at one address."""

    indicated: q.AnyValue = None
    """The value that calibration gave. The plan uses the value at the address itself."""
    standard_error: q.Multiple | None = None
    """The standard error of the indicated value, in the value's own units."""
    low: q.SignedAmount | None = None
    """With `high`, the range over which `planner stability` varies a value that no data gives. In
    the address, `*` stands for every line or asset alike."""
    high: q.SignedAmount | None = None
    """The upper end of that range."""
    source: q.Label = ""
    """Where the indicated value came from."""
    selected: q.Flag = False
    """True to keep the model's value through a recalibration even where it equals the indicated
    one."""


class EventKeys(Keys):
    """One catastrophe event."""

    catastrophe: q.Label | None = None
    """The name of the catastrophe. By default, the one likeliest to cause so large a loss."""
    loss: q.PositiveMoney | None = None
    """The event's gross loss to the plan, over all its lines."""
    return_period: q.ReturnPeriod | None = None
    """In place of a `loss`: the year's largest event is as costly once in this many years."""


class ChangeKeys(Keys):
    """Changed assumptions. In an address, `*` stands for every line, asset or treaty."""

    set: Mapping[q.Label, q.AnyValue] = {}
    """Other values, by address, such as `lines.Motor.loss_ratio: 80%`."""
    add: Mapping[q.Label, q.SignedAmount] = {}
    """Amounts added to values, by address, such as `lines.*.loss_ratio: 5%` for five points on
    every line."""


class Stress(ChangeKeys):
    """A named stress."""

    shocks: Mapping[q.Label, q.ShockSize] = {}
    """Moves that strike the plan at once, by name: an asset's value, a line's reserves, a line's
    claims as a share of premium, `Interest rates` or `Claims inflation`."""
    event: EventKeys | None = None
    """A catastrophe that strikes the plan at once, by its `loss` or its `return_period`."""
    year: q.YearNumber = 1
    """The year of the `horizon` at whose start it strikes. What it sets or adds lasts from then
    on."""
    meet_limits: q.Flag = False
    """Whether the plan, held as it is, must still meet its limits on risk and capital in the year
    that this strikes. To allow less then, `set` the limit in the stress."""
