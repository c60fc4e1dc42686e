"""A linear or mixed-integer program as a free-format MPS file, for other solvers.

The file always minimises. A maximum needs the section OBJSENSE, which CBC ignores and GLPK refuses.
"""

import re
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

import pyomo.environ as pyo

from planner.company.company import Company
from planner.planning.export.pyomo_model import exported
from planner.planning.problems import problem_for

_LONGEST_NAME = 80
"""CBC crashes on a name of about 150 characters."""


def as_mps(company: Company) -> str:
    """The file's text. Its sizes are in units of the stated capital.

    Its minimum is the plan's objective, or minus that where the plan maximises.
    """
    model = exported(problem_for(company), is_linear=True)
    objective, heading = model.objective, "objective"
    if objective.sense == pyo.maximize:
        objective.expr = -objective.expr
        objective.sense = pyo.minimize
        heading = "minus objective"
    seen: Counter[str] = Counter()

    def label(component: Any) -> str:
        index = heading if component is objective else component.index()
        name = index[0] if isinstance(index, tuple) else index
        name = re.sub(r"[^A-Za-z0-9.]+", "_", name)[:_LONGEST_NAME]
        seen[name] += 1
        return name if seen[name] == 1 else f"{name}#{seen[name]}"

    options = {"labeler": label, "skip_objective_sense": True}
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "plan.mps")
        model.write(str(file), io_options=options, int_marker=True)
        return file.read_text("ascii")
