"""Simulated against observed prices: the paper's table III, and every zone with observations."""

import pandas as pd
from matplotlib.figure import Figure

from intrada.report import style
from intrada.report.axes import plot_series, rows_axis, rows_height, zone_panels
from intrada.report.exhibits import figure, table

_STATISTICS = {
    "day_ahead_mean": "DA mean (€/MWh)",
    "intraday_mean": "ID mean (€/MWh)",
    "day_ahead_std": "DA std (€/MWh)",
    "intraday_std": "ID std (€/MWh)",
    "spread_std": "ID − DA std (€/MWh)",
    "mae": "DA MAE (€/MWh)",
}
_ACCURACY = {
    "zone": "Zone",
    "hours": "Hours",
    "mean": "Mean (€/MWh)",
    "observed_mean": "Observed mean (€/MWh)",
    "std": "Std (€/MWh)",
    "observed_std": "Observed std (€/MWh)",
    "mae": "MAE (€/MWh)",
    "rmse": "RMSE (€/MWh)",
    "correlation": "r",
    "negative_hours": "Negative (h)",
    "observed_negative_hours": "Observed negative (h)",
}


@table("headline", "Observed and simulated prices (the paper's table III)")
def table_3_prices(price_statistics: pd.DataFrame) -> pd.DataFrame:
    """Hourly day-ahead (DA) and intraday (ID) prices. Simulated intraday figures are weighted by
    probability over all hours and scenarios. MAE is the mean absolute error against observed
    prices. Rows marked as references were published by others and are not computed here.
    """
    names = [
        style.words(series) if pd.isna(source) else f"Reference: {source}, {series}"
        for series, source in price_statistics[["series", "source"]].to_numpy()
    ]
    values = {
        heading: price_statistics[column]
        for column, heading in _STATISTICS.items()
        if price_statistics[column].notna().any()
    }
    return pd.DataFrame({f"Prices in {price_statistics['zone'].iloc[0]}": names, **values})


@table("validation", "Accuracy of day-ahead prices by zone")
def price_accuracy(price_accuracy: pd.DataFrame) -> pd.DataFrame:
    """The stochastic run against observed hourly prices, in the hours that have an observation:
    mean absolute error, root mean square error, Pearson's r, and hours with a price below zero.
    """
    rows = price_accuracy[price_accuracy["run"] == "stochastic"]
    return rows[list(_ACCURACY)].rename(columns=_ACCURACY)


@figure("validation", "Errors of day-ahead prices by zone")
def price_errors(price_accuracy: pd.DataFrame) -> Figure | None:
    """Both runs against observed hourly prices. The bias is simulated less observed."""
    rows = price_accuracy.assign(bias=price_accuracy["mean"] - price_accuracy["observed_mean"])
    zones = rows[rows["run"] == "stochastic"].sort_values("mae", kind="stable")["zone"]
    if len(zones) < 2:
        return None
    drawing, panels = style.subplots(1, 3, style.PAGE, rows_height(len(zones)), sharey=True)
    labels = {
        "mae": "Mean absolute error (€/MWh)",
        "bias": "Bias (€/MWh)",
        "correlation": "Correlation (–)",
    }
    for panel, (column, label) in zip(panels, labels.items(), strict=True):
        places = rows_axis(panel, zones)
        for run, marker, face in (("stochastic", "o", None), ("deterministic", "D", "none")):
            values = rows[rows["run"] == run].set_index("zone")[column].reindex(zones)
            colour = style.SERIES[run]["color"]
            panel.plot(
                values, places, marker, color=colour, markerfacecolor=face, label=style.words(run)
            )
        panel.grid(axis="y", visible=True)
        panel.set_xlabel(label)
    panels[0].set_xlim(left=0)
    panels[1].axvline(0, color=style.GREY, linewidth=0.6)
    panels[2].set_xlim(right=1)
    style.legend_above(drawing)
    return drawing


@figure("validation", "Price duration curves")
def price_duration(price_duration: pd.DataFrame) -> Figure:
    """The day-ahead price that is exceeded in a share of the hours, from 0.1% to 99.9%."""
    zones = list(price_duration["zone"].unique())
    drawing, panels = zone_panels(zones, "Share of hours (%)", "Day-ahead price (€/MWh)")
    for panel, (_, curve) in zip(panels, price_duration.groupby("zone", sort=False), strict=True):
        plot_series(panel, 100 * curve["share"], curve)
        panel.set_xticks([0, 50, 100])
    style.legend_above(drawing)
    return drawing


@figure("validation", "Mean daily price profiles")
def price_profile(price_profile: pd.DataFrame) -> Figure | None:
    """The mean day-ahead price by the hour in which delivery starts."""
    if price_profile["hour"].nunique() < 24:
        return None
    zones = list(price_profile["zone"].unique())
    hour = f"Hour of the day ({price_profile['timezone'].iloc[0]})"
    drawing, panels = zone_panels(zones, hour, "Day-ahead price (€/MWh)")
    for panel, (_, day) in zip(panels, price_profile.groupby("zone", sort=False), strict=True):
        plot_series(panel, day["hour"], day)
        panel.set_xticks([0, 6, 12, 18, 24])
    style.legend_above(drawing)
    return drawing
