"""What each modelled cause of price spread contributes."""

import pandas as pd
from matplotlib.figure import Figure

from intrada.report import style
from intrada.report.axes import rows_axis, rows_height
from intrada.report.exhibits import figure, table

_MEASURES = {
    "mean": "Mean (€/MWh)",
    "std": "Std (€/MWh)",
    "negative_hours": "Negative (h)",
    "mae": "MAE (€/MWh)",
    "median_mae": "Median zone's MAE",
    "battery_share": "Battery (share)",
}


@figure("validation", "What each cause adds to the prices")
def cause_effects(causes: pd.DataFrame) -> tuple[Figure, pd.DataFrame] | None:
    """Day-ahead prices with all causes, less those with one cause left out, in deterministic runs
    of the same sample weeks, one of which has the day of lowest residual load. A cause that lowers
    the mean absolute error (MAE) improves the model. Causes interact, so effects do not add up.
    """
    values = causes.set_index("cause").filter(_MEASURES).dropna(axis=1, how="all")
    effects = (values.loc["all"] - values.drop("all")).sort_values("std", ascending=False)
    if effects.empty:
        return None
    height = rows_height(len(effects), 0.17)
    drawing, panels = style.subplots(1, len(effects.columns), style.PAGE, height, sharey=True)
    for panel, (measure, effect) in zip(panels, effects.items(), strict=True):
        panel.barh(rows_axis(panel, effects.index.map(style.words)), effect, 0.65)
        panel.axvline(0, color=style.BLACK, linewidth=0.6)
        panel.locator_params(axis="x", nbins=3)
        panel.set_xlabel(f"Δ {_MEASURES[measure]}".replace(" (", "\n(").replace("'s ", "'s\n"))
    return drawing, effects.reset_index()


@table("validation", "Prices with each cause left out")
def causes(causes: pd.DataFrame) -> pd.DataFrame:
    """Deterministic day-ahead prices in the same sample weeks. MAE is against observed prices.
    Battery is the margin of a two-hour battery, as a share of its margin at observed prices.
    """
    names = [
        "All causes" if cause == "all" else f"Without {style.words(cause).lower()}"
        for cause in causes["cause"]
    ]
    first = causes.iloc[0]
    rows = causes.filter(_MEASURES).dropna(axis=1, how="all").rename(columns=_MEASURES)
    rows.insert(0, f"{first['zone']}, {first['hours']:,} hours", names)
    return rows
