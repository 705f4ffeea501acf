"""The dispatch LP of a fixed design, split off the system's programme and kept warm in HiGHS."""

import hashlib
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from gridproof.data.arrays import Floats, Ints
from gridproof.solvers.exact.clock import Clock
from gridproof.solvers.exact.highs import Highs
from gridproof.solvers.exact.master import Cut
from gridproof.solvers.exact.program import Program, lowest_product
from gridproof.solvers.exact.system import System

SHORTFALL = 1e-7  # kW of slack that count as none


class Limits(NamedTuple):
    """Upper limits on columns: y[column] ≤ constant + slope·counts. The tightest one holds."""

    column: Ints
    constant: Floats
    slope: Any  # sparse

    def tightest(self, counts: Floats, columns: int) -> tuple[Floats, Ints]:
        """Each column's limit and the entry that sets it, or -1 where there is none."""
        values, limit = self.constant + self.slope.dot(counts), np.full(columns, np.inf)
        np.minimum.at(limit, self.column, values)
        (binding,) = np.nonzero(values == limit[self.column])
        entry = np.full(columns, -1)
        entry[self.column[binding]] = binding
        return limit, entry


class Split:
    """A programme as counts, dispatch, and the links between them.

    A row that ties one flow to the counts becomes a bound on that flow, which leaves about two rows a step.
    """

    def __init__(self, system: System) -> None:
        program, model = system.program, system.model
        self.counts = len(system.place(model.count))
        self.columns = np.flatnonzero(system.timed & ((program.lower != 0) | (program.upper != 0)))
        flows, links = program.matrix[:, self.columns], program.matrix[:, : self.counts]
        width = np.diff(flows.indptr)
        balances = np.concatenate([system.place(bus.balance) for bus in model.bus.values()])
        capped = [bus.component("lpsp_limit") for bus in model.bus.values()]
        capped += [model.component("emission_cap"), model.component("cost_cap")]
        caps = np.array([system.place(row)[0] for row in capped if row is not None], int)
        width[balances] = width[caps] = 2

        self.sizing = program.restricted(np.flatnonzero(width == 0), np.flatnonzero(~system.timed))
        self.rows = np.flatnonzero(width > 1)
        self.lp, self.links = program.restricted(self.rows, self.columns), links[self.rows]
        self.balances, self.caps = np.searchsorted(self.rows, balances), np.searchsorted(self.rows, caps)
        self.linked = np.union1d(np.flatnonzero(np.diff(self.links.indptr)), self.caps)

        single = np.flatnonzero(width == 1)
        column, weight = flows[single].indices, flows[single].data
        low, high = program.row_lower[single] / weight, program.row_upper[single] / weight
        slope = -links[single].toarray() / weight[:, None]
        self.above = self._limits(column, np.where(weight > 0, high, low), slope, self.lp.upper)
        self.below = self._limits(column, -np.where(weight > 0, low, high), -slope, -self.lp.lower)  # on −y

    def _limits(self, column: Ints, constant: Floats, slope: Floats, own: Floats) -> Limits:
        column, constant = np.concatenate([np.arange(len(own)), column]), np.concatenate([own, constant])
        slope, kept = np.vstack([np.zeros((len(own), self.counts)), slope]), np.isfinite(constant)
        return Limits(column[kept], constant[kept], sparse.csr_array(slope[kept]))

    def fingerprint(self) -> str:
        """Equal for two scenarios whose dispatch differs at most in its caps, so that they can share cuts."""
        row_upper = self.lp.row_upper.copy()
        row_upper[self.caps] = 0
        parts: list[Any] = [self.lp.cost, self.lp.row_lower, row_upper, *self.above[:2], *self.below[:2]]
        for matrix in (self.lp.matrix, self.links, self.above.slope, self.below.slope):
            parts += [np.array(matrix.shape), matrix.indptr, matrix.indices, matrix.data]
        return hashlib.sha1(b"".join(part.tobytes() for part in parts), usedforsecurity=False).hexdigest()


class DualCut(NamedTuple):
    """A cut that is also linear in the caps, so that it stays valid when they move."""

    cut: Cut  # for caps of zero
    per_cap: Floats

    def under(self, caps: Floats) -> Cut:
        return self.cut._replace(constant=self.cut.constant + float(self.per_cap @ caps))


class Dispatch(NamedTuple):
    """The relaxed dispatch of one design. Without one, `cost` is infinite and `cut` forbids the design."""

    cut: DualCut
    cost: float = np.inf  # with the penalty on any shortfall
    flows: Floats | None = None  # None if there is a shortfall
    duals: Floats | None = None


class DispatchLp:
    """Each balance has a slack at a penalty, so that a design that is too small still yields a useful cut.

    The slack only relaxes the LP. Its cuts hold whatever the penalty, and a dispatch that uses it is never returned.
    """

    def __init__(self, split: Split, penalty: float) -> None:
        self.split, self.penalty, lp, slacks = split, penalty, split.lp, len(split.balances)
        self.flows, self.slack = np.arange(len(lp.cost)), len(lp.cost) + np.arange(slacks)
        supply = sparse.csr_array((np.ones(slacks), (split.balances, np.arange(slacks))), (len(split.rows), slacks))
        costs = np.abs(lp.cost[lp.cost != 0])
        elastic = Program(
            np.concatenate([lp.cost, np.full(slacks, penalty)]),
            np.concatenate([lp.lower, np.zeros(slacks)]),
            np.concatenate([lp.upper, np.full(slacks, np.inf)]),
            np.zeros(len(lp.cost) + slacks, bool),
            *(sparse.hstack([lp.matrix, supply], format="csr"), lp.row_lower, lp.row_upper),
        )
        self.highs = Highs(elastic, cost_unit=float(np.median(costs)) if len(costs) else penalty, presolve="off")
        self.transposed = lp.matrix.T
        self.cuts: list[DualCut] = []

    @property
    def caps(self) -> Floats:
        return self.split.lp.row_upper[self.split.caps]

    def set_penalty(self, penalty: float) -> None:
        self.penalty = penalty
        self.highs.set_costs(self.slack, np.full(len(self.slack), penalty))

    def solve(self, counts: Floats, clock: Clock | None, *, strict: bool = False) -> Dispatch | None:
        """None if the clock expires or HiGHS fails. `strict` closes the slack."""
        split, highs, size = self.split, self.highs, len(self.flows)
        (upper, upper_entry), (below, lower_entry) = (
            side.tightest(counts, size) for side in (split.above, split.below)
        )
        clash = -below - upper > SHORTFALL
        if clash.any():
            cut = self._cut(np.zeros(len(split.rows)), clash * 1.0, clash * 1.0, lower_entry, upper_entry, True)
            return Dispatch(cut)
        highs.set_bounds(self.flows, np.minimum(-below, upper), upper)
        shift = split.links[split.linked] @ counts
        highs.set_row_bounds(
            split.linked, split.lp.row_lower[split.linked] - shift, split.lp.row_upper[split.linked] - shift
        )
        if strict:
            self._limit_slack(0.0)
        run = highs.run(clock)
        if run.ending == "failed":
            highs.api.clearSolver()
            run = highs.run(clock)
        duals = highs.row_duals() if run.ending == "optimal" else highs.ray() if run.ending == "infeasible" else None
        if strict:
            self._limit_slack(np.inf)
        if duals is None:
            return None

        # Weak duality gives a valid cut from any duals, so a sloppy solve cannot produce a false bound.
        duals[np.isinf(np.where(duals > 0, split.lp.row_lower, split.lp.row_upper))] = 0
        reduced = (0 if run.values is None else split.lp.cost) - self.transposed @ duals
        at_lower, at_upper = np.maximum(reduced, 0), np.maximum(-reduced, 0)
        cut = self._cut(duals, at_lower, at_upper, lower_entry, upper_entry, run.values is None)
        if run.values is None:
            return Dispatch(cut) if cut.under(self.caps).at(counts) > 0 else None
        served = run.values[self.slack].max() <= SHORTFALL
        return Dispatch(cut, run.objective, run.values[:size] if served else None, duals)

    def _limit_slack(self, most: float) -> None:
        self.highs.set_bounds(self.slack, np.zeros(len(self.slack)), np.full(len(self.slack), most))

    def _cut(
        self, duals: Floats, at_lower: Floats, at_upper: Floats, lower_entry: Ints, upper_entry: Ints, feasibility: bool
    ) -> DualCut:
        split = self.split
        slope, per_cap, duals = -(split.links.T @ duals), duals[split.caps], duals.copy()
        duals[split.caps] = 0
        constant = lowest_product(duals, split.lp.row_lower, split.lp.row_upper)
        for side, entry, price in ((split.below, lower_entry, at_lower), (split.above, upper_entry, at_upper)):
            # A price on a side without a limit is within HiGHS's dual tolerance of zero.
            weights, limited = np.zeros(len(side.constant)), entry >= 0
            weights[entry[limited]] = price[limited]
            constant -= float(np.einsum("i,i", weights, side.constant))
            slope -= side.slope.T @ weights
        self.cuts.append(DualCut(Cut(constant, slope, feasibility), per_cap))
        return self.cuts[-1]
