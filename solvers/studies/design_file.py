"""A table of designs from MATLAB or elsewhere."""

from pathlib import Path

from gridproof.data.errors import InputError
from gridproof.data.readers import read_table
from gridproof.data.scenario import Scenario
from gridproof.solvers.studies.check import Design, design_problems

CLAIM_COLUMNS = ("claimed_cost", "cost", "objective")


def read_designs(scenario: Scenario, path: Path) -> dict[int, tuple[Design, float | None]]:
    """Each row's design and claimed cost, by its line in the file. Columns that name no count are ignored."""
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
    designs: dict[int, tuple[Design, float | None]] = {
        int(line): ({name: column[row] for name, column in counts.items()}, claims[row])
        for row, line in enumerate(table.lines)
    }
    problems = [
        f"{path}: line {line}: {problem}"
        for line, row in designs.items()
        for problem in design_problems(scenario, *row)
    ]
    if problems or not designs:
        raise InputError(*problems or [f"{path}: holds no design; add a row under the header"])
    return designs
