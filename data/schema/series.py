"""A value for each step: a number, a list, or a column of a file."""

from gridproof.data.schema.base import Table


class SeriesTable(Table):
    """A column of a file."""

    file: str
    column: str | None = None
    scale: float = 1.0


Series = float | list[float] | SeriesTable
