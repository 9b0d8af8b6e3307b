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
from intrada.result.plants import storage_account, unit_account
from intrada.result.read import Result
from intrada.result.starts import StartLedger
from intrada.result.zones import zone_account
from intrada.scenarios.draw import Errors
from intrada.settings.market import MarketSettings
from intrada.system import FORCED_OFF, FORCED_ON, Fleet, Floats, Penalties, System

BATCH = 20  # paths cleared together, for speed; with the plan fixed they are independent


def replay(case: Case, plan: Result, paths: Errors, settings: MarketSettings) -> pd.DataFrame:
    """The system's cost and unserved energy on each of the (intraday zone, path, step) errors."""
    system, consumers = _fixed_system(case, plan, settings.penalties)
    elsewhere = plan.zones.drop(case.intraday_zones)[["expected_cost", "unserved"]].sum()
    total, tables = paths.residual.shape[1], []
    for batch in np.array_split(np.arange(total), -(-total // BATCH)):
        zones = system.zones._replace(
            forecast_error=paths.residual.take(batch, axis=1),
            feed_in_error=paths.feed_in.take(batch, axis=1),
            probability=np.full(len(batch), 1 / len(batch)),
        )
        fresh = system._replace(zones=zones)
        outcome = clear(fresh, settings)
        figures = scenario_figures(fresh, outcome, consumers)
        figures["cost"] += elsewhere["expected_cost"]
        figures["unserved"] += elsewhere["unserved"]
        figures["replay_gap"] = system.step_hours * (outcome.expected_cost - outcome.lower_bound)
        tables.append(figures)
    return pd.concat(tables, ignore_index=True).rename_axis("path")


def _fixed_system(case: Case, plan: Result, penalties: Penalties) -> tuple[System, Floats]:
    """The intraday zones alone under the plan, neutral to risk, and their flexible loads' power."""
    inner = _intraday_part(case, plan.table("flow_day_ahead"))
    system = to_system(inner, alpha=0.0, beta=0.0, penalties=penalties)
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
    consumers = np.where(inner.units["flexible_load"], inner.units["p_max"], 0.0)
    return system._replace(fleet=fleet, storages=neutral), consumers[may_run]


def _intraday_part(case: Case, flows: pd.DataFrame) -> Case:
    zones = case.intraday_zones
    units, storages = (table[table["zone"].isin(zones)] for table in (case.units, case.storages))
    inside = case.lines["from_zone"].isin(zones) & case.lines["to_zone"].isin(zones)
    load = case.load.copy()
    for line, (start, end) in case.lines.loc[~inside, ["from_zone", "to_zone"]].iterrows():
        load[start] += flows[line]
        load[end] -= flows[line]
    steps = case.curtailment[case.curtailment["zone"].isin(zones)]
    owners = dict.fromkeys(("availability", "inflow"), units.index.append(storages.index))
    owners |= dict.fromkeys(("must_run", "marginal_cost"), units.index)
    owners |= dict.fromkeys(("feed_in", "reserve_up", "reserve_down"), pd.Index(zones))
    owners |= {"capacity": case.lines.index[inside]}
    return replace(
        case,
        units=units,
        storages=storages,
        lines=case.lines[inside],
        load=load[zones],
        curtailment=steps,
        **{name: getattr(case, name).filter(items=list(kept)) for name, kept in owners.items()},
    )


def scenario_figures(system: System, outcome: Outcome, consumers: Floats) -> pd.DataFrame:
    """A row per scenario, in euros and MWh: a result's books, if that scenario were certain."""
    fleet, count, rows = system.fleet, len(system.zones.probability), []
    ledger = StartLedger(fleet.initial_hours, count)
    starts = ledger.add(fleet, outcome.commitment, outcome.commitment_intraday)[0]
    for probability in np.eye(count):
        certain = system._replace(zones=system.zones._replace(probability=probability))
        units = unit_account(certain, outcome, starts, consumers)
        wear = storage_account(certain, outcome)["cost"]
        zones = zone_account(certain, outcome, consumers, units["cost"], wear)
        sums = {"cost": zones["expected_cost"], "forgone_value": units["forgone_value"]}
        rows.append({name: v.sum() for name, v in (sums | {"unserved": zones["unserved"]}).items()})
    return system.step_hours * pd.DataFrame(rows)
