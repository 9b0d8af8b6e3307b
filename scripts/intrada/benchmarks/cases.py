"""The benchmark's cases that are smaller, larger or plainer versions of a real one."""

from dataclasses import replace

import numpy as np
import pandas as pd

from intrada.case.build import case_frames, make_case
from intrada.case.model import Case
from intrada.system import NEVER

BY_UNIT = ("availability", "must_run", "marginal_cost")
BY_ZONE = ("load", "feed_in", "forecast_errors", "feed_in_errors", "reserve_up", "reserve_down")
STORAGE_SIZES = ["turbine_max", "pump_max", "energy_max", "initial_level", "final_level"]
STORAGE_SIZES += ["min_level", "reserve_max"]
RESERVE_SHARES = {"reserve_up": 0.06, "reserve_down": 0.03}  # of the load


def sampled(case: Case, per_zone: int, seed: int) -> Case:
    """Units from all along each zone's merit order; the rest of the zone shrinks to match."""
    rng, chosen = np.random.default_rng(seed), []
    for _, units in case.units.sort_values("marginal_cost", kind="stable").groupby("zone"):
        count = min(per_zone, len(units))
        places = (np.arange(count) + rng.random(count)) / count * len(units)
        chosen += list(units.index[np.unique(places.astype(int))])
    availability = case.availability.mean().reindex(case.units.index, fill_value=1.0)
    size, zone = case.units["p_max"] * availability, case.units["zone"]
    share = size[chosen].groupby(zone).sum() / size.groupby(zone).sum()
    smaller = _with_units(case, pd.Series(chosen, chosen))
    return _checked(_scaled(smaller, share.reindex(case.zones, fill_value=1.0)))


def multiplied(case: Case, factor: int, seed: int) -> Case:
    """Each unit several times over, in zones that are so much larger. No two copies cost alike."""
    names = case.units.index
    originals = pd.concat([pd.Series(names, names + f" #{copy}") for copy in range(factor)])
    larger = _with_units(case, originals)
    spread = pd.Series(np.random.default_rng(seed).uniform(0.98, 1.02, len(originals)))
    spread.index = originals.index
    larger = replace(
        larger,
        units=larger.units.assign(marginal_cost=larger.units["marginal_cost"] * spread),
        marginal_cost=larger.marginal_cost * spread[larger.marginal_cost.columns],
    )
    return _checked(_scaled(larger, pd.Series(float(factor), case.zones)))


def with_reserves(case: Case) -> Case:
    """Every zone needs both reserves."""
    needs = {name: share * case.load for name, share in RESERVE_SHARES.items()}
    return _checked(replace(case, **needs))


def plain(case: Case) -> Case:
    """What PyPSA can state too: no scenarios or reserves, linear costs, one start cost.

    Units have long been on. Start-up and shut-down limits stay within a ramp of `p_min`. Beyond
    that, PyPSA's ramp rows would also set a least output at the ends of a run.
    """
    units, start_cost = case.units, case.units["start_cost_warm"]
    units = units.assign(
        startup_limit=np.minimum(units["startup_limit"], units["p_min"] + units["ramp_up"]),
        shutdown_limit=np.minimum(units["shutdown_limit"], units["p_min"] + units["ramp_down"]),
        start_cost_hot=start_cost,
        start_cost_cold=start_cost,
        stop_cost=0.0,
        initial_hours=NEVER,
        initial_output=np.nan,
    )
    storages = case.storages.assign(min_level=0.0, standing_loss=0.0, max_cycles=np.inf)
    dropped = dict.fromkeys(("cost_steps", *RESERVE_SHARES), pd.DataFrame())
    availability = case.availability.drop(columns=storages.index, errors="ignore")
    tables = {"units": units, "storages": storages, "availability": availability, **dropped}
    return _checked(replace(case.deterministic(), **tables))


def _with_units(case: Case, originals: pd.Series) -> Case:
    """`originals` gives, by its new name, the unit that each one copies."""
    tables = {"units": case.units.loc[originals].set_axis(originals.index.rename("name"))}
    for name in BY_UNIT:
        table = getattr(case, name)
        listed = originals[originals.isin(table.columns)]
        others = table.drop(columns=case.units.index, errors="ignore")  # those of storages
        tables[name] = table[listed].set_axis(listed.index, axis=1).join(others)
    copies = pd.DataFrame({"name": originals.to_numpy(), "copy": originals.index})
    steps = case.cost_steps.merge(copies, on="name")
    tables["cost_steps"] = steps.assign(name=steps["copy"]).drop(columns="copy")
    return replace(case, **tables)


def _scaled(case: Case, factor: pd.Series) -> Case:
    """All but the thermal units, by a factor per zone."""
    by_storage = case.storages["zone"].map(factor)
    by_line = np.minimum(case.lines["from_zone"].map(factor), case.lines["to_zone"].map(factor))
    return replace(
        case,
        **{name: getattr(case, name) * factor[getattr(case, name).columns] for name in BY_ZONE},
        storages=case.storages.assign(
            **{size: case.storages[size] * by_storage for size in STORAGE_SIZES}
        ),
        inflow=case.inflow * by_storage[case.inflow.columns],
        lines=case.lines.assign(capacity=case.lines["capacity"] * by_line),
        capacity=case.capacity * by_line[case.capacity.columns],
    )


def _checked(case: Case) -> Case:
    return make_case(**case_frames(case))
