"""Checks, fronts, storage values and sweeps, as text for the terminal."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from gridproof.cli.common import console, number, print_notes, print_table
from gridproof.cli.result_text import percent

if TYPE_CHECKING:
    from gridproof.solvers.result import Result
    from gridproof.solvers.studies.check import Check, CheckTable
    from gridproof.solvers.studies.npv import StorageValue
    from gridproof.solvers.studies.pareto import Front
    from gridproof.solvers.studies.sweep import Sweep


def _heading(text: str) -> None:
    console.print(text, style="bold", soft_wrap=True)


def _count(value: float | str | None) -> str:
    return value if isinstance(value, str) else number(value)


def _varying(designs: Iterable[Mapping[str, Any]]) -> list[str]:
    """The counts that differ between designs, or all of them if none does."""
    known = [design for design in designs if design]
    names = list(known[0]) if known else []
    return [name for name in names if len({design.get(name) for design in known}) > 1] or names


def _show_reference(reference: Result) -> None:
    if reference.objective is None:
        console.print(f"The scenario itself has status {reference.status}.")
    else:
        label = "Optimum" if reference.status == "optimal" else "Best found"
        console.print(f"{label} {number(reference.objective)} a year, bound {number(reference.bound)}")


def show_check(check: Check) -> None:
    _heading(f"{check.reference.name}: {check.verdict}")
    for reason in check.explanation:
        console.print(f"  {reason}")
    if check.objective is not None:
        console.print(f"Design  {number(check.objective)} a year, {percent(check.excess)} above the best")
    _show_reference(check.reference)
    console.print()
    rows = [(name, _count(count), number(check.reference.design.get(name))) for name, count in check.design.items()]
    print_table(("Component", "Checked", "Best"), rows)
    print_notes(check.reference.notes)


def show_checks(checks: CheckTable) -> None:
    _heading(f"{checks.reference.name}: {len(checks.rows)} designs")
    _show_reference(checks.reference)
    names = _varying(row["design"] for row in checks.rows)
    rows = [
        (
            str(row["line"]),
            row["verdict"],
            *(_count(row["design"][name]) for name in names),
            number(row["objective"]),
            percent(row["excess"]),
        )
        for row in checks.rows
    ]
    print_table(("Line", "Verdict", *names, "Cost a year", "Excess"), rows, text_columns=2)
    print_notes(checks.reference.notes)


def show_front(front: Front) -> None:
    _heading(f"{front.name}: cost against emissions, by the {front.method} method")
    names = _varying(point.design for point in front.points)
    rows = [
        (
            "*" if point is front.compromise else "",
            *(number(point.cost), number(point.emissions), percent(point.gap)),
            *(number(point.design[name]) for name in names),
        )
        for point in front.points
    ]
    if rows:
        print_table(("", "Cost a year", "kg a year", "Gap", *names), rows)
        console.print("* is the fuzzy max-min compromise.")
    print_notes(front.notes)


def show_storage_value(value: StorageValue) -> None:
    ratings = f"{number(value.energy)} kWh and {number(value.power)} kW"
    advice = {True: f"build {ratings} of {value.component}", False: "build nothing", None: "no answer"}[value.build]
    _heading(f"{value.name}: {advice}")
    if value.npv is not None:
        with_store, without = number(value.with_store.objective), number(value.without_store.objective)
        console.print(f"Cost a year  {with_store} with {ratings}, {without} with no store")
        console.print(
            f"NPV          {number(value.npv)} (proven from {number(value.npv_low)} to {number(value.npv_high)})"
        )
        if value.energy:
            console.print(f"Saving       {number(value.saving)} a year, on an investment of {number(value.investment)}")
            simple, discounted = (
                "never" if years is None else f"{years:.1f} years"
                for years in (value.payback_years, value.discounted_payback_years)
            )
            console.print(f"Payback      {simple}; discounted, {discounted}")
        price = value.break_even_price
        console.print(
            f"Break-even   {'none: not even a free store pays' if price is None else number(price) + ' per kWh'}"
        )
    if value.table:
        console.print()
        rows = [
            (
                number(cell["energy"]),
                number(cell["power"]),
                cell["status"] if cell["npv"] is None else number(cell["npv"]),
                percent(cell["gap"]),
            )
            for cell in value.table
        ]
        print_table(("kWh", "kW", "NPV", "Gap"), rows, text_columns=0)
    print_notes(value.notes)


def show_sweep(sweep: Sweep) -> None:
    _heading(f"{sweep.name}: {len(sweep.rows)} cells")
    names = _varying(row["design"] for row in sweep.rows)
    rows = [
        (
            *map(number, row["values"].values()),
            row["status"],
            number(row["objective"]),
            *(number(row["design"].get(name)) for name in names),
        )
        for row in sweep.rows
    ]
    keys = [key.removeprefix("components.").replace(".", " ") for key in sweep.vary]
    print_table((*keys, "Status", "Cost a year", *names), rows, text_columns=0)
    print_notes(sweep.notes)
