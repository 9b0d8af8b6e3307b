"""A European week in PyPSA, in the three ways in which its users would solve it."""

import time
from pathlib import Path

import numpy as np
import pandas as pd
import pypsa

from intrada.audit.run import examine
from intrada.benchmarks.plan import TIGHT_GAP, Entry
from intrada.benchmarks.pypsa_model import build_network, optimise
from intrada.benchmarks.runs import Record
from intrada.case.arrays import to_system
from intrada.case.model import Case
from intrada.machine import peak_mb
from intrada.result.outcome import Outcome, Quantities
from intrada.result.read import Result
from intrada.result.write import write_result
from intrada.system import Floats

DAY, LOOK_AHEAD = 24, 12  # hours that a window of the rolling horizon keeps, and that it adds
# The audit's rules that are no matter of feasibility, and that PyPSA was not asked to keep.
UNASKED = ("circle", "pump_to_spill", "expected_cost", "lower_bound")


def race(entry: Entry, case: Case, seconds: float, scratch: Path) -> Record:
    """From the case in memory to a schedule, with `seconds` for each call of HiGHS.

    A schedule by unit is then audited in `scratch`.
    """
    started, network = time.perf_counter(), build_network(case, entry.way == "clustered")
    if entry.way == "rolling":
        found = _roll(network, case, seconds)
    else:
        options = {"solver": entry.method, "time_limit": seconds, "run_crossover": "off"}
        found = optimise(network, network.snapshots, entry.way == "linearised", **options)
    record: Record = {"seconds": time.perf_counter() - started, "peak_mb": peak_mb()}
    record |= {"finished": found, "expected_cost": np.nan, "violations": np.nan}
    if found and entry.way != "rolling":
        record["expected_cost"] = network.model.objective.value
    if found and entry.way != "clustered":
        system, risk = to_system(case, 0.0, 0.0), {"alpha": 0.0, "beta": 0.0}
        write_result(scratch, case, [(system, _outcome(network, case))], risk)
        log = examine(case, Result(scratch))
        record["violations"] = sum(t.violations for r, t in log.rules.items() if r not in UNASKED)
        if entry.way == "rolling":
            record["expected_cost"] = log.recomputed["expected_cost"]
    return record


def _roll(network: pypsa.Network, case: Case, seconds: float) -> bool:
    """A MIP for each day. The storages end each window at the levels of the clustered dispatch."""
    guide, hours = build_network(case, clustered=True), network.snapshots
    optimise(guide, hours)
    for first in range(0, len(hours), DAY):
        window = hours[first : first + DAY + LOOK_AHEAD]
        levels = guide.storage_units_t.state_of_charge.loc[window[-1:]]
        network.storage_units_t.state_of_charge_set = levels.reindex(hours)
        if first:
            before = network.storage_units_t.state_of_charge.loc[first - 1]
            network.storage_units["state_of_charge_initial"] = before
        if not optimise(network, window, time_limit=seconds, mip_rel_gap=TIGHT_GAP):
            return False
    return True


def _outcome(network: pypsa.Network, case: Case) -> Outcome:
    """Its schedule at prices of 0. Fractions of a commitment are rounded."""

    def series(table: pd.DataFrame, names: pd.Index | list[str]) -> Floats:
        return table.reindex(columns=names).fillna(0.0).to_numpy().T

    power, stores = network.generators_t.p, network.storage_units_t
    steps = power.filter(like=" curtailed ").T.groupby(network.generators["bus"]).sum().T
    ahead = Quantities(
        series(power, case.units.index),
        series(stores.p_dispatch, case.storages.index),
        series(stores.p_store, case.storages.index),
        series(stores.spill, case.storages.index),
        series(stores.state_of_charge, case.storages.index),
        series(network.links_t.p0, case.lines.index),
        series(steps, case.zones),
        series(power, [f"{zone} unserved" for zone in case.zones]),
        series(power, [f"{zone} surplus" for zone in case.zones]),
    )
    on = series(network.generators_t.status, case.units.index).round().astype(np.int8)
    none, units, storages = np.zeros((0, 1, on.shape[1])), len(on), len(case.storages)
    return Outcome(
        price_day_ahead=np.zeros_like(ahead.unserved),
        price_intraday=none,
        commitment=on,
        commitment_intraday=none.astype(np.int8),
        day_ahead=ahead,
        intraday=Quantities._make(none for _ in ahead),
        expected_cost=0.0,
        lower_bound=0.0,
        unit_regret=np.zeros(units),
        storage_regret=np.zeros(storages),
        history={},
        notes={},
    )
