"""All that the page can ask for. Each action yields JSON documents, and takes no file's name."""

import base64
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal

from platformdirs import user_data_path
from pydantic import BaseModel, ConfigDict, StringConstraints

from planner.app.edits import Edits
from planner.app.figures import figures_of, lock_costs
from planner.app.grids import Grids, Json, values_in_force
from planner.app.session import Session, Variant
from planner.app.tabs import TABS, comparison
from planner.app.versions import Version, VersionName, Versions, model_download, pack_download
from planner.company.company import keys_of
from planner.errors import Fault, InputError
from planner.files.examples import example_folder, example_names
from planner.progress import during

ActionName = Literal[
    "model", "changed", "plan", "tab", "versions", "save", "delete", "compare", "download"
]


class Asked(BaseModel):
    """The body of a request. Each action reads the parts that it needs."""

    model_config = ConfigDict(extra="forbid")

    action: ActionName
    edits: Edits = Edits()
    name: VersionName = "none"
    """Of an example, a tab, a version or a kind of download."""
    note: Annotated[str, StringConstraints(max_length=5000)] = ""
    read_again: bool = False
    before: Edits = Edits()
    """What `edits` is compared with."""
    before_name: VersionName = "Before"
    reading: int = 0
    """Which reading of the model the page shows."""


@dataclass(frozen=True)
class _Opened:
    session: Session
    versions: Versions
    years: list[list[Json]]
    reading: int


class PageActions:
    """Raises InputError if the model cannot be read. With none, the page offers the examples."""

    def __init__(self, model: Path | None) -> None:
        self._has_examples = model is None
        self._opened: _Opened | None = None
        if model is not None:
            self._open(model)

    def run(self, asked: Asked) -> Iterator[Json]:
        if asked.action == "model":
            yield self._model(asked)
            return
        opened = self._opened
        if opened is None or opened.reading != asked.reading:
            cause = "Another page has read the model again"
            raise InputError([Fault((), cause, "Reload this page. What you typed is kept.")])
        variant = Variant(opened.session, asked.edits)
        match asked.action:
            case "changed":
                yield {"changed": opened.session.has_changed}
            case "plan":
                in_force = values_in_force(variant.company, opened.years)
                yield {"plan": figures_of(variant) | {"in_force": in_force}}
                if not variant.free.has_baseline:
                    with during("Planning the optimum"):
                        variant.free.baseline()
                    yield {"plan": figures_of(variant) | {"in_force": in_force}}
                yield from ({"cost": sentence} for sentence in lock_costs(variant))
            case "tab":
                if asked.name not in TABS:
                    raise InputError([Fault((asked.name,), "is no tab", "Reload the page.")])
                yield {"tab": TABS[asked.name](variant)}
            case "compare":
                before = Variant(opened.session, asked.before).plan
                yield {"tab": comparison(before, variant.plan, [asked.before_name, asked.name])}
            case "download":
                yield _download(variant, is_pack=asked.name == "pack")
            case _:
                if asked.action == "save":
                    variant.workspace  # noqa: B018 (it refuses edits that are at fault)
                yield _versions(opened.versions, asked)

    def _open(self, model: Path) -> None:
        session = Session(model)
        file, horizon = session.file, keys_of(session.company).horizon
        # An example's own folder may be read-only, and is replaced by an upgrade.
        own = user_data_path("planner", appauthor=False)
        folder = own / file.parent.name if self._has_examples else file.parent
        grids = Grids(session.company)
        years = [grids.of_year(k + 1) for k in range(horizon.years if horizon else 1)]
        reading = self._opened.reading + 1 if self._opened else 1
        self._opened = _Opened(
            session, Versions(folder / f"{file.stem}.versions.json"), years, reading
        )

    def _model(self, asked: Asked) -> Json:
        if self._has_examples and "name" in asked.model_fields_set:
            self._open(example_folder(asked.name))
        elif self._opened and asked.read_again:
            self._open(self._opened.session.file)
        examples = example_names() if self._has_examples else []
        if (opened := self._opened) is None:
            return {"examples": examples, "model": None}
        company = opened.session.company
        keys = keys_of(company)
        lacking = {
            "years": not keys.horizon,
            "reinsurance": not (keys.reinsurance or keys.catastrophes),
        }
        model = {
            "name": company.name or "The company",
            "units": company.units,
            "file": str(opened.session.file),
            "example": opened.session.file.parent.name,
            "years": opened.years,
            "tabs": [name for name in TABS if not lacking.get(name)],
            "reading": opened.reading,
        }
        return {"examples": examples, "model": model}


def _versions(versions: Versions, asked: Asked) -> Json:
    if asked.action == "save":
        versions.save(asked.name, Version(note=asked.note, edits=asked.edits))
    if asked.action == "delete":
        versions.delete(asked.name)
    return {"versions": [{"name": name, **x.model_dump()} for name, x in versions.read().items()]}


def _download(variant: Variant, is_pack: bool) -> Json:
    content = pack_download(variant) if is_pack else model_download(variant)
    content = content.encode() if isinstance(content, str) else content
    suffix = ".html" if is_pack else variant.session.file.suffix
    return {"download": {"suffix": suffix, "content": base64.b64encode(content).decode()}}
