"""The keys of a plan over several years."""

from collections.abc import Mapping
from typing import Annotated

from pydantic import BeforeValidator

from planner.company.keys import quantities as q
from planner.company.keys.quantities import Keys
from planner.company.keys.studies import ChangeKeys

_TERMINALS = ("going_concern", "none")


class HorizonKeys(Keys):
    years: q.YearNumber
    """How many years to plan. The `objective` must be `profit` or `eva`."""
    terminal: Annotated[str, BeforeValidator(q.Choice(_TERMINALS))] = "going_concern"
    """What follows the last year. A `going_concern` carries on for ever, on the assumptions of the
    next year. With `none` nothing counts, so the last years' business holds too little capital."""
    min_dividend: q.SignedMoney | None = None
    """Under `eva`, the least dividend at the start of each year. 0 forbids injections."""
    dividend_share: q.Portion = 0.0
    """Under `profit`, the share of each year's profit after tax that is paid out at the start of
    the next."""
    changes: Mapping[q.Label, ChangeKeys] = {}
    """By the number of a year, from 2 to one past the last: the assumptions that change from that
    year on."""

    @property
    def has_closing_year(self) -> bool:
        return self.terminal == "going_concern"

    @property
    def last(self) -> int:
        """The number of the last year in the program, which may be the closing year."""
        return self.years + self.has_closing_year


class ProposalRow(Keys):
    """One of management's decisions in each year. In YAML it may be a list."""

    year_1: q.SignedAmount | None = None
    """The figure for year 1. A blank keeps today's, or in a later year that of the year before."""
    year_2: q.SignedAmount | None = None
    """For year 2."""
    year_3: q.SignedAmount | None = None
    """For year 3."""
    year_4: q.SignedAmount | None = None
    """For year 4."""
    year_5: q.SignedAmount | None = None
    """For year 5."""
    year_6: q.SignedAmount | None = None
    """For year 6."""
    year_7: q.SignedAmount | None = None
    """For year 7."""
    year_8: q.SignedAmount | None = None
    """For year 8."""
    year_9: q.SignedAmount | None = None
    """For year 9."""
    year_10: q.SignedAmount | None = None
    """For year 10."""
