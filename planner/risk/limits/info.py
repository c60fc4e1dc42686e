"""What each limit is called and what it applies to, so that nothing has to parse its address."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

from planner.company.names import fold_key
from planner.errors import Path

Unit = Literal["money", "ratio", "multiple"]
Scope = Literal["company", "capital", "line", "asset", "treaty"]


@dataclass(frozen=True)
class LimitInfo:
    """All that a report needs to know of a limit. Only `path` and `label` are required."""

    path: Path
    label: str
    """As it stands inside a sentence, after "the": Motor maximum premium."""
    unit: Unit = "ratio"
    side: Literal[1, -1] = 1
    """1 for a maximum, which a higher number relaxes; −1 for a minimum."""
    scope: Scope = "company"
    name: str | None = None
    """The user's name that begins the label: of an activity, a group or a constraint."""
    year: int = 1
    """Its place in a program of several years."""
    heading: str = ""
    """Of its column in the ledger, where the label is too long for that."""
    quantity: str = ""
    """What follows "Allowing 5 more" or "Requiring 5 less", if not the label: premium in Motor."""
    step_unit: str = ""
    """What stands between that number and "more", such as years."""
    meaning: str = ""
    """A sentence that explains it to a director."""
    is_probability: bool = False
    """Whether it is a ratio that may be tiny, and so is shown to significant digits."""
    is_fixed: bool = False
    """Whether it holds a size at the stated number, and is no maximum or minimum."""
    is_key: bool = False
    """Whether a model file can state it."""
    is_of_a_size: bool = False
    """Whether it bounds a size, which cannot be below 0 even where no minimum is stated."""
    stress: str | None = None
    """The stress under which it must hold."""
    follows: bool = False
    """Whether its number under that stress moves with the company's own."""

    def under(self, stress: str, follows: bool) -> "LimitInfo":
        """The limit under a stress. Its address is that at which the stress would set it."""
        return replace(
            self,
            path=("stresses", stress, "set", self.address),
            label=f"{self.label} under {stress}",
            heading=f"{stress}: {self.heading or self.label}",
            quantity=f"{self.quantity or self.label} under {stress}",
            meaning="",
            stress=stress,
            follows=follows,
        )

    @property
    def unstressed(self) -> str:
        """The address of the company's own limit."""
        return self.path[-1] if self.stress else self.address

    @property
    def address(self) -> str:
        return ".".join(self.path)

    @property
    def row(self) -> str:
        """The name of its row in a program."""
        return in_year(self.address, self.year)

    @property
    def is_bound(self) -> bool:
        """Whether it bounds one activity or capital, and is not among the company's `limits`."""
        return self.scope != "company"

    @property
    def owner(self) -> str | None:
        """The activity whose own bound it is."""
        return self.name if self.is_bound else None


_SCOPES: dict[str, Scope] = {"lines": "line", "assets": "asset", "reinsurance": "treaty"}
_SIZES = ("premium", "amount", "weight", "share", "capital")
_ENDS: dict[str, tuple[Literal[1, -1], str]] = {"min": (-1, "minimum"), "max": (1, "maximum")}

# fmt: off
_COMPANY = (
    LimitInfo(("ruin_probability",), "ruin probability", heading="Ruin", is_probability=True,
              meaning="Ruin is losing all the capital within the year."),
    LimitInfo(("epd_ratio",), "policyholder deficit (EPD) ratio", heading="EPD",
              quantity="EPD ratio", is_probability=True,
              meaning="The EPD ratio is the share of claims expected to go unpaid."),
    LimitInfo(("var", "coverage"), "VaR coverage", "multiple", -1, heading="VaR",
              meaning="VaR coverage is capital over the value at risk, as in an internal model."),
    LimitInfo(("tvar", "coverage"), "TVaR coverage", "multiple", -1, heading="TVaR",
              meaning="TVaR coverage is capital over the mean loss in the worst years."),
    LimitInfo(("spectral", "coverage"), "spectral coverage", "multiple", -1, heading="Spectral",
              meaning="Spectral coverage is capital over a mean loss in which bad years count for "
              "more."),
    LimitInfo(("earnings", "max_loss"), "loss in a bad year", "money", heading="Earnings",
              quantity="loss under the earnings limit"),
    LimitInfo(("pml", "max_loss"), "net PML", "money", heading="PML",
              meaning="The net PML is the catastrophe loss kept at the stated return period."),
    LimitInfo(("rbc", "coverage"), "RBC ratio", "multiple", -1, heading="RBC",
              meaning="The RBC ratio is capital over the US authorized control level."),
    LimitInfo(("rating", "coverage"), "rating coverage", "multiple", -1, heading="Rating"),
    LimitInfo(("solvency_ii", "coverage"), "Solvency II ratio", "multiple", -1, heading="SCR",
              meaning="The Solvency II ratio is own funds over the requirement, or SCR."),
    LimitInfo(("premium_to_capital",), "premium to capital", "multiple", heading="Leverage",
              meaning="Premium to capital is also called leverage."),
    LimitInfo(("combined_ratio",), "combined ratio",
              meaning="The combined ratio is claims and expenses over premium, net of "
              "reinsurance."),
    LimitInfo(("min_growth",), "minimum growth", side=-1, quantity="growth"),
    LimitInfo(("max_growth",), "maximum growth", quantity="growth"),
    LimitInfo(("duration_gap",), "duration gap", "multiple", step_unit="years",
              meaning="The duration gap is the mismatch in exposure to interest rates."),
    LimitInfo(("liquidity",), "liquidity", side=-1),
    LimitInfo(("turnover",), "turnover"),
    LimitInfo(("max_lines",), "number of lines", "multiple"),
)
# fmt: on
COMPANY_LIMITS = {x.path[0]: replace(x, path=("limits", *x.path), is_key=True) for x in _COMPANY}
"""By their keys under `limits`."""


def bound_info(*path: str) -> LimitInfo:
    """The minimum or maximum at a path, such as ("lines", "Motor", "max_premium")."""
    (side, end), noun = _ENDS[path[-1][:3]], path[-1][4:].replace("_", " ")
    unit: Unit = "money" if noun in ("premium", "amount", "capital", "dividend") else "ratio"
    info = LimitInfo(path, f"{end} {noun}", unit, side, "capital", quantity=noun, is_key=True)
    info = replace(info, is_of_a_size=noun in _SIZES)
    if noun in ("capital", "dividend"):
        return info
    name = path[-2]
    return replace(
        info,
        label=f"{name} {info.label}",
        scope=_SCOPES.get(path[0], "company"),  # a group's
        name=name,
        heading=name,
        quantity=f"{noun} in {name}" if path[0] == "lines" else f"in {name}",
    )


def in_year(name: str, year: int) -> str:
    """The name of a row in a program of several years."""
    return name if year == 1 else f"{name} in year {year}"


def working_info(name: str, unit: Unit = "ratio") -> LimitInfo:
    """The description of a row that a search adds for itself, which no report shows."""
    return LimitInfo((name,), name, unit)


def key_named(typed: str, limits: Iterable[LimitInfo]) -> str | None:
    """The key under `limits` of the one that a user names, by that key or by its address."""
    for info in limits:
        ways = info.path[1:2], info.path[1:], info.path[:2], info.path
        if fold_key(typed) in map(".".join, ways):
            return info.path[1]
    return None
