"""The simulated years: ruin, the floor, and the range of the solvency ratio."""

from collections.abc import Iterator

from planner.planning.plan import years_of
from planner.report.formats import is_missing, rate, small_rate, stated
from planner.report.sections.solvency import ratio_names
from planner.report.sections.years import year_columns
from planner.report.view import Cell, CellKind, Section, section, table
from planner.report.words import counted
from planner.studies.projection.projecting import Projection

ACTIONS = {
    "none": "with no action by management",
    "cut_dividend": "if dividends are cut when capital is short",
    "shrink": "if dividends and business are cut when capital is short",
    "replan": "if dividends are cut and each year is planned again",
}
_EXPLANATION = (
    "Each path draws one year after another, and carries its own capital forward. A limit holds "
    "each year's ruin probability on the capital that is expected. A path that has had a bad year "
    "starts the next with less, so ruin over all the years can be far likelier than their sum.",
)
_RATIOS = (
    "A ratio is before the next dividend, on the next year's business. The last is on the same "
    "business again, so it leaves out any further growth. A ruined path counts as 0."
)


def ratio_name(result: Projection) -> str:
    return ratio_names(result.plan).get(result.limit or "solvency", "Solvency ratio")


def projection_section(result: Projection) -> Section:
    floor = stated(result.floor, "ratio")
    figures: dict[str, tuple[str, CellKind]] = {
        "cumulative_ruin_probability": ("Ruined by then", "probability"),
        "standard_error": ("Its standard error", "probability"),
        "cumulative_ruin_without_action": ("Ruined by then, with no action", "probability"),
        "below_floor": (f"Below {floor} at year end", "ratio"),
        "cumulative_below_floor": (f"Below {floor} at any year end so far", "ratio"),
        "mean_capital": ("Mean closing capital", "money"),
        "mean_dividend": ("Mean dividend", "money"),
    }
    if result.actions == "none" or len(result.years) == 1:
        del figures["cumulative_ruin_without_action"]
    columns = year_columns(years_of(result.plan))
    chances = (
        [name, *(Cell(x, kind) for x in result.years[key])] for key, (name, kind) in figures.items()
    )
    fan = (
        [_quantile_in_words(float(str(level))), *(Cell(x, "ratio") for x in ratios)]
        for level, ratios in reversed(list(result.solvency_ratio.items()))
    )
    tables = (
        table(
            "Ruin and the floor", ["Figure", *columns], chances, note=f"On {result.paths:,} paths."
        ),
        table(f"{ratio_name(result)} at year end", ["Path", *columns], fan, note=_RATIOS),
    )
    headline = projection_headline(result)
    return section("projection", "Projection", headline, _remarks(result), tables, _EXPLANATION)


def projection_headline(result: Projection) -> str:
    ruin = small_rate(result.years.cumulative_ruin_probability.iloc[-1], 2)
    under = f"With “{result.stress}” in year {result.stress_year}, the" if result.stress else "The"
    actions = f", {ACTIONS[result.actions]}" if len(result.years) > 1 else ""
    return f"{under} chance of ruin within {counted(len(result.years), 'year')} is {ruin}{actions}"


def _remarks(result: Projection) -> Iterator[str]:
    if not is_missing(below := result.years.cumulative_below_floor.iloc[-1]):
        floor = stated(result.floor, "ratio")
        yield f"{ratio_name(result)}: {rate(below)} of paths are below {floor} at some year end."


def _quantile_in_words(level: float) -> str:
    if level == 0.5:
        return "The middle path"
    return f"{'Best' if level > 0.5 else 'Worst'} 1 in {1 / min(level, 1 - level):,.0f}"
