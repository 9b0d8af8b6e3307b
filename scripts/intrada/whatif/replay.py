"""A day-ahead plan against error paths that it has not seen.

The plan is all that the first stage fixes: the commitment of every unit that cannot start intraday,
and the flows on lines that are not traded again. Zones without an intraday market therefore cost
what they cost in the plan, and only the intraday zones are cleared anew.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from intrada.case.arrays import to_system
from intrada.case.model import Case
from intrada.market.clearing import clear
from intrada.result.outcome import Outcome
from intrada.result.read import Result
from intrada.result.starts import StartLedger
from intrada.settings.market import MarketSettings
from intrada.system import (
    FORCED_OFF,
    FORCED_ON,
    SURPLUS_COST,
    UNSERVED_COST,
    Fleet,
    Floats,
    System,
)

BATCH = 20  # paths cleared together, for speed; with the plan fixed they are independent


def replay(case: Case, plan: Result, paths: Floats, settings: MarketSettings) -> pd.DataFrame:
    """The system's cost and unserved energy on each of the (intraday zone, path, hour) errors."""
    system = _fixed_system(case, plan)
    elsewhere = plan.zones.drop(case.intraday_zones)
    tables = []
    for batch in np.array_split(paths, -(-paths.shape[1] // BATCH), axis=1):
        count = batch.shape[1]
        zones = system.zones._replace(
            forecast_error=np.array(batch, order="C"), probability=np.full(count, 1 / count)
        )
        fresh = system._replace(zones=zones)
        outcome = clear(fresh, settings)
        figures = {
            "cost": scenario_costs(fresh, outcome) + elsewhere["expected_cost"].sum(),
            "unserved": outcome.intraday.unserved.sum(axis=(0, 2)) + elsewhere["unserved"].sum(),
            "replay_gap": outcome.expected_cost - outcome.lower_bound,
        }
        tables.append(pd.DataFrame(figures))
    return pd.concat(tables, ignore_index=True).rename_axis("path")


def _fixed_system(case: Case, plan: Result) -> System:
    """The intraday zones alone, under the plan, with every owner neutral to risk."""
    inner = _intraday_part(case, plan.table("flow_day_ahead"))
    system = to_system(inner, alpha=0.0, beta=0.0)
    fleet, storages = system.fleet, system.storages
    forced = fleet.forced.copy()
    fixed = ~fleet.intraday_start
    on = plan.commitment[inner.units.index[fixed]].to_numpy().T
    forced[fixed] = np.where(on, FORCED_ON, FORCED_OFF)
    fleet = fleet._replace(forced=forced, beta=np.zeros_like(fleet.beta))
    may_run = (forced != FORCED_OFF).any(axis=1)
    may_run[:1] = True  # a fleet is never empty
    fleet = Fleet(*(field[may_run] for field in fleet))
    neutral = storages._replace(beta=np.zeros_like(storages.beta))
    return system._replace(fleet=fleet, storages=neutral)


def _intraday_part(case: Case, flows: pd.DataFrame) -> Case:
    zones = case.intraday_zones
    units, storages = (table[table["zone"].isin(zones)] for table in (case.units, case.storages))
    inside = case.lines["from_zone"].isin(zones) & case.lines["to_zone"].isin(zones)
    load = case.load.copy()
    for line, (start, end) in case.lines.loc[~inside, ["from_zone", "to_zone"]].iterrows():
        load[start] += flows[line]
        load[end] -= flows[line]
    owners = dict.fromkeys(("availability", "must_run", "marginal_cost"), units.index)
    owners |= {"inflow": storages.index, "capacity": case.lines.index[inside]}
    return replace(
        case,
        units=units,
        storages=storages,
        lines=case.lines[inside],
        load=load[zones],
        feed_in=case.feed_in[zones],
        **{name: getattr(case, name).filter(items=list(kept)) for name, kept in owners.items()},
    )


def scenario_costs(system: System, outcome: Outcome) -> Floats:
    """The cost of each scenario, in a system whose zones all have an intraday market."""
    fleet, zones, physical = system.fleet, system.zones, outcome.intraday
    count = len(zones.probability)
    on_hours = np.outer(outcome.commitment.sum(axis=1), np.ones(count))
    if fleet.intraday_start.any():
        on_hours[fleet.intraday_start] = outcome.commitment_intraday.sum(axis=2)
    ledger = StartLedger(fleet.initial_hours, count)
    starts = ledger.add(fleet, outcome.commitment, outcome.commitment_intraday)[0]
    cost = np.einsum("ut,ust->s", fleet.marginal_cost, physical.output)
    cost += fleet.no_load_cost @ on_hours + starts.cost.sum(axis=0)
    cost += (UNSERVED_COST * physical.unserved + SURPLUS_COST * physical.surplus).sum(axis=(0, 2))
    left = physical.curtailed
    for share, price in zip(
        zones.curtailment_share[..., 0].T, zones.curtailment_cost.T, strict=True
    ):
        step = np.minimum(left, (share[:, None] * zones.feed_in)[:, None])
        cost += price @ step.sum(axis=2)
        left = left - step
    return np.asarray(cost)
