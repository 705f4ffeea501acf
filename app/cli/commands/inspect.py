from __future__ import annotations

import tomllib
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gridproof.cli.common import JsonOption, console, emit, print_notes, print_table
from gridproof.data.errors import InputError
from gridproof.numerals import number

if TYPE_CHECKING:
    from gridproof.data.inspection import Inspection


def _parse_key(text: str) -> tuple[str, Any]:
    key, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"--key {text}: has no value; write it like --key date_order=dmy")
    try:
        return key.strip(), tomllib.loads(f"value = {value}")["value"]
    except tomllib.TOMLDecodeError:
        return key.strip(), value.strip()  # the shell has taken the quotes


def _show(found: Inspection) -> None:
    step = f" of {found.step_hours:.6g} h" if found.step_hours else ", without timestamps"
    facts: dict[str, object] = {"format": found.kind, "steps": f"{found.steps:,}{step}"}
    if found.start:
        facts["period"] = f"{found.start} to {found.end}" + " of a typical year" * found.typical_year
        facts["time zone"] = found.time_zone or "not stated"
    console.print(found.source, soft_wrap=True)
    for name, fact in (facts | found.details).items():
        shown = f"{fact:g}" if isinstance(fact, float) else fact
        console.print(f"  {name.replace('_', ' '):<13}{shown}", soft_wrap=True)
    console.print()
    rows = (
        [
            column.name + f" ({column.missing:,} missing)" * bool(column.missing),
            column.unit or "",
            *(number(value, 4) for value in (column.min, column.mean, column.max)),
            column.peak_at or "-",
            f"{number(column.total)} {column.total_unit or ''}".strip(),
        ]
        for column in found.columns
    )
    print_table(("Series", "Unit", "Min", "Mean", "Peak", "Peak at", "Total"), rows, 2)
    for column in found.columns:
        if column.source not in (None, "number", "list", "model"):
            console.print(f"{column.name} is from {column.source}", soft_wrap=True)
    print_notes(found.notes)
    for problem in found.problems:
        console.print(f"Problem: {problem}", soft_wrap=True)


def inspect(
    source: Annotated[str, typer.Argument(help="A data file, a scenario file, or the name of a bundled case.")],
    key: Annotated[
        list[str] | None,
        typer.Option(
            metavar="<key=value>", help="A series key to read the file with, such as date_order=dmy. Repeatable."
        ),
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Show what is understood of a data file or a scenario.

    That is its columns, units, time zone, step, totals and peaks.
    """
    from gridproof.api import inputs

    found = inputs.inspect(source, keys=dict(map(_parse_key, key or ())))
    emit(found, lambda: _show(found), as_json, None)
