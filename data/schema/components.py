"""Components that are dispatched: stores, fuelled units, heat pumps and the grid."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from gridproof.data.schema.base import Carrier, Efficiency, NonNegative, Positive, Share, Table
from gridproof.data.schema.curves import CostCurve, Points, require_cover
from gridproof.data.schema.renewables import Pv, Source, Wind
from gridproof.data.schema.series import Series
from gridproof.data.schema.sizing import SizedComponent, Sizing


class Storage(SizedComponent):
    """A battery or a heat store."""

    kind: Literal["storage"]
    carrier: Carrier = Field("electricity", description="What it stores.")
    min_level: Share = Field(0.0, description="Share of the capacity that must stay in the store.")
    charge_efficiency: Efficiency = Field(1.0, description="Share of the charging energy that is stored.")
    discharge_efficiency: Efficiency = Field(1.0, description="Share of the withdrawn energy that is delivered.")
    loss_per_hour: Share = Field(0.0, description="Self-discharge, as a share of the charge in each hour.")
    loss_applies_to: Literal["usable", "whole"] = Field(
        "usable", description="Self-discharge takes from the charge above `min_level`, or from the whole charge."
    )
    c_rate: Positive | None = Field(None, description="kW at the bus per nominal kWh, each way. No limit if absent.")
    start_level: Share | None = Field(
        None, description="Share of the capacity at the start. If absent, the horizon is cyclic at a free level."
    )
    return_to_start: Literal["never", "end", "daily"] = Field(
        "never", description="When the level must be back at its start: also at the `end`, or after every 24 hours."
    )

    @property
    def round_trip(self) -> tuple[float, float]:
        """kWh stored per kWh taken from the bus, and kWh delivered per kWh withdrawn."""
        return self.charge_efficiency * self.bus_efficiency, self.discharge_efficiency * self.bus_efficiency

    @model_validator(mode="after")
    def _starts_above_floor(self) -> Self:
        if self.start_level is not None and self.start_level < self.min_level:
            raise ValueError(f"start_level ({self.start_level:g}) is below min_level ({self.min_level:g}); raise it")
        return self


def _efficiency_form(value: Any) -> str:
    return "<list>" if isinstance(value, list) else "<number>"


FuelEfficiency = Annotated[
    Annotated[Efficiency, Tag("<number>")] | Annotated[Points, Tag("<list>")], Discriminator(_efficiency_form)
]


class FuelledUnit(SizedComponent):
    """Identical units that can each be on or off."""

    carrier: ClassVar[Carrier] = "electricity"

    min_load: Share = Field(0.0, description="Least output of a running unit, as a share of `unit_size`.")
    start_cost: NonNegative = Field(0.0, description="Cost of starting one unit.")
    running_cost: NonNegative = Field(0.0, description="Cost of one unit for each hour that it runs.")
    initially_on: bool = Field(False, description="Whether all units run before the first step.")
    must_run: bool = Field(False, description="Whether all units run in every step.")
    cost_curve: CostCurve | None = Field(None, description="One running unit's cost per hour by its output.")
    emissions: NonNegative = Field(0.0, description="kg per kWh generated.")
    efficiency: FuelEfficiency | None = Field(
        None,
        description="kWh generated per kWh of fuel: a number, or a table of `[load share, efficiency]`. "
        "Fuel use is linear between the table's points.",
    )
    fuel_price: Series = Field(0.0, description="Price per kWh of fuel. Needs `efficiency`.")
    fuel_emissions: NonNegative = Field(0.0, description="kg per kWh of fuel. Needs `efficiency`.")

    @property
    def has_states(self) -> bool:
        """Whether it matters how many units run. If not, the units act as one that scales freely."""
        curved = self.cost_curve is not None or isinstance(self.efficiency, list)
        return curved or self.min_load > 0 or self.start_cost > 0 or self.running_cost > 0

    @model_validator(mode="after")
    def _curves_fit(self) -> Self:
        if self.cost_curve and self.cost_curve.points:
            require_cover("cost_curve", self.cost_curve.points, self.min_load * self.unit_size, self.unit_size)
        if isinstance(self.efficiency, list):
            if self.cost_curve:
                raise ValueError("cost_curve and an efficiency table both price the part load; keep one")
            for number, point in enumerate(self.efficiency, 1):
                if not (0 <= point[0] <= 1 and 0 < point[1] <= 1):
                    raise ValueError(f"efficiency point {number}, {point}, must hold two shares; write 35% as 0.35")
            require_cover("efficiency", self.efficiency, self.min_load, 1.0)
        if self.efficiency is None and (self.fuel_price != 0 or self.fuel_emissions > 0):
            raise ValueError("fuel_price and fuel_emissions are per kWh of fuel; add efficiency")
        return self

    @model_validator(mode="after")
    def _states_need_whole_units(self) -> Self:
        scales_freely = self.must_run and self.cost_curve is None and not isinstance(self.efficiency, list)
        if self.has_states and not self.integer and not scales_freely:
            raise ValueError(
                "min_load, start_cost, running_cost and curves describe whole units, but count is not whole; "
                "make count an integer and choose unit_size"
            )
        return self


class Generator(FuelledUnit):
    """Makes electricity from fuel."""

    kind: Literal["generator"]


class Boiler(FuelledUnit):
    """Makes heat from fuel."""

    carrier: ClassVar[Carrier] = "heat"
    kind: Literal["boiler"]


class Chp(FuelledUnit):
    """Makes electricity and heat together. Sized and priced by its electricity."""

    kind: Literal["chp"]
    heat_ratio: NonNegative = Field(description="kW of heat per kW of electricity generated.")


class HeatPump(SizedComponent):
    """Makes heat from electricity. Sized and priced by its heat."""

    carrier: ClassVar[Carrier] = "heat"
    kind: Literal["heat_pump"]
    cop: Series = Field(description="kW of heat per kW of electricity.")


class Grid(Table):
    """A connection that buys and sells electricity."""

    carrier: ClassVar[Carrier] = "electricity"
    kind: Literal["grid"]
    import_limit: Series = Field(0.0, description="Most kW bought.")
    export_limit: Series = Field(0.0, description="Most kW sold.")
    import_price: Series = Field(0.0, description="Price per kWh bought.")
    export_price: Series = Field(0.0, description="Price per kWh sold.")
    export_tax: Share = Field(0.0, description="Share of the sales revenue that is paid as tax.")
    emissions: Series = Field(0.0, description="kg per kWh bought.")
    daily_exchange_limit: NonNegative | None = Field(
        None, description="Most kWh bought plus sold in each 24 hours from the first step."
    )

    @model_validator(mode="after")
    def _price_needs_limit(self) -> Self:
        if self.import_price != 0 and "import_limit" not in self.model_fields_set:
            raise ValueError("import_price is set but import_limit is not, so nothing could be bought; add it in kW")
        return self


class Equipment(Sizing):
    """Something that costs money and has no flow of its own, such as a controller or land."""

    kind: Literal["equipment"]


Component = Annotated[
    Source | Pv | Wind | Storage | Generator | Boiler | Chp | HeatPump | Grid | Equipment,
    Field(discriminator="kind"),
]
