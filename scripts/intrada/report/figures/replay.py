"""Day-ahead plans replayed against fresh forecast errors."""

import pandas as pd
from matplotlib.figure import Figure

from intrada.report import style
from intrada.report.exhibits import figure, table
from intrada.report.typeset import number
from intrada.whatif.compare import ALL_PERIODS


def _plan(scenarios: int) -> str:
    return "Deterministic" if scenarios == 1 else f"{scenarios} scenarios"


@figure("what-if", "What planning for uncertainty is worth")
def replay_figure(replay: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    """Plans made with more and more scenarios, on the same fresh error paths. Bars are 95%
    confidence intervals; those of the saving are paired path by path.
    """
    rows = replay[replay["period"] == ALL_PERIODS]
    counts = sorted(set(rows["scenarios"]))
    variants = rows["variant"].nunique()
    fig, panels = style.subplots(1, 2, width=style.PAGE, height=2.5)
    measures = (
        ("saving", "Cost saved against the deterministic plan", "Saving", ("€", "k€", "M€")),
        ("unserved", "Unserved energy", "Unserved", ("MWh", "GWh", "TWh")),
    )
    for panel, (key, title, label, units) in zip(panels, measures, strict=True):
        weekly = rows[[key, f"{key}_low", f"{key}_high"]].mul(168 / rows["hours"], axis=0)
        divisor, unit = style.scaled(weekly.abs().max().max(), *units)
        for at, (variant, line) in enumerate(rows.groupby("variant", sort=False)):
            mean, low, high = (weekly.loc[line.index] / divisor).to_numpy().T
            place = line["scenarios"].map(counts.index) + 0.4 * ((at + 0.5) / variants - 0.5)
            marker = style.MARKERS[at % len(style.MARKERS)]
            name = variant if variants > 1 else None
            panel.errorbar(place, mean, [mean - low, high - mean], fmt=marker, label=name)
        panel.axhline(0, color=style.GREY, linewidth=0.6)
        panel.set_xticks(range(len(counts)), ["1\n(deterministic)", *map(str, counts[1:])])
        panel.set(
            title=title, xlabel="Scenarios in the plan (count)", ylabel=f"{label} ({unit} per week)"
        )
        panel.set_xlim(-0.6, len(counts) - 0.5)
    style.legend_above(fig)
    return fig, rows


@table("what-if", "Plans replayed against fresh errors")
def replay_table(replay: pd.DataFrame) -> pd.DataFrame:
    """Totals over the hours simulated, as means over the paths with 95% confidence intervals.

    The gaps bound how far the solver left the plan, and its replay, from the optimum.
    """
    rows = replay[replay["period"] == ALL_PERIODS]

    def interval(key: str, divisor: float, decimals: int) -> list[str]:
        values = rows[[key, f"{key}_low", f"{key}_high"]].to_numpy() / divisor
        return ["{} ({} to {})".format(*(number(x, decimals) for x in row)) for row in values]

    shown = pd.DataFrame(
        {
            "Variant": rows["variant"],
            "Plan": rows["scenarios"].map(_plan),
            "Planned cost (M€)": rows["planned_cost"] / 1e6,
            "Replayed cost (M€)": interval("cost", 1e6, 1),
            "Saving (M€)": interval("saving", 1e6, 2),
            "Unserved (MWh)": interval("unserved", 1, 0),
            "Plan gap (M€)": rows["plan_gap"] / 1e6,
            "Replay gap (M€)": rows["replay_gap"] / 1e6,
        }
    )
    return shown if rows["variant"].nunique() > 1 else shown.drop(columns="Variant")
