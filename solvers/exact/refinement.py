"""Solving relaxations of a scenario, each tighter than the last, until the true gap closes.

A relaxation has lower envelopes for smooth curves, and no binaries against a store that charges while it discharges.
Its bound holds for the scenario, and its point is priced on the true curves.
"""

from gridproof.data.arrays import Floats
from gridproof.models.formulation import Formulation
from gridproof.solvers.exact import monolithic
from gridproof.solvers.exact.options import Options
from gridproof.solvers.exact.search import Search, relative_gap
from gridproof.solvers.exact.system import System

FIRST_GAP = 1e-3  # a first envelope is rough, so its programme deserves no finer solve


def solve(search: Search, options: Options) -> None:
    formulation = Formulation.first(search.scenario, search.goal)
    final_gap = search.gap * (0.99 if formulation.exact_curves else 0.5)
    gap = final_gap if formulation.exact_curves else max(final_gap, FIRST_GAP)
    while not search.over:
        system = System(
            search.scenario, formulation, stamped=options.method != monolithic.NAME and options.solver == "highs"
        )
        point = _solve_relaxation(system, search, gap, options)
        if point is None or search.over:
            return
        tighter = system.tightened(point)
        if tighter is None and gap == final_gap:
            return
        open_gap = relative_gap(search.objective, search.bound)
        gap = max(final_gap, min(gap / 2, open_gap / 10)) if tighter else final_gap
        formulation = tighter or formulation


def _solve_relaxation(system: System, search: Search, gap: float, options: Options) -> Floats | None:
    search.method = monolithic.NAME
    if options.solver != "highs":
        from gridproof.solvers.exact import external

        return external.solve(system, search, gap, options.solver)
    return monolithic.solve(system, search, gap)
