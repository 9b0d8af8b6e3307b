"""A study's own price method and unit solver, beside the default path on the same case."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from intrada.report import style
from intrada.report.exhibits import figure, table
from intrada.report.typeset import number

_LOOKS: dict[str, dict[str, Any]] = {
    "chosen": {"color": style.VERMILION, "linestyle": "-"},
    "default": {"color": style.BLUE, "linestyle": "--"},
}
_BALANCES = {
    "day_ahead": "day-ahead",
    "positive": "positive errors",
    "negative": "negative errors",
}


def _names(summary: pd.DataFrame) -> dict[str, str]:
    method = summary["price_method"] + " with " + summary["unit_solver"]
    return {
        run: f"Default: {words}" if run == "default" else words.capitalize()
        for run, words in zip(summary["run"], method, strict=True)
    }


@figure("convergence", "The price method beside the default path")
def price_methods(
    method_summary: pd.DataFrame, method_history: pd.DataFrame, method_prices: pd.DataFrame
) -> Figure:
    """The stochastic run of one case, solved both ways. (a) The Lagrangian by iteration, and as a
    marker the cost after repair and dispatch. (b) Demand less supply, in absolute terms and as a
    share of load: a subgradient's units answer with all or nothing. (c) The final day-ahead
    prices, for at most a week."""
    drawing, (objective, gap, price) = style.subplots(1, 3, style.PAGE, 2.6)
    units = "€", "thousand €", "million €", "billion €"
    scale, unit = style.scaled(method_history["objective"].abs().max(), *units)
    for run, label in _names(method_summary).items():
        look = _LOOKS[run]
        history = method_history[method_history["run"] == run]
        steps, final = history[history["phase"] == "price"], history.iloc[-1]
        objective.plot(steps["iteration"], steps["objective"] / scale, label=label, **look)
        objective.plot(final["iteration"], final["objective"] / scale, "D", color=look["color"])
        gap.plot(steps["iteration"], 100 * steps["day_ahead_absolute"], **look)
        hourly = method_prices[method_prices["run"] == run]
        price.plot(hourly["hour"], hourly["day_ahead"], drawstyle="steps-mid", **look)
    bound = method_summary["lower_bound"].max() / scale
    objective.axhline(bound, color=style.GREY, linestyle=":", label="Best lower bound")
    objective.plot([], [], "D", color=style.BLACK, label="Cost of the dispatch")
    zone = method_summary["zone"].iloc[0]
    objective.set(title="(a) Objective", xlabel="Iteration (count)", ylabel=f"Cost ({unit})")
    gap.set(title="(b) Day-ahead gap", xlabel="Iteration (count)", ylabel="Relative gap (%)")
    gap.set_yscale("symlog", linthresh=0.1, linscale=0.6)
    gap.set_ylim(0, max(1.0, 1.5 * gap.dataLim.ymax))
    price.set(title=f"(c) Prices in {zone}", xlabel="Time (h)", ylabel="Price (€/MWh)")
    style.legend_above(drawing, columns=4)
    return drawing


@figure("convergence", "The intraday gaps of both methods (the paper's figure 4)")
def price_methods_gaps(method_summary: pd.DataFrame, method_history: pd.DataFrame) -> Figure | None:
    """Demand less supply in the largest intraday zone, summed with its sign over hours and
    scenarios, as a share of the expected forecast errors of one sign. The scale is linear near
    zero. Thin lines are single iterations, and bold ones their mean over the last 20. The default
    method's commitments are fractional."""
    if method_history["positive_signed"].isna().all():
        return None
    drawing, panels = style.subplots(1, 2, style.PAGE, 2.4, sharey=True)
    steps = method_history[method_history["phase"] == "price"]
    for panel, key in zip(panels, ("positive", "negative"), strict=True):
        for run, label in _names(method_summary).items():
            own = steps[steps["run"] == run]
            gap = 100 * own[f"{key}_signed"]
            panel.plot(own["iteration"], gap, linewidth=0.4, alpha=0.4, **_LOOKS[run])
            mean = [gap[own["iteration"].between(k - 19, k)].mean() for k in own["iteration"]]
            panel.plot(own["iteration"], mean, label=label, **_LOOKS[run])
        panel.set_yscale("symlog", linthresh=1.0)
        panel.set(title=_BALANCES[key].capitalize(), xlabel="Iteration (count)")
    panels[0].set_ylabel("Signed gap (%)")
    style.legend_above(drawing)
    return drawing


@figure("prices", "The prices of both methods (the paper's figure 5)")
def price_methods_week(method_summary: pd.DataFrame, method_prices: pd.DataFrame) -> Figure | None:
    """The first week's day-ahead prices, and the range of the intraday prices over the scenarios.
    The scale ends at three times the highest day-ahead price, which cuts off the largest spikes."""
    if "highest" not in method_prices:
        return None
    drawing, panels = style.subplots(2, 1, style.PAGE, 4.0, sharex=True, sharey=True)
    for panel, (run, name) in zip(panels, _names(method_summary).items(), strict=True):
        own = method_prices[method_prices["run"] == run]
        for low, high, colour, label in (
            ("lowest", "highest", "#DDDDDD", "Intraday, all scenarios"),
            ("lower_quartile", "upper_quartile", style.SKY, "Intraday, 25–75%"),
        ):
            panel.fill_between(own["hour"], own[low], own[high], color=colour, lw=0, label=label)
        panel.plot(own["hour"], own["day_ahead"], color=style.BLACK, lw=0.8, label="Day-ahead")
        panel.set(title=name, ylabel=f"Price in {method_summary['zone'].iloc[0]} (€/MWh)")
    reach = 3.0 * max(method_prices["day_ahead"].abs().max(), 1.0)
    bottom, top = panels[0].get_ylim()
    panels[-1].set(xlabel="Time (h)", ylim=(max(bottom, -reach / 2), min(top, reach)))
    style.legend_above(drawing, columns=3)
    return drawing


def _measures(run: pd.Series, bound: float) -> dict[str, str]:
    cost, zone = run["expected_cost"], run["zone"]
    measures = {
        "Expected cost (€)": number(cost, 0),
        "Above the best lower bound (%)": number(100 * (cost - bound) / max(abs(cost), 1.0)),
        "Lost opportunity cost (€)": number(run["lost_opportunity_cost"], 0),
        "Unserved energy (MWh)": number(run["unserved_energy"], 1),
        f"Day-ahead price in {zone}, mean (€/MWh)": number(run["price_mean"]),
        f"Day-ahead price in {zone}, standard deviation (€/MWh)": number(run["price_std"]),
        "Mean distance from the default, day-ahead (€/MWh)": number(run["day_ahead_distance"]),
        "Mean distance from the default, intraday (€/MWh)": number(run["intraday_distance"]),
        "Price iterations (count)": number(run["iterations"], 0),
        "Slices whose prices settled": f"{run['converged']:.0f} of {run['slices']:.0f}",
    }
    for kind in ("signed", "absolute"):
        for key, words in _BALANCES.items():
            measures[f"{kind.capitalize()} gap, {words} (%)"] = number(100 * run[f"{key}_{kind}"])
    return measures | {
        "Unit models handed to closed (count)": number(run["handed_to_closed"], 0),
        "Unit solves stopped by a limit (count)": number(run["unit_limits_hit"], 0),
        "Time in the slices (s)": number(run["seconds"], 1),
    }


@table("convergence", "Cost, prices and convergence beside the default path")
def price_methods_table(method_summary: pd.DataFrame) -> pd.DataFrame:
    """Gaps are those of figure 4, averaged over the last 20 price iterations. Distances cover all
    zones, hours and scenarios. Times may include the first compilation."""
    names, bound = _names(method_summary), method_summary["lower_bound"].max()
    columns = {names[run["run"]]: _measures(run, bound) for _, run in method_summary.iterrows()}
    return pd.DataFrame(columns).rename_axis("Measure").reset_index()
