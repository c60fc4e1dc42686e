"""The options of calibration, and reading the files that they name into estimates."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace

from planner.calibration.adjustments import Adjustments
from planner.calibration.assets import cash_only, estimate_market
from planner.calibration.estimates import Estimates, estimate
from planner.calibration.records import (
    Industry,
    Records,
    company_code,
    own_records,
    valuation_years,
)
from planner.company.keys.quantities import Ratio
from planner.company.names import fold
from planner.company.numbers import BadValueError
from planner.errors import Fault, InputError
from planner.files.tables.by_year import read_premiums, read_rate_changes
from planner.files.tables.returns import read_returns
from planner.files.tables.schedule_p import read_schedule_p
from planner.files.triangles.reading import Given, line_named, read_triangles, sources_of

_read_trend, _read_tail = Ratio(-0.5, 1, plausible=0.5), Ratio(0.5, 20)


@dataclass(frozen=True)
class CalibrationOptions:
    """The options of `planner calibrate`, as they were typed."""

    schedule_p: Sequence[str] = ()
    company: str | None = None
    triangles: Sequence[str | Given] = ()
    incurred: Sequence[str | Given] = ()
    premiums: Sequence[str | Given] = ()
    paid_as: str | None = None
    incurred_as: str | None = None
    rate_changes: Sequence[str | Given] = ()
    trend: Sequence[str] = ()
    tail: Sequence[str] = ()
    returns: Sequence[str | Given] = ()
    returns_as: str = "ratios"
    assets: Sequence[str] = ()
    year: int | None = None

    def estimates(self) -> Estimates:
        if faults := list(self._faults()):
            raise InputError(faults)
        records = self._own() if self.triangles else self._from_schedule_p()
        if not self.returns:
            return estimate(records, cash_only())
        history = read_returns(*sources_of(self.returns, "--returns"), reading=self.returns_as)
        return estimate(records, estimate_market(history, records.year, list(self.assets)))

    def _faults(self) -> Iterator[Fault]:
        if bool(self.triangles) == bool(self.schedule_p):
            yield Fault(("--triangles",), "or --schedule-p is needed", "Give one of the two.")
        if self.schedule_p and not self.company:
            yield Fault(("--company",), "is missing", "Give the company's GRCODE.")
        needs = dict.fromkeys(("incurred", "premiums", "paid_as", "incurred_as"), "triangles")
        for option, needed in (needs | {"company": "schedule_p", "assets": "returns"}).items():
            if getattr(self, option) and not getattr(self, needed):
                yield Fault((flag_of(option),), f"goes with {flag_of(needed)}", "Leave it out.")

    def _from_schedule_p(self) -> Records:
        database = read_schedule_p(*sources_of(self.schedule_p, "--schedule-p"))
        code = company_code(database, str(self.company))
        year = valuation_years(database).stop - 1 if self.year is None else self.year
        lines = database.cells.line[database.cells.code == code].unique().tolist()
        notes: list[str] = []
        records = Industry(database, year, self._adjustments(lines, year, notes)).company(code)
        return replace(records, notes=notes)

    def _own(self) -> Records:
        readings = {"paid": self.paid_as, "incurred": self.incurred_as}
        triangles = read_triangles(self.triangles, self.incurred, readings, self.year)
        lines, year, notes = triangles.lines.keys(), triangles.year, triangles.notes
        shift = triangles.shift
        premiums = [x for y in self.premiums for x in read_premiums(y, lines, year, notes, shift)]
        files = [Given.of(x, "--triangles").source.path for x in (*self.triangles, *self.incurred)]
        return own_records(triangles, premiums, self._adjustments(lines, year, notes, shift), files)

    def _adjustments(
        self, lines: Collection[str], year: int, notes: list[str], shift: int = 0
    ) -> Adjustments:
        tables = self.rate_changes
        changes = [
            x for table in tables for x in read_rate_changes(table, lines, year, notes, shift)
        ]
        if len({(x.line, x.year, x.day) for x in changes}) < len(changes):
            raise InputError(
                [Fault(("--rate-changes",), "gives a change twice", "Keep one table.")]
            )
        return Adjustments(
            changes,
            _by_line(self.trend, lines, "--trend", _read_trend),
            _by_line(self.tail, lines, "--tail", _read_tail),
        )


def flag_of(key: str) -> str:
    return "--asset" if key == "assets" else f"--{key.replace('_', '-')}"


def _by_line(
    texts: Sequence[str], lines: Collection[str], option: str, read: Callable[[object], float]
) -> dict[str, float]:
    """Each line's value from options `[LINE=]VALUE`. One without LINE= is for all the rest."""
    values, given = dict[str, float](), dict[str, float]()
    for name, equals, text in sorted((x.rpartition("=") for x in texts), key=lambda x: x[1]):
        try:
            named = [line_named(name, lines, option)] if equals else lines
            if given.setdefault(fold(name), value := read(text)) != value:
                raise BadValueError(
                    f"is given twice for {name or 'every line'}", "Keep one of them."
                )
            values |= dict.fromkeys(named, value)
        except BadValueError as error:
            raise InputError([Fault((option,), error.cause, error.remedy)]) from None
    return values
