"""Layouts, and verdicts on them, as text."""

from __future__ import annotations

from typing import TYPE_CHECKING

from gridproof.cli.common import console, print_heading, print_notes, print_table

if TYPE_CHECKING:
    from gridproof.solvers.layout.result import CandidateSet, LayoutCheck, LayoutResult, ScoredLayout

MOST_VIOLATIONS = 10
_UNITS = {"kW": "kW mean", "MWh": "MWh a year"}
_BASES = {"wake-free": "every turbine at its best", "cells": "least wake loss proven over cells"}


def _line(label: str, text: str) -> None:
    console.print(f"{label:<12}{text}", soft_wrap=True)


def _show_yield(result: ScoredLayout) -> None:
    if result.objective is not None:
        both = [f"{result.power_kw:,.2f} {_UNITS['kW']}", f"{result.energy_mwh:,.2f} {_UNITS['MWh']}"]
        _line("Yield", "{} ({})".format(*(both if result.unit == "kW" else both[::-1])))
        _line("Wake loss", f"{result.wake_loss:.3%}")
    _line("Bound", f"{result.bound:,.2f} {_UNITS[result.unit]}, anywhere on the site ({_BASES[result.bound_basis]})")


def _show_candidates(proven: CandidateSet, unit: str) -> None:
    console.print(f"\nFor the {len(proven.points)} candidate points only, with linearised wake losses:")
    _line("Status", proven.status)
    if proven.linear_objective is not None:
        _line("Linearised", f"{proven.linear_objective:,.2f} {unit}; no choice exceeds {proven.linear_bound:,.2f}")


def show_layout(result: LayoutResult) -> None:
    print_heading(result.name)
    _line("Turbines", str(result.turbines))
    _line(
        "Status",
        result.status + ("" if not result.gap or result.status == "optimal" else f", at most {result.gap:.3%} to gain"),
    )
    _show_yield(result)
    if result.candidate_set:
        _show_candidates(result.candidate_set, _UNITS[result.unit])
    if result.layout:
        console.print()
        rows = enumerate(zip(result.layout, result.turbine_power_kw, strict=True), 1)
        print_table(
            ["Turbine", "x (m)", "y (m)", "Mean kW"],
            [[str(number), f"{x:.4f}", f"{y:.4f}", f"{power:,.2f}"] for number, ((x, y), power) in rows],
        )
    print_notes(result.notes if result.layout else result.notes[:-1])  # the last says why, and goes out as an error


def show_check(result: LayoutCheck) -> None:
    from gridproof.solvers.layout.checking import describe_violation

    print_heading(result.name)
    _line("Turbines", str(result.turbines))
    _line("Verdict", f"{result.verdict}: {result.reason}")
    _show_yield(result)
    if result.best_found is not None:
        below = f"; this layout is {result.shortfall:.3%} below" if result.shortfall else ""
        label = "Best found" if result.optimum is None else "Optimum"
        _line(label, f"{result.best_found:,.2f} {_UNITS[result.unit]}{below}")
    for violation in result.violations[:MOST_VIOLATIONS]:
        _line("Breach", describe_violation(violation))
    if len(result.violations) > MOST_VIOLATIONS:
        _line("", f"and {len(result.violations) - MOST_VIOLATIONS} more; --json lists them all")
    print_notes(result.notes)
