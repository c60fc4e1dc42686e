"""The marginal profit ledger: each activity's KKT condition, in profit per unit of its size.

margin + interest − Σ dual × limit's gradient − marginal cost of change − own bound's price = 0

A line whose price is chosen also has a term for its demand. Over several years there are terms for
what a unit does to later years' reserves and to their costs of change. Caution has a term too.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import sparse

from planner.arrays import Matrix, Vector
from planner.company.names import rate_of
from planner.insurer import cessions
from planner.insurer.activities import Activities
from planner.insurer.book import Book
from planner.insurer.costs import cost_of_line
from planner.insurer.layout import ceded_rate_of
from planner.optimization.caution import CAUTION
from planner.optimization.demand import defining_row, demand_names
from planner.optimization.formulation import BUDGET, CAPITAL, COSTS, has_margin, size_row
from planner.optimization.problem import Problem
from planner.planning.credits import Credits
from planner.planning.marginal_prices import RATE_BOUNDS, marginal_prices
from planner.risk.limits.info import LimitInfo
from planner.risk.limits.limit import Measure

_CLOSES_WITHIN = 1e-8
_OF_MOVING = ["cost_of_change", CAUTION, "own_bound"]
_DEFINED_BY = {"exposure": "exposure", "ceded rate": "ceded rate", "change": "last exposure"}
"""The variables that follow from the others, with the kind of the row that defines each."""


@dataclass(frozen=True)
class Ledger:
    table: pd.DataFrame
    """As it is shown. A line's unit is one of exposure, and its rate has a row of its own."""
    terms: pd.DataFrame
    """The same until it is `settled`, and then per unit of each line's premium."""
    transfer_rate: float | None
    hurdle_rate: float | None
    cost_loading: float
    """The profit lost per unit of certain cost: the unit, and the capital that it uses up."""
    tangents: dict[str, tuple[float, Vector]]
    """The dual and the gradient of each risk limit that has a price.

    At a tie among scenarios a limit has many gradients, and this is the one that the duals choose.
    """
    steps: sparse.csr_array
    """For each activity, the change in the position that one more unit of it stands for."""
    marginal_prices: Mapping[str, float]

    @classmethod
    def of(cls, credits: Credits) -> "Ledger":
        """Sort each row's use of each activity, times the row's dual, under a heading.

        The budget row's dual is the transfer rate τ times the cost loading, because interest both
        adds profit and relaxes each risk limit. The second part goes with the limit, so a charge is
        the dual times the limit's gradient with the activity's float earning τ.
        """
        problem = credits.problem
        activities, objective = problem.activities, problem.objective
        loading, budget, weight = credits.dual(COSTS), credits.dual(BUDGET), objective.weight
        # Where the objective has no use for profit, neither has it a rate of interest.
        transfer_rate = budget / loading if loading > 1e-12 else None
        interest = (transfer_rate or 0.0) * activities.funds
        terms, tangents = {"margin": _margin(credits)}, {}
        earned = budget * activities.funds if transfer_rate is None else weight * interest
        terms["interest"] = earned
        terms |= objective.ledger_terms
        for limit in problem.limits:
            if not limit.info.is_bound:
                charge, dual = credits.total([limit.address]), credits.dual(limit.address)
                terms[limit.address] = charge - charge[activities.cost] * interest
                if isinstance(limit, Measure) and dual > 1e-12:
                    tangents[limit.address] = dual, -charge / dual
        terms["cost_of_change"] = credits.total([COSTS])
        if has_margin(credits.whole):
            terms[CAUTION] = credits.shared(CAUTION)
        if activities.priced:
            terms["demand"] = credits.total(x for n in activities.priced for x in demand_names(n))
        if activities.year.is_linked:
            terms |= {f"later_{x}": credits.later(x) for x in ("changes", "reserves")}
        steps = _steps(activities, credits.position)
        moves = _with_what_follows(credits, steps)
        terms = {heading: moves @ term for heading, term in terms.items()}
        terms |= _bounds(credits, moves)
        table = np.column_stack(list(terms.values()))[activities.at(activities.index)]
        table[abs(table) < 1e-13] = 0.0
        frame = pd.DataFrame(table, index=list(activities.index), columns=list(terms))
        on_capital = [x.address for x in problem.limits if x.info.scope == "capital"]
        held = credits.total([*on_capital, CAPITAL, COSTS]) + credits.later("capital")
        held += credits.shared(CAUTION) if CAUTION in terms else 0.0
        charged = credits.whole.weights[credits.place] / credits.profit_weight * objective.charges
        worth = float((charged - held)[activities.capital])
        hurdle_rate = worth - transfer_rate if weight and transfer_rate is not None else None
        prices = marginal_prices(credits, frame, moves)
        return cls(frame, frame, transfer_rate, hurdle_rate, loading, tangents, steps, prices)

    def settled(self, solved: Activities, settled: Activities, book: Book) -> "Ledger":
        """The ledger for the same book, once its prices and its earlier years are known."""
        if solved.width == settled.width and {x.per_exposure for x in solved.prices.values()} == {
            1
        }:
            return self
        rows, at = self.table.to_numpy(copy=True), self.table.index.get_loc
        for name, price in settled.prices.items():
            if name in solved.priced:
                rows[at(name)] += (price.per_exposure - price.market_rate) * rows[at(rate_of(name))]
            rows[at(name)] /= price.per_exposure
        terms = pd.DataFrame(rows, self.table.index, self.table.columns).loc[list(settled.index)]
        basis = _in_terms_of(solved, settled, book) if self.tangents else np.zeros(0)
        tangents = {address: (dual, x @ basis) for address, (dual, x) in self.tangents.items()}
        steps = _steps(settled, book.position(settled))
        return replace(self, terms=terms, tangents=tangents, steps=steps)

    def net_margin(self, name: str) -> float:
        """The certain profit that one more unit is worth, after its charges for the limits."""
        terms = self.terms.loc[[name]].iloc[0].drop(_OF_MOVING, errors="ignore")
        return float(terms.sum()) / self.cost_loading

    def spare_margin(self, problem: Problem, book: Book, name: str) -> float:
        """How much worse than the line one more unit of premium could be, and still help."""
        if problem.objective.fixed_premiums:
            return self.net_margin(name)
        caution = self.terms[CAUTION][name] / self.cost_loading if CAUTION in self.terms else 0.0
        return (
            self.net_margin(name)
            + caution
            - cost_of_growth(problem.activities, name, book.premiums[name])
        )

    def closes(self, problem: Problem, book: Book) -> bool:
        """Whether each row adds up to zero, with a cost of change between its true slopes."""
        terms, activities = self.table.to_numpy(), problem.activities
        allowed = _CLOSES_WITHIN * (1 + abs(terms).sum(axis=1))
        if not (abs(terms.sum(axis=1)) <= allowed).all():
            return False
        if activities.year.is_linked:  # the rows that join the years check the costs themselves
            return True
        lines, at = activities.lines, activities.at(activities.lines)
        slopes = [cost_of_line(activities, n).slopes(book.exposure(activities, n)) for n in lines]
        low, high = self.cost_loading * np.array(slopes).T
        cost = -self.table["cost_of_change"].to_numpy()[at]
        return bool((low - allowed[at] <= cost).all() and (cost <= high + allowed[at]).all())


def cost_of_growth(activities: Activities, line: str, premium: float) -> float:
    """The cost of change on one more unit of premium, at a settled price."""
    price = activities.prices[line].per_exposure
    return cost_of_line(activities, line).slopes(premium / price)[1] / price


def _margin(credits: Credits) -> Vector:
    problem = credits.problem
    if not problem.activities.year.is_linked:
        return problem.objective.weight * problem.distribution.mean
    own = credits.conditions.program.objective[credits.columns] / credits.profit_weight
    return np.asarray(own + credits.later("capital"))


def _bounds(credits: Credits, moves: sparse.csr_array) -> dict[str, Vector]:
    """What each activity's own bounds take from it, and what those of the others do."""

    def owner(info: LimitInfo) -> str:
        return rate_of(str(info.owner)) if info.path[-1] in RATE_BOUNDS else str(info.owner)

    activities = credits.problem.activities
    bounds = {x.address: owner(x.info) for x in credits.problem.priced if x.info.owner is not None}
    fixed = (name for name in activities.index if credits.row(size_row(name)) is not None)
    bounds |= {size_row(name): name for name in fixed}
    columns = activities.at(bounds.values())
    own = credits.each(bounds).multiply(moves[columns]).sum(axis=1)
    own = np.bincount(columns, own, activities.width).astype(float)
    return {"own_bound": own, "other_bounds": moves @ credits.total(bounds) - own}


def _steps(activities: Activities, position: Vector) -> sparse.csr_array:
    """The move that one more unit stands for. A line under a layer keeps its treaties' shares.

    At a fixed ceded premium its growth would dilute the layer, which no one means by growth.
    """
    steps, treaties = sparse.eye_array(activities.width, format="lil"), activities.treaties
    for line in {line for n in cessions.on_scenarios(activities) for line in treaties[n].lines}:
        steps[[activities.index[line]]] = cessions.per_unit_written(activities, position, line)
    return sparse.csr_array(steps)


def _with_what_follows(credits: Credits, steps: sparse.csr_array) -> sparse.csr_array:
    """The steps per unit of exposure or of rate, with the variables that follow from them."""
    activities, at = credits.problem.activities, credits.problem.activities.index
    prices = activities.vector({name: x.per_exposure - 1 for name, x in activities.prices.items()})
    if not (activities.priced or activities.year.is_linked or prices.any()):
        return steps
    moves = steps.toarray()
    for name in activities.priced:
        selection, rate = activities.lines[name].adverse_selection, at[rate_of(name)]
        moves[rate] = selection * moves[at[name]] + (1 - selection) * moves[rate]
    moves *= 1 + prices[:, None]
    jacobian = credits.conditions.jacobian
    for column, (kind, name) in enumerate(activities.layout.variables):
        if kind in _DEFINED_BY:
            row, slopes = (
                credits.row(defining_row(_DEFINED_BY[kind], name)),
                np.zeros(jacobian.shape[1]),
            )
            assert row is not None
            entries = slice(*jacobian.indptr[row : row + 2])
            slopes[jacobian.indices[entries]] = jacobian.data[entries]
            own = slopes[credits.columns]
            moves[:, column] -= moves @ own / own[column]
        elif kind == "growth" and credits.position[column] > 1e-9:
            moves[:, column] = moves @ activities.own("change", name)
    for name in dict.fromkeys(treaty for treaty, _ in activities.ceded_rates):
        moves[at[name]] /= moves[at[name]] @ activities.ceded([name])
    return sparse.csr_array(moves)


def _in_terms_of(solved: Activities, settled: Activities, book: Book) -> Matrix:
    """The matrix from a settled position to the one that was solved for, near this book."""
    sizes, plain = book.sizes(solved), book.sizes(settled)
    basis = np.eye(solved.width, settled.width)
    owners = {solved.index[rate_of(name)]: name for name in solved.priced}
    for treaty, line in solved.ceded_rates:
        owners[solved.layout.column("ceded rate", ceded_rate_of(treaty, line))] = treaty
    basis[settled.width :, settled.one] = sizes[settled.width :] / solved.unit
    basis[:, settled.one] *= solved.unit / settled.unit
    for column, name in owners.items():
        basis[column], i = 0.0, settled.index[name]
        if plain[i]:
            basis[[i, column], i] = sizes[[i, column]] / plain[i]
    return basis
