"""The tables of a case."""

import numpy as np

from intrada.tables.schema import ANY, Column, RowTable, TimeTable, label, limit

EFFICIENCY = "must be a share above 0 and at most 1."
BEFORE = "the one before"

_NAME = label("name", "a name that is unique among units and storages")
_ZONE = label("zone", "the zone in which it trades")
_RESERVE = limit("reserve_max", "the most reserve that it holds in each direction", "MW")
_RISK = (
    Column("alpha", "the owner's CVaR level, below 1", blank_means="the run's"),
    Column("beta", "the weight of the owner's CVaR", blank_means="the run's"),
)

UNITS = RowTable(
    "units",
    (
        _NAME,
        _ZONE,
        Column("p_max", "the largest output", "MW", needed=True),
        Column("marginal_cost", "the cost of output", "€/MWh", 0.0, required=True, least=ANY),
        Column("technology", "a label by which results are grouped", blank="other"),
        Column("fuel", "a label by which results are grouped", blank="other"),
        Column("p_min", "the least output while on", "MW", 0.0),
        Column("no_load_cost", "the cost of being on", "€/h", 0.0, least=ANY),
        Column("min_up", "the shortest run", "h", 0.0, "one step"),
        Column("min_down", "the shortest pause", "h", 0.0, "one step"),
        limit("ramp_up", "the fastest rise of output", "MW/h"),
        limit("ramp_down", "the fastest fall of output", "MW/h"),
        limit("startup_limit", "the most output in the first step of a run", "MW"),
        limit("shutdown_limit", "the most output in the last step of a run", "MW"),
        Column("start_cost_hot", "the cost of a hot start", "€", 0.0),
        Column("start_cost_warm", "of a warm start, at least as high", "€", blank_means=BEFORE),
        Column("start_cost_cold", "of a cold start, at least as high", "€", blank_means=BEFORE),
        Column("stop_cost", "the cost of a stop", "€", 0.0),
        Column(
            "warm_after", "the pause that makes a start warm", "h", np.inf, "never", most=np.inf
        ),
        Column(
            "cold_after", "the pause that makes a start cold", "h", np.inf, "never", most=np.inf
        ),
        Column(
            "initial_hours",
            "+n if it has been on for n hours, and -n if it has been off",
            "h",
            0.0,
            "the first step is free",
            least=ANY,
        ),
        Column(
            "initial_output",
            "the output in the step before, which counts only if `initial_hours` is positive",
            "MW",
            blank_means="no ramp into the first step",
        ),
        Column("intraday_start", "whether it commits per scenario, if intraday", blank=False),
        _RESERVE,
        Column("emission_factor", "the CO2 emitted with output", "t/MWh", 0.0, least=ANY),
        Column("no_load_emissions", "the CO2 emitted by being on", "t/h", 0.0, least=ANY),
        Column("start_emissions_hot", "the CO2 emitted by a hot start", "t", 0.0),
        Column("start_emissions_warm", "by a warm start", "t", blank_means=BEFORE),
        Column("start_emissions_cold", "by a cold start", "t", blank_means=BEFORE),
        Column(
            "flexible_load",
            "true for a consumer: `p_max` is part of the zone's `load`, output is consumption "
            "forgone, and `marginal_cost` is what a MWh is worth to it",
            blank=False,
        ),
        *_RISK,
    ),
    unique="name",
    keeps_extras=True,
    hints=(
        ("start_up_cost", "start_cost_hot"),
        ("shut_down_cost", "stop_cost"),
        ("stand_by_cost", "no_load_cost"),
        ("ramp_limit_up", "ramp_up"),
        ("ramp_limit_down", "ramp_down"),
    ),
    varying=("availability", "must_run"),
)


def _efficiency(name: str, meaning: str) -> Column:
    return Column(name, meaning, "share", 1.0, required=True, most=1.0, too_high=EFFICIENCY)


STORAGES = RowTable(
    "storages",
    (
        _NAME,
        _ZONE,
        Column("turbine_max", "the largest output", "MW", needed=True),
        Column("pump_max", "the largest consumption, and 0 without a pump", "MW", needed=True),
        Column("energy_max", "the highest level", "MWh", needed=True),
        _efficiency("turbine_efficiency", "the output per MWh drawn from the level"),
        _efficiency("pump_efficiency", "the rise of the level per MWh consumed"),
        Column("initial_level", "the level before the first step", "MWh", needed=True),
        Column("final_level", "the level after the last step", "MWh", needed=True),
        Column("technology", "a label by which results are grouped", blank="storage"),
        Column("turbine_cost", "wear and fees on its output", "€/MWh", 0.0),
        _RESERVE,
        Column("min_level", "the lowest level", "MWh", 0.0),
        Column("standing_loss", "the share of the level lost in an hour, below 1", "share/h", 0.0),
        limit("max_cycles", "the energy drawn in a day, as a multiple of `energy_max`", "1/day"),
        *_RISK,
    ),
    unique="name",
    keeps_extras=True,
    hints=(
        ("marginal_cost", "turbine_cost"),
        ("wear_cost", "turbine_cost"),
        ("self_discharge", "standing_loss"),
    ),
    varying=("availability", "inflow"),
)
LINES = RowTable(
    "lines",
    (
        label("from_zone", "the zone that exports"),
        label("to_zone", "the zone that imports"),
        limit("capacity", "the largest flow in this direction", "MW", required=True),
    ),
)
SCENARIOS = RowTable(
    "scenarios",
    (
        label("scenario", "a unique name"),
        Column("probability", "above 0, and summing to 1 within 0.00001", "share", needed=True),
    ),
    unique="scenario",
)
CURTAILMENT = RowTable(
    "curtailment",
    (
        label("zone", "the zone whose feed-in this is a step of"),
        Column("share", "the step's part of the feed-in", "share", needed=True),
        Column("cost", "the cost of curtailing it", "€/MWh", 0.0, required=True, least=ANY),
        Column("name", "a name, unique in its zone, for use in `curtailment_share`", blank=""),
    ),
)
COST_STEPS = RowTable(
    "cost_steps",
    (
        label("name", "the unit, which may have any number of rows"),
        Column("above", "the output from which the step applies", "MW", needed=True),
        Column(
            "extra_cost",
            "what each MWh above that costs more than the one below",
            "€/MWh",
            0.0,
            required=True,
            too_low="is negative, which makes a falling cost curve. Costs must be convex: give "
            "each step as the rise over the one before.",
        ),
    ),
)
ROW_TABLES = {
    table.name: table for table in (UNITS, STORAGES, LINES, SCENARIOS, CURTAILMENT, COST_STEPS)
}

_SHARE = "is above 1. It is a share of {}."
TIME_TABLES = {
    table.name: table
    for table in (
        TimeTable("load", "zone", "the day-ahead forecast", "MW", None, "0", least=ANY),
        TimeTable("feed_in", "zone", "the day-ahead forecast", "MW"),
        TimeTable(
            "forecast_errors",
            "zone",
            "the extra residual load",
            "MW",
            None,
            "no intraday market",
            least=ANY,
            by_scenario=True,
        ),
        TimeTable(
            "feed_in_errors",
            "intraday zone",
            "the feed-in less its forecast",
            "MW",
            None,
            "0",
            least=ANY,
            by_scenario=True,
        ),
        TimeTable("reserve_up", "zone", "the upward reserve to be held", "MW"),
        TimeTable("reserve_down", "zone", "the downward reserve to be held", "MW"),
        TimeTable(
            "availability",
            "unit or storage",
            "the usable part of `p_max`, or of `turbine_max` and `pump_max`",
            "share",
            1.0,
            most=1.0,
            too_high=_SHARE.format("p_max"),
        ),
        TimeTable("must_run", "unit", "the output that it must deliver", "MW"),
        TimeTable(
            "marginal_cost", "unit", "the cost of output", "€/MWh", "marginal_cost", least=ANY
        ),
        TimeTable("inflow", "storage", "the mean inflow", "MW"),
        TimeTable("capacity", "line", "the largest flow", "MW", "capacity", most=np.inf),
        TimeTable(
            "curtailment_share",
            "curtailment step",
            "the step's part of the feed-in",
            "share",
            "share",
            most=1.0,
            too_high=_SHARE.format("the feed-in"),
        ),
    )
}
TABLES: dict[str, RowTable | TimeTable] = {**ROW_TABLES, **TIME_TABLES}
# The workflow reads these from a case's folder, to draw forecast errors and for what-if studies.
BESIDE = (
    *("forecasts", "installed", "forecast_history", "data_quality"),
    *("unit_fuel", "fuel_prices", "fuel_delivery", "outage_rates", "feed_in_bids"),
)

PRICE_TABLES = {
    table.name: table
    for table in (
        TimeTable("prices_day_ahead", "zone", "the price", "€/MWh", None, least=ANY),
        TimeTable(
            "prices_intraday",
            "zone",
            "the price",
            "€/MWh",
            None,
            "no intraday market",
            least=ANY,
            by_scenario=True,
        ),
        TimeTable("prices_reserve_up", "zone", "the price", "€/MW/h", None, "no such market"),
        TimeTable("prices_reserve_down", "zone", "the price", "€/MW/h", None, "no such market"),
    )
}
