"""Simulated energy against the statistics: generation by fuel, and net exports."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from intrada.report import style
from intrada.report.axes import rows_axis, rows_height
from intrada.report.exhibits import figure, table

_ENERGY = ("MWh", "GWh", "TWh")


def _bars(panel: Axes, rows: pd.DataFrame, names: pd.Series, scale: float) -> None:
    places = rows_axis(panel, names)
    for series, shift, colour, label in (
        ("observed", -0.19, style.LIGHT_GREY, "Statistics"),
        ("stochastic", 0.19, style.BLUE, "Stochastic"),
    ):
        panel.barh(places + shift, rows[f"{series}_mwh"] / scale, 0.38, color=colour, label=label)


@figure("validation", "Generation by fuel against the statistics")
def generation_check(generation_check: pd.DataFrame) -> Figure:
    """Thermal generation by fuel in one zone and, if others have statistics too, in every zone.
    There the band marks 15% either side of the statistics, and the axes are linear near zero.
    """
    rows = generation_check
    largest = rows[["observed_mwh", "stochastic_mwh"]].max(axis=None)
    scale, unit = style.scaled(largest, *_ENERGY)
    name = rows["zone"].iloc[0]
    zone = rows[rows["zone"] == name]
    alone = len(zone) == len(rows)
    drawing, panels = style.subplots() if alone else style.subplots(1, 2, style.PAGE, 3.0)
    _bars(panels[0], zone, zone["fuel"].map(style.words), scale)
    panels[0].set(title=name if alone else f"(a) {name}", xlabel=f"Generation ({unit})")
    panels[0].legend(loc="lower right")
    if not alone:
        _all_zones(panels[1], rows, largest, scale, unit)
    return drawing


def _all_zones(panel: Axes, rows: pd.DataFrame, largest: float, scale: float, unit: str) -> None:
    end = max(1.5 * largest / scale, 1.0)
    line = np.append(0, np.geomspace(end / 1e4, end, 60))
    panel.fill_between(line, 0.85 * line, 1.15 * line, color="#E2E2E2", linewidth=0)
    for at, (fuel, points) in enumerate(rows.groupby("fuel", sort=False)):
        panel.scatter(
            points["observed_mwh"] / scale,
            points["stochastic_mwh"] / scale,
            s=14,
            marker=style.MARKERS[at % len(style.MARKERS)],
            color=style.FUELS.get(fuel, style.GREY),
            edgecolor=style.BLACK,
            linewidth=0.3,
            label=style.words(fuel),
            clip_on=False,
            zorder=3,
        )
    linear = 10 ** np.floor(np.log10(end) - 2)
    panel.set_xscale("symlog", linthresh=linear, linscale=0.5)
    panel.set_yscale("symlog", linthresh=linear, linscale=0.5)
    panel.set(xlim=(0, end), ylim=(0, end), title="(b) All zones")
    panel.set(xlabel=f"Statistics ({unit})", ylabel=f"Stochastic ({unit})")
    panel.legend(loc="center left", bbox_to_anchor=(1, 0.5), handletextpad=0.1)


@table("validation", "Generation by fuel")
def generation_by_fuel(generation_check: pd.DataFrame) -> pd.DataFrame:
    """Expected output over the study's hours. The deviation is that of the stochastic run."""
    zone = generation_check["zone"].iloc[0]
    rows = generation_check[generation_check["zone"] == zone]
    scale, unit = style.scaled(rows["observed_mwh"].max(), *_ENERGY)
    return pd.DataFrame(
        {
            f"Fuel in {zone}": rows["fuel"].map(style.words),
            f"Statistics ({unit})": rows["observed_mwh"] / scale,
            f"Stochastic ({unit})": rows["stochastic_mwh"] / scale,
            f"Deterministic ({unit})": rows["deterministic_mwh"] / scale,
            "Deviation (%)": (100 * rows["deviation"]).round(1),
        }
    )


@figure("validation", "Net exports against the statistics")
def net_exports_check(net_exports_check: pd.DataFrame) -> Figure:
    """Exports less imports over the study's hours, on the lines of the case."""
    rows = net_exports_check.sort_values("observed_mwh", ascending=False, kind="stable")
    scale, unit = style.scaled(rows["observed_mwh"].abs().max(), *_ENERGY)
    drawing, (panel,) = style.subplots(height=rows_height(len(rows)))
    _bars(panel, rows, rows["zone"], scale)
    panel.axvline(0, color=style.BLACK, linewidth=0.6)
    panel.set_xlabel(f"Net exports ({unit})")
    style.legend_above(drawing)
    return drawing
