"""Tables I and II of the paper, the sensitivity to risk aversion, and the verdict on its claims."""

from collections.abc import Callable

import pandas as pd

from intrada.report.exhibits import table
from intrada.report.figures.decomposition import LOOKS
from intrada.report.typeset import MISSING, number
from intrada.system import Floats
from intrada.validation.decomposition import paper
from intrada.validation.decomposition.claims import claims
from intrada.validation.decomposition.estimates import (
    by_sample,
    limits_hit,
    saving,
    seconds,
    select,
)

NAMES = {solver: look["label"] for solver, look in LOOKS.items()} | {"hybrid": "Hybrid"}


def _time(times: Floats) -> str:
    values = pd.Series(1000 * times)
    digits = 2 if values.mean() < 10 else 0
    return f"{number(values.mean(), digits)} ± {number(values.sem(), digits)}"


def _percent_saved(new: float, old: float) -> str:
    return number(100 * (1 - new / old), 0)


def _per_sample(runs: pd.DataFrame, rows: Callable[[pd.DataFrame], pd.DataFrame]) -> pd.DataFrame:
    parts = {name: rows(part) for name, part in by_sample(runs).items()}
    return pd.concat(parts, names=["Sample"]).reset_index("Sample").reset_index(drop=True)


@table("benchmarks", "Benders variants and their extensions (the paper's table I)")
def table_1_variants(decomposition_runs: pd.DataFrame) -> pd.DataFrame:
    """Mean processor time per model ± its standard error, without and with MIP starts and
    cut-offs. Savings carry their 95% interval. A run that hit the iteration limit counts with the
    time that it had taken by then. The paper's times are from its own cluster."""
    return _per_sample(decomposition_runs, _variants)


def _variants(runs: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for solver in ("benders-classic", "benders-single", "benders-multi"):
        plain, extended = seconds(runs, solver, extensions=False), seconds(runs, solver)
        printed = [MISSING] * 3
        if times := paper.VARIANT_SECONDS.get(solver):
            printed = [*(number(1000 * t, 0) for t in times), _percent_saved(times[1], times[0])]
        ours = _time(plain), _time(extended), saving(extended, plain).text()
        rows.append([NAMES[solver], *ours, limits_hit(runs[runs["solver"] == solver]), *printed])
    single, multi = "benders-single", "benders-multi"
    gains = [
        saving(seconds(runs, multi, e), seconds(runs, single, e)).text() for e in (False, True)
    ]
    printed = [*map(_percent_saved, paper.VARIANT_SECONDS[multi], paper.VARIANT_SECONDS[single])]
    rows.append(["Multicut's saving (%)", *gains, MISSING, MISSING, *printed, MISSING])
    dp = _time(seconds(runs, "dp"))
    rows.append([NAMES["dp"], dp, MISSING, MISSING, limits_hit(select(runs, "dp")), *[MISSING] * 3])
    measured = ["Without (ms)", "With (ms)", "Saving (%)"]
    cited = [f"Paper: {heading.lower()}" for heading in measured]
    return pd.DataFrame(rows, columns=["Method", *measured, "At limit (runs)", *cited])


@table("benchmarks", "Closed, Benders and hybrid (the paper's table II)")
def table_2_solvers(decomposition_runs: pd.DataFrame) -> pd.DataFrame:
    """Mean processor time per model ± its standard error, on models already built, and the
    saving against closed with its 95% interval. Hybrid chose its solver at slightly different
    prices, as in an earlier price iteration. The paper's hybrid solved 1.16% closed."""
    return _per_sample(decomposition_runs, _solvers)


def _solvers(sample: pd.DataFrame) -> pd.DataFrame:
    closed, printed, rows = seconds(sample, "closed"), paper.SOLVER_SECONDS, []
    for solver in ("closed", "benders-multi", "hybrid", "benders-classic", "dp"):
        runs = select(sample, solver)
        times, cited = runs["seconds"].to_numpy(float), printed.get(solver)
        compared = solver != "closed"
        rows.append(
            {
                "Solver": NAMES[solver],
                "Time (ms)": _time(times),
                "Median (ms)": f"{1000 * runs['seconds'].median():.3g}",
                "Saving (%)": saving(times, closed).text(digits=1) if compared else MISSING,
                "Solved closed (%)": 100 * (runs["answered_by"] == "closed").mean(),
                "At limit (runs)": f"{limits_hit(runs)} of {len(runs)}",
                "Paper: time (ms)": number(1000 * cited, 0) if cited else MISSING,
                "Paper: saving (%)": (
                    _percent_saved(cited, printed["closed"]) if cited and compared else MISSING
                ),
            }
        )
    return pd.DataFrame(rows)


@table("benchmarks", "Solving time by risk aversion")
def risk_sensitivity(decomposition_sensitivity: pd.DataFrame) -> pd.DataFrame:
    """Mean processor time per unit and week ± its standard error, at the same prices throughout."""
    rows = []
    for (alpha, beta), runs in decomposition_sensitivity.groupby(["alpha", "beta"], sort=False):
        times = {f"{NAMES[s]} (ms)": _time(seconds(runs, s)) for s in runs["solver"].unique()}
        cuts = select(runs, "benders-multi")["iterations"].mean()
        rows.append({"α": alpha, "β": beta, **times, "Multicut's iterations (mean)": cuts})
    return pd.DataFrame(rows)


@table("benchmarks", "The paper's claims")
def paper_claims(
    decomposition_runs: pd.DataFrame,
    decomposition_scaling: pd.DataFrame | None = None,
    decomposition_sensitivity: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """Our figure, with its 95% interval in brackets. Weaker: the effect is there, but smaller than
    claimed. Undecided: the interval allows the claim, but the estimate does not establish it. Only
    the representative sample stands for a fleet, as the paper's figures do; the others are chosen
    to be hard."""
    found = claims(decomposition_runs, decomposition_scaling, decomposition_sensitivity)
    return found.rename(columns=str.capitalize)
