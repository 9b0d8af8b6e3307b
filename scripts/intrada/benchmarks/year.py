"""What a finished year took and achieved, from its result and the records of its jobs."""

from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from intrada.benchmarks.runs import TOTALS, Record
from intrada.benchmarks.unserved import avoidable_unserved
from intrada.case.read import read_case
from intrada.errors import InputError
from intrada.result.read import Result
from intrada.validation.convergence import DEMANDS, joined_history

PREPARATION = ("base.tsv", "case.tsv", "storage_levels.tsv")


def judge_year(study: Path, record: Path) -> Record:
    """`record` is that of the job which read the year's data, if this machine ran it."""
    result = Result(study / "stochastic")
    history = joined_history(result.history)
    before_repair = history[history["phase"] == "price"].iloc[-1]
    imbalances = [f"{market}_{kind}" for market in DEMANDS for kind in ("signed", "absolute")]
    return {
        "study": study.name,
        **{name: result.summary[name] for name in TOTALS},
        **{name: float(before_repair[name]) for name in imbalances},
        **job_totals([*_job_records(study), *filter(Path.exists, [record])]),
        "slices_missing_tolerance": len(result.summary["slices_missing_tolerance"]),
        "avoidable_unserved": avoidable_unserved(read_case(study / "case"), result),
    }


def _job_records(study: Path) -> list[Path]:
    """Compilation, inputs, scenarios, and every job of the stochastic run up to its audit."""
    logs = study / "logs"
    own = [
        path
        for path in logs.rglob("*.tsv")
        if path.name in PREPARATION
        or ("stochastic" in str(path.relative_to(logs)) and not path.name.startswith("replay"))
    ]
    if not own:
        raise InputError(f"{logs}: holds no records of jobs. Run the study through the workflow.")
    return [*own, *study.parent.glob("logs/compile_solver.tsv")]


def job_totals(records: Iterable[Path]) -> Record:
    """`seconds` is the time in which at least one job ran. A record is written as its job ends."""
    jobs = pd.concat(
        pd.read_csv(path, sep="\t", na_values="-").assign(end=path.stat().st_mtime)
        for path in records
    )
    jobs = jobs.assign(start=jobs["end"] - jobs["s"]).sort_values("start", ignore_index=True)
    covered = jobs["end"].cummax().shift(fill_value=0.0)
    return {
        "jobs": len(jobs),
        "seconds": float((jobs["end"] - jobs["start"].clip(lower=covered)).clip(lower=0.0).sum()),
        "job_seconds": float(jobs["s"].sum()),
        "peak_mb": float(jobs["max_rss"].max()) * 2**20 / 1e6,
    }
