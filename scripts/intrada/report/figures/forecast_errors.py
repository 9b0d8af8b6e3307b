"""Simulated forecast errors against real ones that the fit has not seen."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from intrada.report import style
from intrada.report.exhibits import figure, table

SAMPLES: dict[str, dict[str, Any]] = {
    "observed": {"label": "Observed, held out", "color": style.BLACK, "marker": "o"},
    "paths": {"label": "Simulated paths", "color": style.ORANGE, "marker": "s", "linestyle": "--"},
    "scenarios": {"label": "Reduced scenarios", "color": style.BLUE, "marker": "^"},
}
MOST_ZONES = 5  # with a row for each source
ROWS = {
    ("mean", 0): "Mean (MW)",
    ("spread", 0): "RMS (MW)",
    ("quantile", 0.01): "1% (MW)",
    ("quantile", 0.99): "99% (MW)",
    ("spread_inside_hour", 0): "Inside the hour (MW)",
    ("kurtosis", 0): "Kurtosis",
    ("autocorrelation", 1): "r at 1 h",
    ("autocorrelation", 6): "r at 6 h",
    ("autocorrelation", 24): "r at 24 h",
    ("coverage", 0.5): "Covers at 50%",
    ("coverage", 0.9): "Covers at 90%",
}


@figure("scenarios", "Forecast errors against held-out weeks")
def forecast_errors(error_validation: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    """Simulated errors against the real ones of every fourth week, which the fit leaves out.

    The first panel shows each source; the others show their sum, as extra residual load. "Stored
    2019 fit" marks statistics that were computed when the stored German model was fitted, and not
    in this study.
    """
    germany = error_validation[error_validation["zone"] == "DE"]
    zone, origin = (germany if len(germany) else error_validation)[["zone", "origin"]].iloc[0]
    rows = error_validation[
        (error_validation["zone"] == zone) & (error_validation["origin"] == origin)
    ]
    fig, (spread, memory, tails, cover) = style.subplots(2, 2, width=style.PAGE, height=4.4)
    _spread_by_level(spread, rows[rows["statistic"] == "spread_by_level"])
    total = {name: part for name, part in rows[rows["source"] == "total"].groupby("statistic")}
    for sample, look in SAMPLES.items():
        if "spread" not in total:
            break
        memory.plot(total["autocorrelation"]["at"], total["autocorrelation"][sample], **look)
        tails.plot(total["quantile"]["at"], total["quantile"][sample] / 1000, **look)
        cover.plot(100 * total["coverage"]["at"], 100 * total["coverage"][sample], **look)
    memory.set(title="Autocorrelation", xlabel="Lag (h)", ylabel="Correlation (–)")
    memory.set_xticks(range(0, 49, 12))
    tails.set(title="Tails", xscale="logit", xlabel="Quantile (%)", ylabel="Error (GW)")
    shares = [0.001, 0.01, 0.1, 0.5, 0.9, 0.99, 0.999]
    tails.set_xticks(shares, [f"{100 * share:g}" for share in shares])
    tails.minorticks_off()
    cover.axline((50, 50), slope=1, color=style.GREY, linewidth=0.6)
    cover.set(title="Interval coverage", xlabel="Central interval (%)", ylabel="Hours inside (%)")
    fig.supxlabel(f"{zone}, {origin}", color=style.GREY)
    style.legend_above(fig)
    return fig, rows


def _spread_by_level(panel: Axes, rows: pd.DataFrame) -> None:
    for source, part in rows.groupby("source"):
        level = 100 * part["at"]
        for sample in ("observed", "paths"):
            panel.plot(level, part[sample] / 1000, **SAMPLES[sample])
        end = (level.iloc[-1], part[["observed", "paths"]].iloc[-1].mean() / 1000)
        panel.annotate(
            style.words(str(source)), end, (5, 0), textcoords="offset points", va="center", size=7
        )
    right = 100 * rows["at"].max() + 22 if len(rows) else None  # room for the names
    panel.set(title="Spread", ylabel="RMS error (GW)", xlim=(0, right), ylim=(0, None))
    load = ", or of mean load" if (rows["source"] == "load").any() else ""
    panel.set_xlabel(f"Forecast (% of capacity{load})")


@table("scenarios", "Forecast errors against held-out weeks")
def forecast_error_statistics(error_validation: pd.DataFrame) -> pd.DataFrame:
    """Errors as extra residual load, less the bias of the fitted weeks; r is autocorrelation.

    "Inside the hour" is the spread of quarter-hours around their hour's mean.
    "Covers" is the share of held-out hours inside the simulated central interval. Rows of the
    stored 2019 fit were computed with the stored German model, and not in this study.
    """
    rows = []
    if error_validation["zone"].nunique() > MOST_ZONES:
        error_validation = error_validation[error_validation["source"] == "total"]
    for key, part in error_validation.groupby(["zone", "origin", "source"], sort=False):
        zone, origin, source = map(str, key)
        values = part.set_index(["statistic", "at"]).reindex(list(ROWS))
        for sample in SAMPLES:
            if values[sample].notna().any():
                row = {"Zone": f"{zone}, {origin}", "Source": style.words(source), "Sample": sample}
                rows.append(row | dict(zip(ROWS.values(), values[sample], strict=True)))
    return pd.DataFrame(rows).dropna(axis=1, how="all")
