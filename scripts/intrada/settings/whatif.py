"""Changes to a study. A list in the place of a single value is a sweep."""

from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import (
    Field,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

from intrada.settings.section import Section


def _expecting(what: str) -> WrapValidator:
    """One message for a bad value, where pydantic would give one per member of the union."""

    def validate(value: Any, handler: ValidatorFunctionWrapHandler) -> Any:
        try:
            return handler(value)
        except ValidationError:
            raise ValueError(f"expected {what}") from None

    return WrapValidator(validate)


_Filled = Field(min_length=1)
_Real = Annotated[float, Field(allow_inf_nan=False)]
_Amount = Annotated[_Real, Field(ge=0)]
_Share = Annotated[_Amount, Field(le=1)]
_Efficiency = Annotated[_Share, Field(gt=0)]
_Alpha = Annotated[_Amount, Field(lt=1)]
_Count = Annotated[int, Field(ge=2, le=2000)]
_Zones = list[str] | Literal["all"]
_Amounts = _Amount | Annotated[list[_Amount], _Filled]
_Shares = _Share | Annotated[list[_Share], _Filled]
_Alphas = _Alpha | Annotated[list[_Alpha], _Filled]
_BY_NAME = "a list of them to sweep, or a mapping from names to either"

Number = Annotated[
    _Real | Annotated[list[_Real], _Filled], _expecting("a number, or a list of them to sweep")
]
Amount = Annotated[_Amounts, _expecting("a number of at least 0, or a list of them to sweep")]
Share = Annotated[_Shares, _expecting("a share from 0 to 1, or a list of them to sweep")]
Loss = Annotated[_Alphas, _expecting("a share from 0 to below 1, or a list of them to sweep")]
Efficiency = Annotated[
    _Efficiency | Annotated[list[_Efficiency], _Filled],
    _expecting("a share above 0 and at most 1, or a list of them to sweep"),
]
Amounts = Annotated[
    _Amounts | dict[str, _Amounts], _expecting(f"a number of at least 0, {_BY_NAME}")
]
Shares = Annotated[_Shares | dict[str, _Shares], _expecting(f"a share from 0 to 1, {_BY_NAME}")]
Alphas = Annotated[
    _Alphas | dict[str, _Alphas], _expecting(f"a number from 0 to below 1, {_BY_NAME}")
]
Counts = Annotated[
    _Count | Annotated[list[_Count], _Filled],
    _expecting("a whole number from 2 to 2000, or a list of them to sweep"),
]
Names = Annotated[
    list[str] | list[list[str]], _expecting("a list of names, or a list of such lists to sweep")
]
ZoneSets = Annotated[
    _Zones | list[_Zones], _expecting("a list of zones or all, or a list of these to sweep")
]


class Scale(Section):
    wind: Amounts = Field(1.0, description="factor on all wind, everywhere or by zone")
    wind_onshore: Amounts = Field(1.0, description="further factor on onshore wind")
    wind_offshore: Amounts = Field(1.0, description="further factor on offshore wind")
    solar: Amounts = Field(1.0, description="factor on solar, everywhere or by zone")
    load: Amounts = Field(1.0, description="factor on load, everywhere or by zone")
    forecast_errors: Amounts = Field(1.0, description="factor on errors, everywhere or by zone")
    fuel_prices: Amounts = Field(1.0, description="factor on fuel prices, for all or by fuel")
    borders: Amounts = Field(1.0, description="factor on all lines, a zone's lines, or FROM>TO")


class Retire(Section):
    units: Names = Field([], description="units and storages to remove, by name")
    technologies: dict[str, Shares] = Field(
        {}, description="by technology, the share to remove, everywhere or by zone; dearest first"
    )


class NewUnit(Section):
    zone: str = Field(description="where the unit stands")
    p_max: Amount = Field(description="capacity in MW")
    technology: str = Field("other", description="its group in the results")
    fuel: str = Field("other", description="its fuel")
    efficiency: Efficiency | None = Field(
        None, description="if given, the study's fuel and CO2 costs add to marginal_cost"
    )
    marginal_cost: Number = Field(0.0, description="€/MWh")
    p_min: Amount = Field(0.0, description="minimum load in MW")
    no_load_cost: Amount = Field(0.0, description="€ per on-hour")
    start_cost: Amount = Field(0.0, description="€ per start")
    stop_cost: Amount = Field(0.0, description="€ per stop")
    cost_steps: dict[_Amount, _Amount] = Field(
        {}, description="by MW, the €/MWh that output above them costs more"
    )
    no_load_share: Loss = Field(
        0.0, description="with efficiency: the share of its full-load fuel that any on-hour burns"
    )
    start_fuel: Amount = Field(0.0, description="with efficiency: MWh of fuel per start")
    fuel_emissions: Amount | None = Field(
        None, description="with efficiency: t CO2 per MWh of fuel; unset: as in the case's units"
    )
    emission_factor: Amount = Field(0.0, description="t CO2 per MWh, besides those of its fuel")
    availability: Share | None = Field(
        None, description="usable share of p_max; unset: that of its technology"
    )
    reserve_max: Amount | None = Field(None, description="MW each way; unset: no limit")
    min_up: Amount = Field(0.0, description="hours; at least one step")
    min_down: Amount = Field(0.0, description="hours; at least one step")
    ramp: Amount | None = Field(None, description="MW per hour, up and down; unset: no limit")
    intraday_start: bool = Field(False, description="whether it may start in the intraday market")

    @model_validator(mode="after")
    def _burns_fuel(self) -> Self:
        burns = self.no_load_share or self.start_fuel or self.fuel_emissions is not None
        if burns and self.efficiency is None:
            raise ValueError("no_load_share, start_fuel and fuel_emissions need an efficiency")
        return self


class NewBattery(Section):
    zone: str = Field(description="where the battery stands")
    power: Amount = Field(description="MW, charging and discharging")
    hours: Amount = Field(description="hours for which a full battery delivers its power")
    efficiency: Efficiency = Field(0.85, description="round trip")
    turbine_cost: Amount = Field(0.0, description="wear and fees, in € per MWh delivered")
    min_level_share: Share = Field(0.0, description="share of its energy that it never uses")
    standing_loss: Loss = Field(0.0, description="share of its level that it loses in an hour")
    availability: Share = Field(1.0, description="usable share of its power")
    max_cycles: Amount | None = Field(None, description="full cycles a day; unset: no limit")
    reserve_max: Amount | None = Field(None, description="MW each way; unset: no limit")


class NewFlexibleLoad(Section):
    zone: str = Field(description="where the load stands")
    power: Amount = Field(description="highest consumption in MW")
    value: Number = Field(description="price in €/MWh above which it stops consuming")
    technology: str = Field("flexible_load", description="its group in the results")
    reserve_max: Amount = Field(0.0, description="MW of reserve that it may hold each way")


class Finance(Section):
    lifetime: float = Field(gt=0, description="years")
    interest_rate: float = Field(ge=0, lt=1, description="real, as a share per year: 0.07 is 7%")
    fixed_costs: float = Field(0.0, ge=0, description="€ per kW and year")


class WhatIfSettings(Section):
    scale: Scale = Scale()
    fuel_prices: dict[str, Amount] = Field({}, description="by fuel, €/MWh of net calorific value")
    co2_price: Amount | None = Field(None, description="€/t")
    borders: dict[str, Amount] = Field({}, description="MW by FROM>TO; may add a line")
    retire: Retire = Retire()
    add_units: dict[str, NewUnit] = Field({}, description="new thermal units by name")
    add_batteries: dict[str, NewBattery] = Field({}, description="new batteries by name")
    add_flexible_loads: dict[str, NewFlexibleLoad] = Field(
        {}, description="new price-sensitive loads, such as electrolysers, by name"
    )
    intraday_zones: ZoneSets | None = Field(None, description="replaces scenarios.zones")
    scenario_count: Counts | None = Field(None, description="replaces scenarios.count")
    alpha: Alphas | None = Field(None, description="for all, or by all, technology and unit name")
    beta: Amounts | None = Field(None, description="for all, or by all, technology and unit name")
    periods: dict[str, date] = Field(
        {}, description="first days by name; every member of the sweep runs in each period"
    )
    period_weights: dict[str, Annotated[float, Field(gt=0)]] = Field(
        {}, description="by period, how much of a year it stands for, in any unit; unset: all alike"
    )
    period_hours: int = Field(168, ge=1, description="length of each period")
    replay_paths: int | None = Field(
        None, ge=2, le=10_000, description="fresh error paths to replay plans on; unset: no replay"
    )
    finance: dict[str, Finance] = Field(
        {}, description="by added asset, what its break-even investment is computed from"
    )

    @property
    def added(self) -> list[str]:
        return [*self.add_units, *self.add_batteries, *self.add_flexible_loads]

    @property
    def only_adds(self) -> bool:
        """Whether it adds assets to a system that otherwise stays as it is."""
        changes = self.model_dump(exclude_defaults=True).keys()
        others = {"scale", "fuel_prices", "co2_price", "borders", "retire"}
        return bool(self.added) and not changes & others

    @model_validator(mode="after")
    def _names_match(self) -> Self:
        if self.period_weights and self.period_weights.keys() != self.periods.keys():
            periods = ", ".join(self.periods) or "there are none"
            raise ValueError(f"period_weights must name each of the periods ({periods})")
        if unknown := [name for name in self.finance if name not in self.added]:
            added = ", ".join(self.added) or "there are none"
            raise ValueError(f"finance: {unknown[0]!r} is none of the added assets ({added})")
        return self
