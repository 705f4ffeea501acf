"""A value for each step: a number, a list, or a column of a file."""

from typing import Annotated, Any

from pydantic import Discriminator, Tag

from gridproof.data.schema.base import Table


class SeriesTable(Table):
    """A column of a file."""

    file: str
    column: str | None = None
    scale: float = 1.0


def _form(value: Any) -> str:
    return "<table>" if isinstance(value, dict | SeriesTable) else "<list>" if isinstance(value, list) else "<number>"


Series = Annotated[
    Annotated[float, Tag("<number>")] | Annotated[list[float], Tag("<list>")] | Annotated[SeriesTable, Tag("<table>")],
    Discriminator(_form),
]
