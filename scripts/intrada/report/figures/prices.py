"""Simulated prices: the paper's figure 5, their course, and their range by zone."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from intrada.report import style
from intrada.report.axes import clock, plot_series, rows_axis, rows_height, short, time_axis
from intrada.report.exhibits import figure
from intrada.report.typeset import number

_HOUR = pd.Timedelta(hours=1)


@figure("prices", "Day-ahead and intraday prices of one week (the paper's figure 5)")
def figure_5_prices(
    price_week: pd.DataFrame, price_week_outliers: pd.DataFrame | None = None
) -> Figure:
    """The second week of January, or the study's first week if it lacks that one. Where the zone
    has an intraday market, each box holds the middle half of a step's probability, whiskers reach
    up to 1.5 box heights beyond it, and crosses are the scenarios further out.
    """
    drawing, (panel,) = style.subplots(width=style.PAGE, height=3.0)
    time, timezone = clock(price_week), price_week["timezone"].iloc[0]
    if not time.is_unique:
        # Autumn's repeated hour would fold the line back on itself.
        offset = pd.Timestamp(price_week["time"].iloc[0]).tzinfo
        for table in (price_week, price_week_outliers):
            if table is not None:
                utc = pd.to_datetime(table["time"], utc=True)
                table["time"] = utc.dt.tz_convert(offset).astype(str)
        time, timezone = clock(price_week), str(offset)
    panel.plot(
        time,
        price_week["day_ahead"],
        color=style.BLACK,
        linewidth=0.8,
        marker="o" if len(time) <= 48 else None,
        markersize=2.5,
        label="Day-ahead",
        zorder=4,
    )
    if "median" in price_week:
        _boxes(panel, time, price_week)
    if price_week_outliers is not None:
        _outliers(panel, price_week, price_week_outliers)
    panel.set_xlim(time[0] - _HOUR, time[-1] + _HOUR)
    time_axis(panel, f"{time[len(time) // 2].year}, {timezone}")
    panel.set_ylabel(f"Price in {short(price_week['zone'].iloc[0])} (€/MWh)")
    style.legend_above(drawing, columns=6)
    return drawing


def _boxes(panel: Axes, time: pd.DatetimeIndex, week: pd.DataFrame) -> None:
    starts = pd.to_datetime(week["time"][:2], utc=True)
    step = starts.diff().iloc[-1] if len(starts) > 1 else _HOUR
    half, thin = 0.36 * step, 0.4 * step / _HOUR
    lower, upper = week["lower_quartile"], week["upper_quartile"]
    panel.vlines(
        time, week["whisker_low"], week["whisker_high"], style.GREY, linewidth=thin, zorder=1.8
    )
    panel.bar(
        time, upper - lower, 2 * half, lower, color=style.SKY, label="Intraday, 25–75%", zorder=2
    )
    panel.hlines(
        week["median"], time - half, time + half, style.BLUE, label="Intraday median", zorder=3
    )
    panel.use_sticky_edges = False


def _outliers(panel: Axes, week: pd.DataFrame, outliers: pd.DataFrame) -> None:
    """A few scarcity prices must not flatten the week: those far out are marked at the edge."""
    body = week[["day_ahead", "whisker_low", "whisker_high"]].to_numpy()
    reach = max(0.5 * (body.max() - body.min()), 10.0)
    time, price = clock(outliers), outliers["price"].to_numpy()
    shown = price.clip(body.min() - reach, body.max() + reach)
    for chosen, marker, label in (
        (price == shown, "+", "Outlier"),
        (price > shown, "^", f"Off the scale, up to {number(price.max(), 0)}"),
        (price < shown, "v", f"Off the scale, down to {number(price.min(), 0)}"),
    ):
        if chosen.any():
            look: dict[str, Any] = {
                "color": style.VERMILION,
                "markersize": 2.5,
                "markeredgewidth": 0.4,
            }
            panel.plot(time[chosen], shown[chosen], marker, label=label, **look)


@figure("prices", "Day-ahead prices over the study")
def price_course(price_course: pd.DataFrame) -> Figure | None:
    """Means by week, or by day in a study of up to eight weeks."""
    if len(price_course) < 3:
        return None
    first = price_course.iloc[0]
    drawing, (panel,) = style.subplots(width=style.PAGE, height=2.3)
    plot_series(panel, clock(price_course), price_course)
    time_axis(panel, first["timezone"])
    span = "Daily" if first["hours"] == 24 else "Weekly"
    panel.set_ylabel(f"{span} mean in {short(first['zone'])} (€/MWh)")
    style.legend_above(drawing)
    return drawing


@figure("prices", "Day-ahead prices by zone")
def zone_prices(zone_prices: pd.DataFrame) -> Figure | None:
    """The range of each zone's hourly prices in the stochastic run."""
    if len(zone_prices) < 2:
        return None
    zones = zone_prices.sort_values("mean", ascending=False, kind="stable")
    drawing, (panel,) = style.subplots(height=rows_height(len(zones)))
    rows = rows_axis(panel, zones["zone"])
    panel.plot(zones["mean"], rows, "o", color=style.BLACK, markersize=3, label="Mean")
    panel.hlines(
        rows, zones["p25"], zones["p75"], style.SKY, linewidth=5, label="25–75%", zorder=1.9
    )
    panel.hlines(
        rows, zones["p05"], zones["p95"], style.GREY, linewidth=0.7, label="5–95%", zorder=1.8
    )
    panel.set_xlabel("Day-ahead price (€/MWh)")
    style.legend_above(drawing)
    return drawing
