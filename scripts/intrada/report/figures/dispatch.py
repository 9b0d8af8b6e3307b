"""What generates, and what flows between the zones."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from intrada.report import style
from intrada.report.axes import clock, rows_axis, rows_height, short, time_axis
from intrada.report.exhibits import figure

_LARGEST_BORDERS = 25
_LAST = (
    "reservoir",
    "pumped",
    "battery",
    "storage",
    "feed_in",
    "pumping",
    "flexible_load",
    "net_imports",
    "unserved",
    "surplus",
)


def source_looks(sources: Iterable[str]) -> dict[str, dict[str, Any]]:
    """Sources in stacking order, base load first. Unknown ones get the spare colours."""
    given = list(dict.fromkeys(sources))
    own = [source for source in given if source not in style.FUELS]
    first = [source for source in style.FUELS if source in given and source not in _LAST]
    used = {style.FUELS.get(source) for source in given}
    spare: list[tuple[str, str | None]] = [
        (colour, None)
        for colour in (*style.PALETTE, style.GREY)
        if colour not in {*used, style.BLACK}
    ]
    spare += [(colour, hatch) for hatch in ("////", "....", "xxxx") for colour in style.PALETTE[:6]]
    looks = {}
    for source in (*first, *own, *(source for source in _LAST if source in given)):
        if source in own:
            colour, hatch = spare[own.index(source) % len(spare)]
        else:
            colour, hatch = (
                style.FUELS[source],
                "xxxx" if source in ("unserved", "surplus") else None,
            )
        looks[source] = {
            "facecolor": colour,
            "hatch": hatch,
            "linewidth": 0,
            "hatchcolor": style.BLACK,
        }
    return looks


@figure("dispatch", "Dispatch by fuel")
def dispatch(dispatch: pd.DataFrame) -> Figure:
    """Expected output in the stochastic run. Feed-in is what is not dispatched, such as wind and
    solar power, less curtailment. Exports and consumption by storages are below the axis.
    """
    first = dispatch.iloc[0]
    power = dispatch.filter(regex="_mw$").rename(columns=lambda name: name.removesuffix("_mw"))
    scale, unit = style.scaled(dispatch["load"].abs().max(), "MW", "GW")
    drawing, (panel,) = style.subplots(width=style.PAGE, height=3.0)
    starts = clock(dispatch)
    edges = starts.append(starts[-1:] + pd.Timedelta(hours=first["hours"]))

    def steps(values: pd.Series) -> np.ndarray:
        return np.append(values, values.iloc[-1]) / scale

    above, below = np.zeros(len(edges)), np.zeros(len(edges))
    for source, look in source_looks(power.columns).items():
        values, label = steps(power[source]), short(style.words(source))
        for stack, part in ((above, values.clip(min=0)), (below, values.clip(max=0))):
            if part.any():
                panel.fill_between(edges, stack, stack + part, step="post", label=label, **look)
                stack += part
    panel.step(
        edges, steps(dispatch["load"]), where="post", color=style.BLACK, linewidth=0.7, label="Load"
    )
    panel.axhline(0, color=style.BLACK, linewidth=0.5)
    panel.margins(x=0)
    time_axis(panel, first["timezone"])
    name = "Power" if first["hours"] == 1 else "Daily mean"
    panel.set_ylabel(f"{name} in {short(first['zone'])} ({unit})")
    style.legend_above(drawing, columns=7 if max(map(len, power.columns), default=0) < 14 else 4)
    return drawing


@figure("dispatch", "Generation by zone")
def energy_mix(energy_mix: pd.DataFrame) -> Figure | None:
    """Expected generation in the stochastic run (a), and the share of each source in it (b)."""
    rows = energy_mix[energy_mix["energy_mwh"] > 0]
    mix = rows.pivot(index="zone", columns="source", values="energy_mwh").fillna(0.0)
    if len(mix) < 2:
        return None
    totals = mix.sum(axis=1).sort_values(ascending=False, kind="stable")
    mix = mix.loc[totals.index]
    scale, unit = style.scaled(totals.max(), "MWh", "GWh", "TWh")
    drawing, panels = style.subplots(1, 2, style.PAGE, rows_height(len(mix)) + 0.3, sharey=True)
    for panel, values in zip(panels, (mix / scale, 100 * mix.div(totals, axis=0)), strict=True):
        places, left = rows_axis(panel, mix.index), np.zeros(len(mix))
        for source, look in source_looks(mix.columns).items():
            some = values[source].to_numpy() > 0
            panel.barh(
                places[some],
                values[source][some],
                0.78,
                left[some],
                label=short(style.words(source)),
                **look,
            )
            left += values[source].to_numpy()
    panels[0].set(
        title="(a) Energy", xlabel=f"Generation ({unit})", xlim=(0, 1.03 * totals.max() / scale)
    )
    panels[1].set(title="(b) Shares", xlabel="Share of generation (%)", xlim=(0, 100))
    style.legend_above(drawing, columns=5)
    return drawing


@figure("flows", "Trade across borders")
def flows(flows: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    """The borders with the most trade in the stochastic run, each named in the direction of its net
    flow: expected energy (a), and the share of hours in which a direction is full day-ahead (b).
    """
    back = flows.rename(columns={"from_zone": "to_zone", "to_zone": "from_zone"})
    pairs = flows.merge(back, "outer", ["from_zone", "to_zone"], suffixes=("", "_back")).fillna(0.0)
    pairs = pairs.sort_values("energy_mwh", ascending=False, kind="stable")
    ends = pairs[["from_zone", "to_zone"]].apply(frozenset, axis=1)
    borders = pairs[~ends.duplicated()]
    largest = (borders["energy_mwh"] + borders["energy_mwh_back"]).nlargest(_LARGEST_BORDERS)
    shown = borders[borders.index.isin(largest.index)]
    scale, unit = style.scaled(shown["energy_mwh"].max(), "MWh", "GWh", "TWh")
    drawing, panels = style.subplots(1, 2, style.PAGE, rows_height(len(shown)) + 0.15, sharey=True)
    for panel, column, factor in zip(
        panels, ("energy_mwh", "congested_share"), (1 / scale, 100), strict=True
    ):
        places = rows_axis(panel, shown["from_zone"] + " → " + shown["to_zone"])
        for suffix, shift, colour, label in (
            ("", -0.19, style.BLUE, "In the direction named"),
            ("_back", 0.19, style.ORANGE, "Against it"),
        ):
            panel.barh(
                places + shift, factor * shown[column + suffix], 0.38, color=colour, label=label
            )
    panels[0].set(title="(a) Energy", xlabel=f"Flow ({unit})", xlim=(0, None))
    panels[1].set(title="(b) Congestion", xlabel="Share of hours at capacity (%)", xlim=(0, 100))
    style.legend_above(drawing)
    return drawing, shown
