"""Keys that name other parts of the model, or that need one another.

These checks read a model whose single keys are all valid. They return it with each name spelt as
its owner spells it.
"""

from collections.abc import Iterable, Iterator, Mapping
from typing import TypeVar

from planner.company.keys.limits import NAIC_CHARGES, ChargeKeys, Group
from planner.company.keys.lines import Line
from planner.company.keys.quantities import Keys
from planner.company.keys.schema import Model
from planner.company.keys.treaties import Treaty
from planner.company.names import fold, listing, reserves_of, suggest
from planner.company.validation.treaties import overlaps, treaty_faults
from planner.errors import Fault, Path

_WithPml = TypeVar("_WithPml", bound=Keys)


def resolved(model: Model, faults: list[Fault], notes: list[str]) -> Model:
    found: list[Fault] = []
    model = _Names(model, found).respelt()
    if not found:
        found += [*treaty_faults(model), *_choice_faults(model), *_limit_faults(model)]
    if not found:
        notes.extend(overlaps(model))
    faults.extend(found)
    return model


class _Names:
    def __init__(self, model: Model, faults: list[Fault]) -> None:
        self.model, self.faults = model, faults
        self.choices = [*model.lines, *model.reinsurance]
        self.activities = [*self.choices, *map(reserves_of, model.lines), *model.assets]
        self.programmes: dict[str, str] = {}
        for _, treaty in sorted(model.reinsurance.items()):
            if treaty.programme is not None:
                self.programmes.setdefault(fold(treaty.programme), treaty.programme)

    def respelt(self) -> Model:
        model, limits = self.model, self.model.limits
        formulas: dict[str, Keys] = {
            key: formula.model_copy(
                update={"charges": self._charges(("limits", key), formula.charges)}
            )
            for key, formula in (("rbc", limits.rbc), ("rating", limits.rating))
            if formula
        }
        if formula := limits.solvency_ii:
            formulas["solvency_ii"] = self._with_perils(
                ("limits", "solvency_ii"), formula, "catastrophe_pml"
            )
        groups = {name: self._group(name, group) for name, group in limits.groups.items()}
        lines = {name: self._line(name, x) for name, x in model.lines.items()}
        treaties = {name: self._treaty(name, x) for name, x in model.reinsurance.items()}
        limits = self._with_perils(("limits",), limits)
        limits = limits.model_copy(update=formulas | {"groups": groups} if groups else formulas)
        return model.model_copy(update={"lines": lines, "reinsurance": treaties, "limits": limits})

    def _own(
        self, path: Path, names: Iterable[str], known: Iterable[str], what: str
    ) -> tuple[str, ...]:
        spelling = {fold(name): name for name in known}
        for name in names:
            if fold(name) not in spelling:
                remedy = suggest(name, spelling.values())
                self.faults.append(Fault(path, f"names {name}, which is no {what}", remedy))
        return tuple(dict.fromkeys(spelling.get(fold(name), name) for name in names))

    def _line(self, name: str, line: Line) -> Line:
        if not line.requires:
            return line
        requires = self._own(
            ("lines", name, "requires"), line.requires, self.choices, "line or treaty"
        )
        return line.model_copy(update={"requires": requires})

    def _treaty(self, name: str, treaty: Treaty) -> Treaty:
        kinds = {
            "lines": (self.model.lines, "line"),
            "perils": (self.model.catastrophes, "catastrophe"),
            "net_of": (self.model.reinsurance, "treaty"),
            "requires": (self.choices, "line or treaty"),
        }
        path = ("reinsurance", name)
        stated = {key: known for key, known in kinds.items() if key != "perils" or treaty.perils}
        names = {k: self._own((*path, k), getattr(treaty, k), *x) for k, x in stated.items()}
        if treaty.programme is None:
            return treaty.model_copy(update=names)
        programme = self.programmes[fold(treaty.programme)]
        return treaty.model_copy(update={**names, "programme": programme})

    def _group(self, name: str, group: Group) -> Group:
        path, known = ("limits", "groups", name, "members"), [*self.model.lines, *self.model.assets]
        members = self._own(path, group.members, known, "line or asset")
        return group.model_copy(update={"members": members})

    def _charges(self, path: Path, charges: Mapping[str, ChargeKeys]) -> dict[str, ChargeKeys]:
        respelt = {}
        for name, charge in charges.items():
            here = (*path, "charges", name)
            names = self._own((*here, "factors"), charge.factors, self.activities, "activity")
            factors = dict(zip(names, charge.factors.values(), strict=True))
            inner = self._charges(here, charge.charges)
            charge = self._with_perils(here, charge)
            respelt[name] = charge.model_copy(update={"factors": factors, "charges": inner})
        return respelt

    def _with_perils(self, path: Path, owner: _WithPml, key: str = "pml") -> _WithPml:
        if (pml := getattr(owner, key)) is None:
            return owner
        if not (known := self.model.catastrophes):
            cause = "needs a catastrophe, and the model has none"
            self.faults.append(Fault((*path, key), cause, "Add one under catastrophes."))
            return owner
        perils = self._own((*path, key, "perils"), pml.perils, known, "catastrophe")
        return owner.model_copy(update={key: pml.model_copy(update={"perils": perils})})


def _choice_faults(model: Model) -> Iterator[Fault]:
    least = {name: (f"lines.{name}.min_premium", x.min_premium) for name, x in model.lines.items()}
    least |= {n: (f"reinsurance.{n}.min_share", x.min_share) for n, x in model.reinsurance.items()}
    for kind, stated in (("lines", model.lines), ("reinsurance", model.reinsurance)):
        for name, each in stated.items():
            for address, minimum in (least[other] for other in each.requires):
                if not minimum:
                    cause = "could be met with none of what it names"
                    yield Fault((kind, name, "requires"), cause, f"State {address} above 0.")
    for name, line in model.lines.items():
        for key in ("exit_cost",) if line.min_premium else ("entry_cost", "exit_cost"):
            if getattr(line, key) and not line.optional:
                yield Fault(
                    ("lines", name, key), "is for a line that may close", "Add optional: true."
                )
        if (line.entry_cost or line.exit_cost) and line.premium is None:
            cause = "is missing, so it is not known whether the line is open today"
            yield Fault(("lines", name, "premium"), cause, "State today's premium, or 0.")


def _limit_faults(model: Model) -> Iterator[Fault]:
    for name, group in model.limits.groups.items():
        path, kinds = ("limits", "groups", name), {x in model.lines for x in group.members}
        if len(kinds) != 1:
            yield Fault((*path, "members"), "must be all lines or all assets", "Name them.")
        if not group.model_fields_set - {"members"}:
            yield Fault(
                path, "has no bound", "Add a min_share, max_share, min_amount or max_amount."
            )
    for name in model.limits.rbc.charges if model.limits.rbc else ():
        if fold(name) not in map(fold, NAIC_CHARGES):
            remedy = f"Write {listing(NAIC_CHARGES, 'or')}, or use limits.rating for your own."
            yield Fault(("limits", "rbc", "charges", name), "is no NAIC charge", remedy)
