"""The keys of a risk that has no premium."""

from typing import Annotated

from pydantic import BeforeValidator

from planner.company.keys import quantities as q
from planner.company.keys.quantities import Keys


class OtherRisk(Keys):
    expected_loss: q.Money | None = None
    """The year's mean loss, in money. A column of scenarios needs none, and is scaled to any that
    is stated, or shifted to it if it has gains too."""
    standard_deviation: q.Money | None = None
    """Of the year's loss, in money. Required unless a table of scenarios replaces it."""
    distribution: Annotated[str, BeforeValidator(q.Choice(("normal", *q.SKEWED)))] = "normal"
    """The shape of the year's loss. A skewed one needs an `expected_loss` above 0."""
