"""Solves the day of the opening page, and renews its picture and its table of prices.

python docs/first-day/draw.py
"""

import re
from pathlib import Path

import matplotlib.style
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import intrada
from intrada.report import style

HERE = Path(__file__).parent
SCENARIOS = {"windy": style.GREEN, "as forecast": style.BLUE, "calm": style.VERMILION}
UNITS = {"Coal": style.GREY, "Gas": style.ORANGE, "Turbine": style.PURPLE}
EDGES = np.arange(25)
TABLE = re.compile(r"^\| Price in €/MWh .*?\n\n", re.DOTALL | re.MULTILINE)


def solved() -> tuple[intrada.Case, intrada.Result]:
    case = intrada.load_case(HERE / "case")
    return case, intrada.solve(case, beta=0.0)


def prices(result: intrada.Result) -> pd.DataFrame:
    """The intraday price of each scenario and the day-ahead price, by hour."""
    table = result.prices_intraday["DE"].unstack()[list(SCENARIOS)]
    return table.assign(**{"day-ahead": result.prices_day_ahead["DE"]}).reset_index(drop=True)


def price_table(result: intrada.Result) -> str:
    rows = prices(result).loc[[12, 17, 18]]
    lines = [f"| Price in €/MWh | {' | '.join(rows.columns)} |", "|---|---:|---:|---:|---:|"]
    for hour, row in rows.iterrows():
        lines.append(f"| at {hour:02}:00 | {' | '.join(f'{price:.1f}' for price in row)} |")
    return "\n".join(lines) + "\n\n"


def picture(case: intrada.Case, result: intrada.Result) -> Figure:
    figure = Figure(figsize=(style.PAGE, 6.6), layout="constrained")
    panels = figure.subplot_mosaic([["load"] * 3, list(SCENARIOS), ["prices"] * 3])
    errors = case.forecast_errors["DE"].unstack()
    net_load = errors.add(case.load["DE"] - case.feed_in["DE"], axis=0)
    _lines(panels["load"], net_load, "1. Load less wind, in three scenarios", "MW")
    panels["load"].legend(loc="upper left")

    output = result.table("output_intraday")
    for scenario in SCENARIOS:
        panel, below = panels[scenario], np.zeros(24)
        for unit, colour in UNITS.items():
            top = below + output[unit].xs(scenario, level="scenario").to_numpy()
            panel.stairs(top, EDGES, baseline=below, fill=True, color=colour, label=unit)
            below = top
        panel.set(title=f"2. Output if {scenario}", ylim=(0, 600))
    panels["windy"].set(ylabel="MW")
    panels["windy"].legend(loc="upper left", ncols=3, handlelength=0.9, columnspacing=0.8)

    by_hour, panel = prices(result), panels["prices"]
    _lines(panel, by_hour, "3. Intraday prices by scenario, and the day-ahead price", "€/MWh")
    panel.stairs(by_hour["day-ahead"], EDGES, baseline=None, color="k", ls="--", label="day-ahead")
    panel.legend(loc="upper left")
    for panel in panels.values():
        panel.set(xlim=(0, 24), xticks=EDGES[::6], xlabel="Hour of the day")
        panel.set_ylim(bottom=0)
    return figure


def _lines(panel: Axes, table: pd.DataFrame, title: str, unit: str) -> None:
    for scenario, colour in reversed(SCENARIOS.items()):
        panel.stairs(table[scenario], EDGES, baseline=None, color=colour, lw=1.4, label=scenario)
    panel.set(title=title, ylabel=unit)


if __name__ == "__main__":
    day, cleared = solved()
    with matplotlib.style.context(["default", style.PARAMETERS]):
        picture(day, cleared).savefig(HERE / "day.png", dpi=170)
    page = HERE.parent / "index.md"
    page.write_text(TABLE.sub(price_table(cleared), page.read_text("utf-8")), "utf-8")
