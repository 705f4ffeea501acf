"""A solve, as text for the terminal."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from gridproof.cli.common import console, errors, print_heading, print_notes, print_table
from gridproof.numerals import counted, money, number, percent

if TYPE_CHECKING:
    from gridproof.solvers.result import Result

_HEADLINES = {
    "optimal": "proven optimal",
    "feasible": "feasible, not proven optimal",
    "infeasible": "infeasible",
    "no_solution": "no solution found",
}


def show_result(result: Result) -> None:
    print_heading(f"{result.name}: {_HEADLINES[result.status]}")
    for reason in result.explanation:
        console.print(f"  {reason}", soft_wrap=True)
    if result.objective is not None:
        console.print(f"Cost   {money(result.objective)} a year")
        console.print(f"Bound  {money(result.bound)} (gap {percent(result.gap)})\n")
        _show_design(result)
        unserved = ", ".join(f"{percent(share)} of {carrier}" for carrier, share in result.lpsp.items())
        console.print(
            f"\nNet present cost {money(result.net_present_cost)}; {number(result.cost_per_kwh, 4)} per kWh served"
        )
        console.print(f"Unserved {unserved or 'nothing'}")
        console.print(f"Curtailed {number(result.curtailment)} kWh and emitted {number(result.emissions)} kg a year")
    elif result.bound is not None:
        console.print(f"No design can cost less than {money(result.bound)} a year.")
    facts = [f"{counted(result.steps, 'time step')} in {result.seconds['solve']:.2f} s"]
    facts += [f"method {result.method}"] * bool(result.method) + ["audited"] * (result.objective is not None)
    console.print(", ".join(facts))
    print_notes(result.notes)


def _show_design(result: Result) -> None:
    rows = []
    for name in {**result.design, **result.costs}:
        count, capacity = result.design.get(name), ""
        if count is not None:
            capacity = f"{number(count * result.components[name]['unit_size'])} {result.components[name]['unit']}"
        rows.append(
            (name, "" if count is None else number(count), capacity, money(sum(result.costs.get(name, {}).values())))
        )
    print_table(("Component", "Count", "Capacity", "Cost a year"), rows)


@contextmanager
def closing_bounds() -> Iterator[Callable[[float | None, float | None], None]]:
    """Show the best cost and the bound on standard error: live in a terminal, and now and then in a log."""
    import time

    began = shown = time.perf_counter()
    status = errors.status("Solving") if errors.is_terminal else None

    def show(objective: float | None, bound: float | None) -> None:
        nonlocal shown
        now = time.perf_counter()
        if now - shown >= (0.2 if status else 10):
            shown = now
            gap = (objective - bound) / abs(objective) if objective and bound is not None else None
            line = f"{now - began:.0f} s: best {money(objective)}, bound {money(bound)}, gap {percent(gap)}"
            if status:
                status.update(f"{line}. Ctrl-C returns the best so far.")
                status.start()
            else:
                errors.print(line)

    try:
        yield show
    finally:
        if status:
            status.stop()
