"""Components whose output follows the weather and may be curtailed."""

from typing import Literal

from pydantic import Field

from gridproof.data.schema.base import Carrier, Table
from gridproof.data.schema.series import Series
from gridproof.data.schema.sizing import SizedComponent


class Renewable(SizedComponent):
    """Loading a scenario turns each kind into a `profile`: its output per kW installed."""

    carrier: Carrier = Field("electricity", description="The bus that it feeds.")


class Source(Renewable):
    """Any source whose output per kW is already known."""

    kind: Literal["source"]
    profile: Series = Field(description="Output per kW installed.")


class Pv(Renewable):
    """Solar panels."""

    kind: Literal["pv"]


class WindCurve(Table):
    shape: Literal["linear", "cubic"]
    cut_in: float
    rated: float
    cut_out: float


class Wind(Renewable):
    """Wind turbines."""

    kind: Literal["wind"]
    speed: Series
    curve: WindCurve
