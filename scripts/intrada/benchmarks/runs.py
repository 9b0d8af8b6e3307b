"""One run of the benchmark, measured. Each is meant for a process of its own."""

import hashlib
import time
from pathlib import Path
from typing import TYPE_CHECKING, Any

from intrada.benchmarks.plan import TIGHT_GAP, Run
from intrada.case.arrays import to_system
from intrada.case.model import Case
from intrada.machine import peak_mb
from intrada.settings.benchmark import BenchmarkSettings
from intrada.settings.market import MarketSettings
from intrada.system import Penalties

if TYPE_CHECKING:
    from intrada.result.read import Result

Record = dict[str, Any]
TOTALS = ("expected_cost", "lower_bound", "lost_opportunity_cost", "unserved_energy")


def run_intrada(run: Run, case: Case, market: MarketSettings, out: Path) -> Record:
    """From the case in memory to the result on disk. The audit comes after the measurement."""
    from intrada.audit.run import audit
    from intrada.benchmarks.unserved import avoidable_unserved
    from intrada.market.run import solve_case
    from intrada.result.read import Result

    changes = (run.market or {}) | {"max_iterations": market.max_iterations * run.more_iterations}
    market = market.model_copy(update=changes)
    case = case.deterministic() if run.deterministic else case
    started = time.perf_counter()
    solve_case(case, market, out, run.deterministic, run.threads)
    record = _measured(run, case, started)
    result = Result(out)
    digest = hashlib.sha256()
    for name in result.summary["files"]:
        if name != "timings.csv":
            digest.update((out / name).read_bytes())
    return record | {
        **{name: result.summary[name] for name in TOTALS},
        "shortfall": _shortfall(result),
        "finished": not result.summary["slices_missing_tolerance"],
        "price_iterations": int(result.slices["iterations"].sum()),
        "violations": len(audit(case, result)),
        "avoidable_unserved": avoidable_unserved(case, result),
        "digest": digest.hexdigest(),
    }


def _shortfall(result: "Result") -> float:
    """MWh of unserved energy, of surplus in deterministic zones, and of missing reserve."""
    surplus = result.table("surplus_day_ahead").to_numpy().sum() * result.step_hours
    return float(result.summary["unserved_energy"] + surplus + result.summary["missing_reserve"])


def run_reference(
    run: Run, case: Case, settings: BenchmarkSettings, penalties: Penalties | None = None
) -> Record:
    """From the case in memory to HiGHS's answer, on one thread."""
    if run.solver == "PyPSA":
        from intrada.benchmarks.pypsa_model import solve_pypsa

        started = time.perf_counter()
        found = solve_pypsa(case, settings.pypsa_seconds, TIGHT_GAP)
    else:
        from intrada.market.closed import solve_system

        started = time.perf_counter()
        found = solve_system(to_system(case, 0.0, 0.0, penalties), settings.mip_seconds)
    euros = {name: getattr(found, name) * case.step_hours for name in TOTALS[:2]}
    return _measured(run, case, started) | found._asdict() | euros


def _measured(run: Run, case: Case, started: float) -> Record:
    return {
        "solver": run.solver,
        "zones": len(case.zones),
        "units": len(case.units),
        "hours": len(case.time),
        "scenarios": len(case.scenarios),
        "seconds": time.perf_counter() - started,
        "peak_mb": peak_mb(),
    }
