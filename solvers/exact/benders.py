"""Benders decomposition over the counts, for any dispatch that is, or is relaxed to, an LP."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from gridproof.data.arrays import Floats
from gridproof.models.finance import annual_cost, design_cost
from gridproof.solvers.exact.dispatch_lp import Dispatch, DispatchLp, DualCut, Split
from gridproof.solvers.exact.highs import Highs, Run
from gridproof.solvers.exact.master import Master
from gridproof.solvers.exact.search import Search, relative_gap
from gridproof.solvers.exact.system import System

NAME = "benders"
MOST_SOLVES = 600
MOST_PENALTY_RAISES = 3
RELAXED_GAP = 1e-3  # the gap at which whole counts take over from fractional ones
FIRST_RADIUS = 0.1
REMEMBERED = 3  # dispatch LPs that related solves keep warm


class Visit(NamedTuple):
    value: float  # ownership plus dispatch, with the penalty on any shortfall
    sizing: Floats  # the sizing programme's point: the counts, then their price curves
    dispatch: Dispatch


class Benders:
    """Alternates between the master and the dispatch LP, within a trust region around the best design.

    Short steps keep the LP's basis nearly optimal, which is where the time goes. The bound always comes from the
    master without the region.
    """

    def __init__(self, system: System, search: Search, memory: dict[str, Any], inherited: list[DualCut]) -> None:
        self.system, self.search, self.split = system, search, Split(system)
        self.sizing = replace(self.split.sizing, offset=system.program.offset)
        scenario, key = search.scenario, self.split.fingerprint()
        economics = scenario.spec.economics
        self.unit_costs = np.array(
            [annual_cost(size, economics, size.bounds[1]) / (size.bounds[1] or 1) for size in scenario.sizes.values()]
        )
        # Any penalty gives valid cuts. One above the worth of a kW of capacity spares later raises.
        per_kw = np.abs(self.unit_costs) / [size.unit_size for size in scenario.sizes.values()]
        penalty = 3 * (search.goal.cost * per_kw.max(initial=0) + np.abs(self.split.lp.cost).max(initial=0)) or 1.0
        known = memory.setdefault("dispatch", {})
        self.lp: DispatchLp = known.pop(key, None) or DispatchLp(self.split, penalty)
        self.lp.split = self.split
        self.lp.cuts += inherited
        known[key] = self.lp
        for stale in list(known)[:-REMEMBERED]:
            del known[stale]

        self.pricer = Highs(self.sizing)
        self.master: Master | None = None
        self.best: Visit | None = None  # whole counts and no shortfall
        self.bound = -math.inf
        self.solves = self.raises = 0

    def point(self, visit: Visit) -> Floats:
        """A visit as a point of the whole programme."""
        x = np.zeros(len(self.system.timed))
        x[~self.system.timed], x[self.split.columns] = visit.sizing, visit.dispatch.flows
        return x

    def counts(self, visit: Visit) -> Floats:
        return visit.sizing[: self.split.counts]

    def visit(self, counts: Floats, *, strict: bool = False) -> Visit | None:
        """Dispatch a design and add its cut. None if the clock expires or HiGHS fails."""
        dispatch = self.lp.solve(counts, self.search.clock, strict=strict or self.raises > MOST_PENALTY_RAISES)
        if dispatch is None:
            return None
        self.solves += 1
        whole = bool(np.all((counts == np.rint(counts)) | ~self.sizing.integer[: len(counts)]))
        self.pricer.set_bounds(np.arange(len(counts)), counts, counts)
        priced = self.pricer.run(relaxed=not whole)
        visit = Visit(priced.objective + dispatch.cost, counts if priced.values is None else priced.values, dispatch)
        visit.sizing[: len(counts)] = counts
        if self.master is None:
            typical = abs(self.sizing.value(np.pad(counts, (0, len(self.sizing.cost) - len(counts)))))
            typical += 0 if dispatch.flows is None else float(np.abs(self.split.lp.cost) @ np.abs(dispatch.flows))
            self.master = Master(self.sizing, len(counts), self.split.lp.box_bound, typical or 1.0)
            for cut in self.lp.cuts[:-1]:
                self.master.add(cut.under(self.lp.caps))
        self.master.add(dispatch.cut.under(self.lp.caps))
        if whole and dispatch.flows is not None and visit.value < (self.best.value if self.best else math.inf):
            self.best = visit
            if self.system.formulation.exact_curves and not self.system.has_schedule:
                self.search.report(visit.value)
        return visit

    def run(self, gap: float, start: Floats, *, relaxed_only: bool = False) -> Floats:
        """Work until the programme's gap closes, the clock expires, or progress stalls. Returns the best counts."""
        centre = self.visit(start)
        if centre is None:
            return start
        assert self.master is not None
        free = self.master.lower < self.master.upper
        if relaxed_only or (self.master.integer & free).any():
            centre = self._descend(centre, gap if relaxed_only else max(gap, RELAXED_GAP), relaxed=True)
        if not relaxed_only:
            centre = self._descend(centre, gap, relaxed=False)
        return self.counts(centre)

    def _lowest(self, *, relaxed: bool) -> Run:
        assert self.master is not None
        run = self.master.solve(relaxed=relaxed)
        self.bound = max(self.bound, run.bound)
        self.search.raise_bound(self.bound)
        return run

    def _descend(self, centre: Visit, gap: float, *, relaxed: bool) -> Visit:
        assert self.master is not None
        master, radius, seen = self.master, FIRST_RADIUS, set()
        if not relaxed and (master.integer & (self.counts(centre) != np.rint(self.counts(centre)))).any():
            centre = centre._replace(value=math.inf)
        while self.solves < MOST_SOLVES and not self.search.clock.expired:
            lowest = self._lowest(relaxed=relaxed)
            reached = centre.value if relaxed else self.best.value if self.best else math.inf
            if lowest.values is None or relative_gap(reached, lowest.bound) <= gap:
                break
            step = master.solve(relaxed=relaxed, box=self._region(centre, radius, relaxed))
            promised = centre.value - step.objective
            if (
                step.values is None
                or promised <= gap * abs(step.objective)
                or promised < 0.03 * (centre.value - lowest.objective)
            ):
                if (
                    step.values is not None
                    and radius < 100
                    and promised <= gap * abs(step.objective)
                    and centre.value - lowest.objective > gap * abs(step.objective)
                ):
                    radius *= 2
                    continue
                if step.values is None or promised <= gap * abs(step.objective):
                    step = lowest
            assert step.values is not None
            counts = master.design(step.values, relaxed=relaxed)
            if counts.tobytes() in seen:
                # The penalised optimum falls short of demand: forbid it, and make shortfall dearer.
                if centre.dispatch.flows is not None and relaxed or self.raises > 2 * MOST_PENALTY_RAISES:
                    break
                self.raises += 1
                self.lp.set_penalty(self.lp.penalty * 10)
                seen.clear()
                centre = self.best or centre._replace(value=math.inf)
                visit = self.visit(counts, strict=True)
            else:
                visit = self.visit(counts)
            seen.add(counts.tobytes())
            if visit is None:
                break
            if visit.value < centre.value:
                if centre.value - visit.value > 0.5 * promised:
                    radius *= 2
                centre = visit
            elif visit.value - centre.value > promised:
                radius /= 2
        return centre

    def _region(self, centre: Visit, radius: float, relaxed: bool) -> tuple[Floats, Floats]:
        """Each count may move by a share of itself, or of what a twentieth of the whole cost would buy."""
        assert self.master is not None
        master, counts = self.master, self.counts(centre)
        affordable = (
            abs(design_cost(self.search.scenario, dict(zip(self.search.scenario.sizes, counts, strict=True)))) / 20
        )
        reach = np.minimum(affordable / np.maximum(self.unit_costs, 1e-300), (master.upper - master.lower) / 5)
        reach = radius * np.maximum(counts, np.where(reach > 0, reach, (master.upper - master.lower) / 20))
        lower, upper = counts - reach, counts + reach
        if not relaxed:
            lower, upper = (
                np.where(master.integer, np.floor(lower), lower),
                np.where(master.integer, np.ceil(upper), upper),
            )
        return np.maximum(lower, master.lower), np.minimum(upper, master.upper)
