"""The textbook linear program, with a row for each scenario. It shares no code with the package."""

import functools

import numpy as np
from scipy import sparse
from scipy.optimize import linprog


class Textbook:
    """Variables: premiums, amounts, growth, a constant 1, then each limit's own."""

    def __init__(self, stated):
        self.stated, self.table = stated, stated["scenarios"]["table"]
        count = len(self.table)
        self.p = np.asarray(self.table.get("probability", np.full(count, 1 / count)))
        lines, assets = stated["lines"], stated["assets"]
        n, self.size = len(lines), 2 * len(lines) + len(assets) + 1
        self.gain = np.zeros((count, self.size))
        self.owed, self.funds = np.zeros(self.size), np.zeros(self.size)
        for i, (name, line) in enumerate(lines.items()):
            reserves, ratios = line.get("reserves", 0), self.table[name].to_numpy()
            self.gain[:, i] = 1 - line["expense_ratio"] - ratios
            self.gain[:, n + len(assets) + i] = -line.get("new_business_penalty", 0)
            self.gain[:, -1] -= line.get("fixed_expenses", 0)
            self.gain[:, -1] -= reserves * (np.asarray(self.table.get(f"{name} reserves", 1)) - 1)
            self.owed[i], self.funds[i] = self.p @ ratios, line["funds_coefficient"]
            self.owed[-1] += reserves
        for j, (name, asset) in enumerate(assets.items()):
            self.gain[:, n + j] = self.table.get(name, asset.get("expected_return"))
        self.invested = np.r_[np.zeros(n), np.ones(len(assets)), np.zeros(n + 1)]

    def solve(self, tolerance=1e-9):
        """The status, the objective, and d objective / d number by address."""
        self.blocks, self.rights, self.bounds = [], [], [(None, None)] * (self.size - 1) + [(1, 1)]
        self.slopes = {}
        self._bounds()
        self._limits()
        width = len(self.bounds)
        for block in self.blocks:
            block.resize(block.shape[0], width)
        program = functools.partial(
            linprog,
            A_ub=sparse.vstack(self.blocks),
            b_ub=np.concatenate(self.rights),
            A_eq=[np.pad(self.invested - self.funds, (0, width - self.size))],
            b_eq=[self.stated["capital"] + self.owed[-1]],
            bounds=self.bounds,
            options={f"{side}_feasibility_tolerance": tolerance for side in ("primal", "dual")},
        )
        result = program(-np.pad(self.p @ self.gain, (0, width - self.size)))
        if result.status:  # presolve does not always tell the two apart
            assert result.status in (2, 3), result.message
            return "infeasible" if program(np.zeros(width)).status else "unbounded", None, None
        duals = -result.ineqlin.marginals
        return (
            "optimal",
            -result.fun,
            {a: duals[r] * f(result.x) for a, (r, f) in self.slopes.items()},
        )

    def _add(self, rows, right, address=None, slope=None):
        if address:
            self.slopes[address] = sum(map(len, self.rights)), slope
        self.blocks.append(sparse.csr_array(rows if sparse.issparse(rows) else np.atleast_2d(rows)))
        self.rights.append(np.broadcast_to(right, self.blocks[-1].shape[0]))

    def _bounds(self):
        eye, lines, assets = np.eye(self.size), self.stated["lines"], self.stated["assets"]
        for i, (name, line) in enumerate(lines.items()):
            growth = eye[len(lines) + len(assets) + i]
            self._add([eye[i] - growth, -growth], [line["premium"], 0])
            self._range(f"lines.{name}", {"min_premium": 0} | line, "premium", eye[i])
        for j, (name, asset) in enumerate(assets.items(), len(lines)):
            self._range(f"assets.{name}", asset, "amount", eye[j])
            floor = {} if "min_amount" in asset else {"min_weight": 0}
            for key, side in (("min_weight", -1), ("max_weight", 1)):
                if key in floor | asset:
                    row = side * (eye[j] - (floor | asset)[key] * self.invested)
                    self._add(row, 0, f"assets.{name}.{key}", lambda x, s=side: s * self._total(x))

    def _range(self, owner, entry, what, row):
        for key, side in ((f"min_{what}", -1), (f"max_{what}", 1)):
            if key in entry:
                self._add(side * row, side * entry[key], f"{owner}.{key}", lambda x, s=side: s)

    def _total(self, x):
        return self.invested @ x[: self.size]

    def _excesses(self, threshold):
        """New variables t and e ≥ max(loss − t, 0). Gives the rows for t and for E[e]."""
        count, before = len(self.p), len(self.bounds)
        self.bounds += [threshold] + [(0, None)] * count
        gap = sparse.csr_array((count, before - self.size))
        parts = [sparse.csr_array(-self.gain), gap, -np.ones((count, 1)), -sparse.eye_array(count)]
        self._add(sparse.hstack([sparse.csr_array(part) for part in parts]), 0)
        return np.eye(1, len(self.bounds), before)[0], np.r_[np.zeros(before + 1), self.p]

    def _tail_mean(self, level):
        threshold, excess = self._excesses((None, None))
        return threshold + excess / (1 - level)

    def _limits(self):
        limits, capital = self.stated["limits"], self.stated["capital"]
        if most := limits.get("premium_to_capital"):
            row = np.arange(self.size) < len(self.stated["lines"])
            self._add(1.0 * row, most * capital, "limits.premium_to_capital", lambda x: capital)
        if tvar := limits.get("tvar"):
            row, coverage = self._tail_mean(tvar["level"]), tvar.get("coverage", 1)
            self._add(
                row, capital / coverage, "limits.tvar.coverage", lambda x: -capital / coverage**2
            )
        if earnings := limits.get("earnings"):
            row = self._tail_mean(earnings["level"])
            self._add(row, earnings["max_loss"], "limits.earnings.max_loss", lambda x: 1)
        if ratio := limits.get("epd_ratio"):
            row = self._excesses((capital, capital))[1] / ratio
            row[: self.size] -= self.owed
            self._add(row, 0, "limits.epd_ratio", lambda x: self.owed @ x[: self.size] / ratio)
