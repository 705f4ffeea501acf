"""What the result of every command has in common."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ClassVar

if TYPE_CHECKING:
    import pandas as pd

RESULT_FORMAT = 1


class Outcome(ABC):
    """A result that can be printed as JSON, saved as tables, plotted and shown in a notebook."""

    # The top layer sets this, so that results can draw themselves without importing it.
    _reports: ClassVar[Callable[[], Any]]

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """The JSON object of the command, in plain Python types, with `format` and `command`."""

    @abstractmethod
    def tables(self) -> dict[str, pd.DataFrame]:
        """The result's tables by file name, without the extension. Their indexes carry no data."""

    def plot(self, name: str | None = None) -> Any:
        """A Matplotlib figure of the result: its main one, or the one called `name`."""
        return Outcome._reports().plot(self, name)

    def _repr_html_(self) -> str:
        return str(Outcome._reports().notebook_html(self))
