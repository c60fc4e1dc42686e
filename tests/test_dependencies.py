"""Whatever is imported is declared in pyproject.toml, and is not a copy inside another package."""

import ast
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
OWN = {"planner", "tests", "benchmarks", "docs", "fuzz", "run"}
VENDORED = {"extern", "externals", "vendor", "vendored"}
DISTRIBUTIONS = packages_distributions()


def imported(folder):
    """The dotted name of all that is imported from other projects, inside functions too."""
    names = set()
    for file in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                names |= {x.name for x in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                names |= {f"{node.module}.{x.name}" for x in node.names}
    return {x for x in names if x.partition(".")[0] not in OWN | sys.stdlib_module_names}


def declared(extra):
    requirements = PROJECT["dependencies"] + PROJECT["optional-dependencies"][extra]
    return {canonicalize_name(Requirement(x).name) for x in requirements}


@pytest.mark.parametrize(("folder", "extra"), [("planner", "dask"), ("tests", "dev")])
def test_every_import_is_of_a_declared_package_and_not_of_a_vendored_copy(folder, extra):
    names, allowed = imported(folder), declared(extra)
    assert "numpy" in names
    homes = {x: DISTRIBUTIONS.get(x, [x]) for x in {name.partition(".")[0] for name in names}}
    assert [x for x in homes if allowed.isdisjoint(map(canonicalize_name, homes[x]))] == []
    assert [x for x in names if VENDORED & {part.strip("_") for part in x.split(".")}] == []


def test_every_declared_package_has_a_tested_version():
    lines = (ROOT / "constraints.txt").read_text("utf-8").splitlines()
    pinned = {Requirement(x).name for x in lines if not x.startswith("#")}
    assert declared("dev") - pinned == set()
