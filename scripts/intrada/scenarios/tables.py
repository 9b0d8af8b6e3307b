"""The tables beside a case from which its forecast errors are drawn."""

from intrada.scenarios.model import RENEWABLES
from intrada.tables.schema import ANY, Column, RowTable, label, moment

_TIME, _ZONE = moment("the start of the step"), label("zone", "the zone")
FORECASTS = RowTable(
    "forecasts",
    (
        _TIME,
        _ZONE,
        Column("load", "the day-ahead forecast", "MW", blank_means="the case's `load`", least=ANY),
        *(Column(name, "its part of `feed_in`", "MW", 0.0, least=ANY) for name in RENEWABLES),
    ),
    refuses_slips=True,
)
INSTALLED = RowTable(
    "installed",
    (
        label("zone", "the zone; its rows are added up"),
        *(
            Column(name, "its capacity", "MW", blank_means="the highest forecast")
            for name in RENEWABLES
        ),
    ),
    refuses_slips=True,
)
FORECAST_HISTORY = RowTable(
    "forecast_history",
    (
        _TIME,
        _ZONE,
        label("source", "`load`, `wind_onshore`, `wind_offshore` or `solar`"),
        *(
            Column(name, meaning, "MW", blank_means=blank, required=True, least=ANY)
            for name, meaning, blank in (
                ("forecast", "the day-ahead forecast", "step not used"),
                ("actual", "what came", "step not used"),
                ("capacity", "the installed capacity", "allowed for load"),
            )
        ),
    ),
)
TABLES = {table.name: table for table in (FORECASTS, INSTALLED, FORECAST_HISTORY)}
