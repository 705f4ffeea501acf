"""A table of designs from MATLAB or elsewhere."""

from pathlib import Path

from gridproof.data.errors import InputError
from gridproof.data.readers import read_table
from gridproof.data.scenario import Scenario
from gridproof.solvers.studies.check import Entry, design_problems

CLAIM_COLUMNS = ("claimed_cost", "cost", "objective")


def read_designs(scenario: Scenario, path: Path) -> list[Entry]:
    """Each row's design and claimed cost. Other columns are carried along as text."""
    table = read_table(path)
    titles = {name: next((t for t in (name, f"design.{name}") if table.has(t)), None) for name in scenario.sizes}
    missing = [name for name, title in titles.items() if title is None and scenario.sizes[name].is_decision]
    if missing:
        raise InputError(
            f"{path}: no column for {', '.join(missing)} among {', '.join(table.header)}; add a header row that names "
            "each count"
        )
    counts = {name: table.numbers(title).tolist() for name, title in titles.items() if title}
    claim_column = next((title for title in CLAIM_COLUMNS if table.has(title)), None)
    claims = table.numbers(claim_column).tolist() if claim_column else [None] * table.rows
    used = {title.casefold() for title in (*titles.values(), claim_column) if title}
    labels = {title: table.texts(title) for title in table.header if title and title.casefold() not in used}
    entries = [
        Entry(
            int(line),
            {name: column[row] for name, column in counts.items()},
            claims[row],
            {title: column[row] for title, column in labels.items()},
        )
        for row, line in enumerate(table.lines)
    ]
    problems = [
        f"{path}: line {entry.line}: {problem}"
        for entry in entries
        for problem in design_problems(scenario, entry.design, entry.claimed_cost)
    ]
    if problems or not entries:
        raise InputError(*problems or [f"{path}: holds no design; add a row under the header"])
    return entries
