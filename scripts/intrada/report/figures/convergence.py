"""How the price iteration went: the paper's figure 4, and the gap that each slice left."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from intrada.report import style
from intrada.report.exhibits import figure, table

_MARKETS = {
    "day_ahead": ("Day-ahead", style.BLACK, "-"),
    "positive": ("Intraday, positive errors", style.BLUE, "--"),
    "negative": ("Intraday, negative errors", style.VERMILION, "-."),
}
# Section VI, in percent. The paper does not say whether they are signed or absolute.
_PAPER_GAPS = {"day_ahead": 0.0, "positive": 0.6, "negative": 1.2}


@figure("convergence", "Relative gaps and objective by iteration (the paper's figure 4)")
def figure_4_convergence(convergence: pd.DataFrame) -> Figure:
    """The stochastic run, summed over slices; a slice that has stopped keeps its last values. A gap
    is demand less supply in the largest intraday zone, as a share of its load (day-ahead) or of its
    expected forecast errors of one sign (intraday). In (a) hours and scenarios may cancel; in (b)
    they cannot. Both scales are linear near zero. The default method blends the units' answers, so
    its commitments are fractional until repair, and its gaps rise again where it turns from
    risk-neutral to risk-averse units. From there on, the Lagrangian in (c) is no bound on the cost.
    """
    drawing, (signed, absolute, objective) = style.subplots(1, 3, style.PAGE, 2.6, sharex=True)
    steps = convergence[convergence["phase"] != "dispatch"]
    for panel, kind, title in (
        (signed, "signed", "(a) Signed"),
        (absolute, "absolute", "(b) Absolute"),
    ):
        for market, (label, colour, dashes) in _MARKETS.items():
            gap = 100 * steps[f"{market}_{kind}"]
            if gap.notna().any():
                panel.plot(
                    steps["iteration"], gap, dashes, color=colour, linewidth=0.8, label=label
                )
        panel.set_yscale("symlog", linthresh=0.1, linscale=0.6)
        panel.set(title=title, ylabel="Relative gap (%)")
    absolute.set_ylim(0, max(1.0, 1.5 * absolute.dataLim.ymax))
    reach = max(1.0, 1.5 * signed.dataLim.ymax, -1.5 * signed.dataLim.ymin)
    signed.set_ylim(-reach, reach)
    _objective(objective, convergence)
    repair = convergence.loc[convergence["phase"] == "repair", "iteration"]
    for panel in (signed, absolute, objective):
        if len(repair):
            span = (repair.min() - 0.5, repair.max() + 0.5)
            panel.axvspan(*span, color="#EFEFEF", linewidth=0, zorder=0, label="Repair")
        panel.set_xlabel("Iteration (count)")
        panel.xaxis.set_major_locator(MaxNLocator(4, integer=True))
    style.legend_above(drawing, columns=4)
    return drawing


def _objective(panel: Axes, convergence: pd.DataFrame) -> None:
    scale, unit = style.scaled(
        convergence["objective"].abs().max(), "€", "thousand €", "million €", "billion €"
    )
    final = convergence["phase"] == "dispatch"
    iteration, value = convergence["iteration"], convergence["objective"] / scale
    panel.plot(iteration[~final], value[~final], color=style.GREEN, label="Lagrangian")
    panel.plot(iteration[final], value[final], "D", color=style.BLACK, label="Cost of the dispatch")
    if pd.notna(bound := convergence["lower_bound"].iloc[-1]):
        panel.axhline(bound / scale, color=style.GREY, linestyle=":", label="Lower bound")
    panel.set(title="(c) Objective", ylabel=f"Cost ({unit})")


@table("convergence", "Relative gaps before repair")
def gaps_before_repair(convergence: pd.DataFrame) -> pd.DataFrame | None:
    """The last price iteration of figure 4. The paper's gaps are of its own 2014 system, with units
    either on or off. The default method's are of fractional commitments, which balance more easily.
    """
    iterations = convergence[convergence["phase"] == "price"]
    if iterations.empty:
        return None
    last = iterations.iloc[-1]
    return pd.DataFrame(
        {
            "Balance": label,
            "Signed (%)": 100 * last[f"{market}_signed"],
            "Absolute (%)": 100 * last[f"{market}_absolute"],
            "Reference: the paper (%)": _PAPER_GAPS[market],
        }
        for market, (label, *_) in _MARKETS.items()
        if pd.notna(last[f"{market}_absolute"])
    )
