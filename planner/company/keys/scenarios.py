"""The keys of `scenarios` and of a catastrophe."""

from collections.abc import Mapping
from typing import Annotated

from pydantic import BeforeValidator

from planner.ceilings import SCENARIOS
from planner.company.keys import quantities as q
from planner.company.keys.quantities import Keys


class ScenarioSettings(Keys):
    file: q.StatedTable = None
    """Your own scenarios, one to a row, in a file such as Parquet, CSV or NumPy (`.npy` or `.npz`),
    relative to the model. They replace the means, CVs, volatilities and correlations."""
    table: q.StatedTable = None
    """In place of a `file`: one with a mapping, such as `{file: a.csv, select: {Basis: Gross}}`, or
    in Python a DataFrame or an array. That is not copied, so leave it unchanged."""
    columns: q.NameList | None = None
    """The names of the columns, in order, where the scenarios are a plain array."""
    losses: Annotated[str, BeforeValidator(q.Choice(("ratios", "amounts")))] = "ratios"
    """Whether the lines' columns hold loss `ratios`, or `amounts`: claims in money, at today's
    premium."""
    reserves: Annotated[str, BeforeValidator(q.Choice(("factors", "movements")))] = "factors"
    """Whether the reserves' columns hold development `factors`, or `movements`: the year's change
    in money, positive where it is adverse."""
    means: Mapping[q.Label, q.Mean] = {}
    """Means in place of the table's own, by name. A line's claims are scaled to that loss ratio,
    and an asset's returns are shifted to that return."""
    count: Annotated[int, BeforeValidator(q.WholeNumber(1, SCENARIOS.most))] = 1_000_000
    """How many scenarios are simulated where there is no table. At most 10⁹ numbers are simulated,
    events included."""
    seed: Annotated[int, BeforeValidator(q.WholeNumber(0, 10**15))] = 0
    """Starts the random numbers. The same model and seed give the same scenarios."""
    copula: Annotated[str, BeforeValidator(q.Choice(("gaussian", "t")))] = "gaussian"
    """How simulated outcomes are joined. Under `t`, extremes come together even at a correlation of
    0."""
    degrees_of_freedom: q.DegreesOfFreedom | None = None
    """Required for the `t` copula. With fewer, extremes come together more often."""
    folds: Annotated[int, BeforeValidator(q.WholeNumber(2, 20))] | None = None
    """For a table: plan again without each of this many random parts, and measure each part under
    the plan made without it. With `confidence`, the default is 5."""
    confidence: q.Level | None = None
    """A safety margin, such as 95%. Each risk limit is tightened until its upper confidence bound
    out of sample is within the stated number, then eased while that holds and earns 2% or more."""


class Severity(Keys):
    distribution: Annotated[str, BeforeValidator(q.Choice(q.SKEWED))]
    """The shape of one event's loss. `pareto` is the single-parameter kind."""
    mean: q.PositiveMoney
    """The mean loss of one event, before any cap of `max_loss`."""
    cv: q.ClaimsRatio
    """The standard deviation of one event's loss over its mean, before any cap of `max_loss`."""
    max_loss: q.PositiveMoney | None = None
    """A cap on the loss of one event."""


class LargeClaims(Keys):
    frequency: q.Multiple
    """Large claims a year at today's premium, as a Poisson mean."""
    severity: Severity
    """The distribution of one claim, from the ground up."""


class CatastropheKeys(Keys):
    lines: Mapping[q.Label, q.Share]
    """The lines that each event hits, with the share of its loss that each takes."""
    frequency: q.Multiple | None = None
    """Events a year, as a Poisson mean. Required with `severity`, and with an `event_loss_table`
    without rates, whose events are then equally likely."""
    severity: Severity | None = None
    """One source of events: the distribution of an event's loss."""
    event_loss_table: q.StatedTable = None
    """One source of events: a table with columns `Rate` and `Loss`, RMS's ELT or Oasis's MELT.
    With a standard deviation and an exposure, each event's loss has a beta distribution."""
    period_loss_table: q.StatedTable = None
    """One source of events: a table with columns `Period` (or `Year`) and `Loss`, or Oasis's SPLT
    or MPLT. Years that it leaves out had no loss."""
    periods: Annotated[int, BeforeValidator(q.WholeNumber(1, 10**9))] | None = None
    """The years simulated for a `period_loss_table`, where it has no `PeriodWeight` or that is
    rounded."""
    sample_type: Annotated[str, BeforeValidator(q.Choice(("sampled", "analytical")))] | None = None
    """Which losses of an Oasis table to use: `sampled`, the default if there are samples, or
    `analytical` (`SampleId` −1). The number of samples is the highest `SampleId`."""
    summaries: Mapping[q.Label, Annotated[int, BeforeValidator(q.WholeNumber(0, 10**9))]] = {}
    """Each line's `SummaryId`, for an Oasis table of several summaries."""
    scale: q.PositiveMultiple = 1.0
    """Multiplies each loss, to turn the source's money into the model's."""
