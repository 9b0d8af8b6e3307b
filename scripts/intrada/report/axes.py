"""Axes that several figures share: time, categories, and a grid with a panel per zone."""

from collections.abc import Iterable

import matplotlib.dates as dates
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from intrada.report import style

_LONGEST_LABEL = 28


def clock(table: pd.DataFrame) -> pd.DatetimeIndex:
    """A stored `time` column as the wall clock of its own offsets."""
    return pd.DatetimeIndex(pd.to_datetime(table["time"].str[:19]))


def time_axis(panel: Axes, timezone: str) -> None:
    locator = dates.AutoDateLocator(minticks=4, maxticks=13)
    ticks = ["%Y", "%b", "%d %b", "%H:%M", "%H:%M", "%H:%M"]
    turns = ["", "%b\n%Y", "%d %b", "%d %b", "%H:%M", "%H:%M"]
    panel.xaxis.set_major_locator(locator)
    panel.xaxis.set_major_formatter(
        dates.ConciseDateFormatter(locator, formats=ticks, zero_formats=turns, show_offset=False)
    )
    panel.set_xlabel(f"Time ({timezone})")


def short(name: str) -> str:
    """A name that leaves room for the plot. The figure's data keep it whole."""
    name = " ".join(name.split())
    return name if len(name) <= _LONGEST_LABEL else name[: _LONGEST_LABEL - 1] + "…"


def rows_axis(panel: Axes, names: Iterable[str]) -> np.ndarray:
    """Names down the left side, the first on top. Returns their positions."""
    labels = [short(name) for name in names]
    places = np.arange(len(labels))
    panel.set_yticks(places, labels)
    panel.set_ylim(len(labels) - 0.4, -0.6)
    panel.tick_params(axis="y", length=0)
    panel.grid(axis="y", visible=False)
    return places


def rows_height(count: int, per_row: float = 0.14) -> float:
    return 0.95 + per_row * max(count, 3)


def zone_panels(zones: list[str], xlabel: str, ylabel: str) -> tuple[Figure, list[Axes]]:
    columns = min(len(zones), 4 if len(zones) in (4, 7, 8, 11, 12, 16) else 5)
    rows = -(-len(zones) // columns)
    width = style.COLUMN if columns == 1 else style.PAGE
    figure, panels = style.subplots(rows, columns, width, max(2.3, 0.6 + 1.25 * rows))
    for panel in panels[len(zones) :]:
        panel.remove()
    for panel, zone in zip(panels, zones, strict=False):
        panel.set_title(short(zone), pad=3)
    figure.supxlabel(xlabel)
    figure.supylabel(ylabel)
    return figure, panels[: len(zones)]


def plot_series(panel: Axes, x: Iterable, table: pd.DataFrame) -> None:
    """A line for each of the observed, stochastic and deterministic columns that has values."""
    for name in ("observed", "stochastic", "deterministic"):
        if name in table and table[name].notna().any():
            panel.plot(np.asarray(x), table[name], label=style.words(name), **style.SERIES[name])
