"""Day-ahead and reserve prices as a trader judges them, and trade against its schedules."""

import pandas as pd
from matplotlib.figure import Figure

from intrada.report import style
from intrada.report.axes import rows_axis, rows_height
from intrada.report.exhibits import figure, table

_MEASURES = {
    "mean": "Mean (€/MWh)",
    "mae": "MAE (€/MWh)",
    "daily_spread": "Daily spread (€/MWh)",
    "negative_hours": "Negative (h)",
    "scarcity_hours": "Scarce (h)",
    "wind_capture": "Wind capture (%)",
    "solar_capture": "Solar capture (%)",
    "battery_margin": "Battery (€/kW)",
    "turbine_margin": "Turbine (€/kW)",
}
_FACTORS = {
    "wind_capture": 100,
    "solar_capture": 100,
    "battery_margin": 1e-3,
    "turbine_margin": 1e-3,
}
_PANELS = ("mae", "daily_spread", "battery_margin", "solar_capture")
MOST_BORDERS = 40


def _shown(rows: pd.DataFrame) -> pd.DataFrame:
    """In the units of the headings. The error of the observed prices is that of the day before."""
    scaled = {column: rows[column] * factor for column, factor in _FACTORS.items()}
    return rows.assign(mae=rows["mae"].fillna(rows["day_before_mae"]), **scaled)


@table("validation", "What the prices pay, observed and simulated")
def trading_check(trading_check: pd.DataFrame) -> pd.DataFrame:
    """Hourly day-ahead prices. The mean absolute error (MAE) in an observed row is that of
    repeating the day before. An hour is scarce above 1.5 times the gas turbine's cost. A capture
    rate is the price that wind or solar gets, over the mean price. Margins are over the whole
    study, with perfect foresight, of a two-hour battery with a round trip of 85% and of a turbine
    of 38% efficiency.
    "Known beforehand" is a deterministic run that knows nothing of the year's thermal output.
    """
    rows = _shown(trading_check)
    first = rows["zone"] == rows["zone"].iloc[0]
    rows = rows[first | rows["series"].isin(["observed", "stochastic"])]
    names = pd.DataFrame({"Zone": rows["zone"], "Prices": rows["series"].map(style.words)})
    return names.join(rows[list(_MEASURES)].dropna(axis=1, how="all").rename(columns=_MEASURES))


@figure("validation", "What the prices pay in each zone")
def trading_by_zone(trading_check: pd.DataFrame) -> Figure | None:
    """The stochastic run beside the observed hourly prices. In the first panel, the observed mark
    is the error of repeating the day before. The battery has two hours and a round trip of 85%.
    """
    rows = _shown(trading_check)
    zones = rows[rows["series"] == "stochastic"].dropna(subset="mae").sort_values("mae")["zone"]
    if len(zones) < 2:
        return None
    height = rows_height(len(zones))
    drawing, panels = style.subplots(1, len(_PANELS), style.PAGE, height, sharey=True)
    for panel, column in zip(panels, _PANELS, strict=True):
        places = rows_axis(panel, zones)
        for series, marker, face in (("observed", "s", "none"), ("stochastic", "o", None)):
            values = rows[rows["series"] == series].set_index("zone")[column].reindex(zones)
            look = {"color": style.SERIES[series]["color"], "markerfacecolor": face}
            panel.plot(values, places, marker, label=style.words(series), **look)
        panel.grid(axis="y", visible=True)
        panel.axvline(0, color=style.GREY, linewidth=0.6)
        panel.set_xlabel(_MEASURES[column])
    style.legend_above(drawing)
    return drawing


@table("validation", "Reserve prices, observed and simulated")
def reserve_check(reserve_check: pd.DataFrame) -> pd.DataFrame:
    """In € per MW and hour. Observed is the mean accepted bid for automatic frequency restoration
    reserve, sold in blocks of four hours; simulated is the marginal provider's lost margin.
    """
    headings = {"mean": "Mean", "observed_mean": "Observed mean", "mae": "MAE", "correlation": "r"}
    return reserve_check.rename(columns=headings).rename(
        columns={"zone": "Zone", "direction": "Direction", "run": "Run"}
    )


@figure("validation", "Trade by border against its schedules")
def exchange_check(exchange_check: pd.DataFrame) -> Figure:
    """Net exchange over the study, on the borders with the most scheduled trade. The schedules also
    bound the borders' weekly capacities, so agreement here is a weak test.
    """
    rows = exchange_check.nlargest(MOST_BORDERS, "observed_mwh")
    drawing, (panel,) = style.subplots(1, 1, height=rows_height(len(rows)))
    places = rows_axis(panel, rows["line"].str.replace(">", " → "))
    for series, marker, face in (("observed", "s", "none"), ("stochastic", "o", None)):
        look = {"color": style.SERIES[series]["color"], "markerfacecolor": face}
        panel.plot(rows[f"{series}_mwh"] / 1e6, places, marker, label=style.words(series), **look)
    panel.axvline(0, color=style.GREY, linewidth=0.6)
    panel.grid(axis="y", visible=True)
    panel.set_xlabel("Net exchange (TWh)")
    style.legend_above(drawing)
    return drawing
