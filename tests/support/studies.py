"""Studies with results and observations on disk, made without any solver."""

import json

import numpy as np
import pandas as pd
from support.outcomes import ALPHA, BETA, plain_outcome

from intrada.case.write import write_case
from intrada.result.write import write_result
from intrada.steps import validate
from intrada.tables.write import write_csv

GAPS = [
    f"{m}_{kind}" for m in ("day_ahead", "positive", "negative") for kind in ("signed", "absolute")
]


def history(phases, objective, imbalance=0.0, load=100.0, errors=10.0):
    """One slice's history, with the same imbalance in every balance."""
    return pd.DataFrame(
        {
            "iteration": range(len(phases)),
            "phase": phases,
            "objective": objective,
            "lower_bound": 0.9 * np.max(objective),
            "load": load,
            "error_positive": errors,
            "error_negative": errors,
            **{gap: np.abs(imbalance) if "absolute" in gap else imbalance for gap in GAPS},
        }
    )


def write_run(folder, case, slice_hours=8, missing=()):
    slices = []
    for number, start in enumerate(range(0, len(case.time), slice_hours)):
        system, outcome = plain_outcome(case.window(start, start + slice_hours), seed=start)
        steps = history(
            ["price", "price", "repair", "dispatch"],
            np.array([0.5, 0.8, 0.9, 1.0]) * outcome.expected_cost,
            [5.0, -1.0, 0.5, 0.0],
            errors=10.0 * bool(case.intraday_zones),
        )
        notes = {"iterations": 2.0, "converged": float(number not in missing)}
        slices.append((system, outcome._replace(history=steps.to_dict("list"), notes=notes)))
    write_result(folder, case, slices, {"alpha": ALPHA, "beta": BETA, "gap_tolerance": 0.005})
    checks = [{"rule": "balance", "checked": 10, "violations": 0, "largest": 0.0}]
    (folder / "audit.json").write_text(json.dumps({"checks": checks}))


def write_observations(folder, case):
    rng = np.random.default_rng(1)
    prices = pd.DataFrame(rng.uniform(-10, 80, case.load.shape), case.time, case.zones)
    write_csv(prices, folder / "prices.csv")
    fuels = case.units[["zone", "fuel"]].drop_duplicates()
    write_csv(fuels.assign(twh=0.01).reset_index(drop=True), folder / "generation.csv")
    write_csv(pd.DataFrame({"zone": case.zones, "twh": 0.001}), folder / "net_exports.csv")


def validated_study(folder, case, observed=False, missing=(), settings=None):
    """A study as the workflow leaves it before drawing. `missing` slices miss their tolerance."""
    write_case(case, folder / "case")
    write_run(folder / "stochastic", case, missing=missing)
    write_run(folder / "deterministic", case.deterministic())
    quality = pd.DataFrame({"zone": case.zones, "input": "load", "quality": "assumed", "note": ""})
    write_csv(quality, folder / "quality.csv")
    if observed:
        write_observations(folder / "observed", case)
    validate.results(folder, str(folder / "observed") if observed else "")
    audits = [folder / run / "audit.json" for run in ("stochastic", "deterministic")]
    validate.records(folder, audits, folder / "quality.csv", json.dumps(settings or {}))
    return folder
