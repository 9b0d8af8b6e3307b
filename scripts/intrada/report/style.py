"""The one look of all figures: journal column widths and colours safe for colour-blind readers."""

from typing import Any

import numpy as np
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatterMathtext, LogFormatterSciNotation

# Inches. Figures are drawn at their printed size, so 8 pt here is 8 pt on the page.
COLUMN, PAGE = 3.5, 7.16

# The palette of Okabe and Ito.
BLUE, VERMILION, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
SKY, PURPLE, YELLOW, BLACK = "#56B4E9", "#CC79A7", "#F0E442", "#000000"
GREY, LIGHT_GREY = "#6E6E6E", "#C8C8C8"
PALETTE = (BLUE, VERMILION, GREEN, ORANGE, SKY, PURPLE, BLACK, YELLOW)
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*")
DASHES = ("-", "--", "-.", ":")

# What stands for the same thing looks the same everywhere, in grey print too.
SERIES: dict[str, dict[str, Any]] = {
    "observed": {"color": BLACK, "linestyle": "-"},
    "stochastic": {"color": BLUE, "linestyle": "-"},
    "deterministic": {"color": ORANGE, "linestyle": "--"},
    "paper": {"color": GREY, "linestyle": ":"},
}
FUELS = {
    "nuclear": PURPLE,
    "lignite": VERMILION,
    "hard_coal": "#3A3A3A",
    "gas": ORANGE,
    "oil": YELLOW,
    "other": "#8C8C8C",
    "reservoir": BLUE,
    "pumped": SKY,
    "battery": "#003B5C",
    "storage": SKY,
    "feed_in": GREEN,
    "pumping": "#B5DDF5",
    "flexible_load": "#E8C3D8",
    "net_imports": "#D6D6D6",
    "unserved": "#FFFFFF",
    "surplus": YELLOW,
}

PARAMETERS: dict[Any, Any] = {
    "font.family": "DejaVu Sans",  # ships with matplotlib, so every machine draws the same
    "font.size": 8,
    "axes.titlesize": 8.5,
    "axes.titlelocation": "left",
    "figure.labelsize": 8,
    "figure.titlesize": 8,
    "xtick.labelsize": 7,
    "ytick.labelsize": 7,
    "legend.fontsize": 7,
    "legend.title_fontsize": 7,
    "legend.frameon": False,
    "legend.handlelength": 1.8,
    "legend.columnspacing": 1.3,
    "text.parse_math": False,  # a name with dollar signs stays text
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 9),
    "grid.color": "#E6E6E6",
    "grid.linewidth": 0.5,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "lines.linewidth": 1.1,
    "lines.markersize": 3.5,
    "hatch.linewidth": 0.4,
    "errorbar.capsize": 1.5,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "svg.hashsalt": "intrada",
}


def subplots(
    rows: int = 1, columns: int = 1, width: float = COLUMN, height: float = 2.4, **options: Any
) -> tuple[Figure, list[Axes]]:
    """A figure and its panels, row by row. Options are those of `Figure.subplots`."""
    figure = Figure(figsize=(width, height), layout="constrained")
    return figure, list(np.ravel(figure.subplots(rows, columns, squeeze=False, **options)))


def legend_above(figure: Figure, columns: int = 4) -> None:
    """One legend for all panels, clear of the data. Each label appears once."""
    entries: dict[str, Any] = {}
    for panel in figure.axes:
        artists: list[Any] = [*panel.lines, *panel.collections, *panel.patches, *panel.containers]
        for artist in artists:
            label = str(artist.get_label() or "")
            # Matplotlib would drop any name that begins with an underscore, not just its own.
            if label and not label.startswith(("_child", "_nolegend", "_container")):
                entries.setdefault(label, artist)
    if entries:
        rows = -(-len(entries) // columns)
        even = -(-len(entries) // rows)
        figure.legend(entries.values(), entries.keys(), loc="outside upper center", ncols=even)


def words(key: str) -> str:
    """A column or category key as a label: `hard_coal` becomes `Hard coal`."""
    known = {
        "ccgt": "CCGT",
        "ocgt": "OCGT",
        "feed_in": "Feed-in",
        "must_run": "Must-run",
        "pumped": "Pumped storage",
    }
    text = key.replace("_", " ").strip() or key
    return known.get(key, text[:1].upper() + text[1:])


def scaled(largest: float, *units: str) -> tuple[float, str]:
    """The divisor and the unit, of several a thousand apart, in which a value reads best."""
    step = int(np.clip(np.log10(max(np.nan_to_num(largest), 2.0) / 2) // 3, 0, len(units) - 1))
    return 1000.0**step, units[step]


class _PlainLogFormatter(LogFormatterSciNotation):
    def __call__(self, x: float, pos: int | None = None) -> str:
        label = f"{x:,.10g}" if x == 0 or 1e-4 <= abs(x) < 1e7 else f"{x:g}"
        return self.fix_minus(label) if super().__call__(x, pos) else ""


def plain_log_labels(figure: Figure) -> None:
    """Matplotlib writes the ticks of logarithmic axes in mathtext, which is switched off here."""
    for axis in (axis for panel in figure.axes for axis in (panel.xaxis, panel.yaxis)):
        if isinstance(axis.get_major_formatter(), LogFormatterMathtext):
            axis.set_major_formatter(_PlainLogFormatter())
        if isinstance(axis.get_minor_formatter(), LogFormatterMathtext):
            axis.set_minor_formatter(_PlainLogFormatter(minor_thresholds=(1, 0.3)))
