"""Checks, fronts, storage values and sweeps, as text for the terminal."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from gridproof.cli.common import console, print_heading, print_notes, print_table
from gridproof.numerals import counted, money, number, percent, varying

if TYPE_CHECKING:
    from gridproof.solvers.result import Result
    from gridproof.solvers.studies.check import Check, CheckTable
    from gridproof.solvers.studies.npv import StorageValue
    from gridproof.solvers.studies.pareto import Front
    from gridproof.solvers.studies.sweep import Sweep


def _telling(designs: Iterable[Mapping[str, Any]]) -> list[str]:
    """The counts that differ between designs, or all of them if none does."""
    known = [design for design in designs if design]
    return varying(known) or list(known[0] if known else ())


def _show_reference(reference: Result) -> None:
    if reference.objective is None:
        console.print(f"The scenario itself has status {reference.status}.")
    else:
        label = "Optimum" if reference.status == "optimal" else "Best found"
        console.print(f"{label} {money(reference.objective)} a year, bound {money(reference.bound)}")


def show_check(check: Check) -> None:
    print_heading(f"{check.reference.name}: {check.verdict}")
    for reason in check.explanation:
        console.print(f"  {reason}", soft_wrap=True)
    if check.objective is not None:
        console.print(f"Design  {money(check.objective)} a year, {percent(check.excess)} above the best")
    _show_reference(check.reference)
    console.print()
    rows = [(name, number(count), number(check.reference.design.get(name))) for name, count in check.design.items()]
    print_table(("Component", "Checked", "Best"), rows)
    print_notes(check.reference.notes)


def show_checks(checks: CheckTable) -> None:
    print_heading(f"{checks.reference.name}: {counted(len(checks.rows), 'design')}")
    _show_reference(checks.reference)
    names = _telling(row["design"] for row in checks.rows)
    claimed = any(row["claimed_cost"] is not None for row in checks.rows)
    carried = list(checks.rows[0]["labels"])
    label = carried[:1]
    rows = [
        (
            str(row["line"]),
            *(row["labels"][title] for title in label),
            row["verdict"],
            *(number(row["design"][name]) for name in names),
            *[money(row["claimed_cost"])] * claimed,
            money(row["objective"]),
            percent(row["excess"]),
        )
        for row in checks.rows
    ]
    header = ("Line", *label, "Verdict", *names, *["Claimed"] * claimed, "Cost a year", "Excess")
    console.print()
    print_table(header, rows, text_columns=2 + len(label))
    if carried and not claimed:
        print_notes(["No claim was tested. If a column holds the claimed costs, call it claimed_cost."])
    print_notes(checks.reference.notes)


def show_front(front: Front) -> None:
    print_heading(f"{front.name}: cost against emissions, by the {front.method} method")
    names = _telling(point.design for point in front.points)
    rows = [
        (
            "*" if point is front.compromise else "",
            *(money(point.cost), number(point.emissions), percent(point.gap)),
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
    print_heading(f"{value.name}: {advice}")
    if value.npv is not None:
        with_store, without = money(value.with_store.objective), money(value.without_store.objective)
        console.print(f"Cost a year  {with_store} with {ratings}, {without} with no store")
        console.print(
            f"NPV          {money(value.npv)} (proven from {money(value.npv_low)} to {money(value.npv_high)})"
        )
        if value.energy:
            console.print(f"Saving       {money(value.saving)} a year, on an investment of {money(value.investment)}")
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
                cell["status"] if cell["npv"] is None else money(cell["npv"]),
                percent(cell["gap"]),
            )
            for cell in value.table
        ]
        print_table(("kWh", "kW", "NPV", "Gap"), rows, text_columns=0)
    print_notes(value.notes)


def show_sweep(sweep: Sweep) -> None:
    print_heading(f"{sweep.name}: {counted(len(sweep.rows), 'cell')}")
    names = _telling(row["design"] for row in sweep.rows)
    rows = [
        (
            *map(number, row["values"].values()),
            row["status"],
            money(row["objective"]),
            *(number(row["design"].get(name)) for name in names),
        )
        for row in sweep.rows
    ]
    keys = [key.removeprefix("components.") for key in sweep.vary]
    print_table((*keys, "Status", "Cost a year", *names), rows, text_columns=0)
    print_notes(sweep.notes)
