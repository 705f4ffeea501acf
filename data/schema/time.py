"""The `time` table."""

from pydantic import Field

from gridproof.data.schema.base import Positive, Table


class Time(Table):
    """The steps of the horizon."""

    step_hours: Positive | None = Field(None, description="Taken from timestamps where there are any, else 1.")
