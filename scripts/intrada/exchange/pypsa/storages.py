"""From storage units and stores to storages."""

from contextlib import suppress

import numpy as np
import pandas as pd

from intrada.case.model import step_hours
from intrada.exchange.pypsa.components import AMPLE, COMMITMENT, Components, Source
from intrada.exchange.pypsa.grid import attached

SMALL = 5_000  # components times snapshots, up to which PyPSA is asked for the levels
NODES = 2_000


def find_reservoirs(source: Source) -> pd.DataFrame:
    """The buses that hold one store and nothing but a link to it and one back from it.

    For each: its `store`, the `pump` and `turbine` links, if any, and the `bus` that they serve.
    """
    stores, links = Components(source, "Store").static, Components(source, "Link")
    ports = links.static.filter(regex=r"^bus\d+$").fillna("")
    busy = {*ports.drop(columns=["bus0", "bus1"]).to_numpy().ravel()}
    for kind in ("Generator", "Load", "StorageUnit", "Line", "Transformer", "Process"):
        busy |= {*Components(source, kind).static.filter(regex=r"^bus\d*$").to_numpy().ravel()}
    plain = ((ports != "").sum(axis=1) == 2) & (links.series("p_min_pu") >= 0).all()
    found = {}
    for store, bus in stores["bus"].drop_duplicates(keep=False).items():
        pumps, turbines = (ports.index[ports[end] == bus] for end in ("bus1", "bus0"))
        served = {*ports.loc[pumps, "bus0"], *ports.loc[turbines, "bus1"]}
        alone = bus not in busy and len(served) == 1 and bus in source.network.buses.index
        if alone and max(len(pumps), len(turbines)) == 1 and plain[[*pumps, *turbines]].all():
            found[bus] = (store, next(iter(pumps), ""), next(iter(turbines), ""), served.pop())
    columns = ["store", "pump", "turbine", "bus"]
    return pd.DataFrame(list(found.values()), pd.Index(list(found), dtype=object), columns)


def read_storages(
    source: Source, zones: pd.Series, reservoirs: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    """The tables `storages`, `inflow` and `availability`. Call it last, as it may solve."""
    units = attached(source, "StorageUnit", zones, ("bus",))
    table, inflow, availability = _storage_units(units, zones)
    served = reservoirs[reservoirs["bus"].isin(zones.index)]
    homes = pd.concat([zones, served["bus"].map(zones)])
    stores = attached(source, "Store", homes, ("bus",))
    parts = [
        (units, table, "state_of_charge", "cyclic_state_of_charge"),
        (stores, _stores(stores, homes, served), "e", "e_cyclic"),
    ]
    ends = [_set_level(components, level) for components, _, level, _ in parts]
    cyclic = [components.static[flag] for components, _, _, flag in parts]
    if any(end.isna().any() for end in ends) and not source.network.is_solved and not source.lost:
        _solve_if_small(source)
    tables = [
        _with_levels(components, table, level, loop, end)
        for (components, table, level, _), loop, end in zip(parts, cyclic, ends, strict=True)
    ]
    tables[1] = tables[1].rename(
        index=lambda name: f"{name} store" if name in units.names else name
    )
    storages = pd.concat(tables).rename_axis("name")
    return {"storages": storages, "inflow": inflow, "availability": availability}


def _storage_units(
    units: Components, zones: pd.Series
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    units.lose_all_but(
        *("p_min_pu", "p_max_pu", "marginal_cost", "max_hours", "standing_loss", "inflow"),
        *("efficiency_store", "efficiency_dispatch", "cyclic_state_of_charge"),
        *("state_of_charge_initial", "state_of_charge_set"),
    )
    size = units.size("p_nom").replace(np.inf, AMPLE)
    turbine, pump = units.series("p_max_pu").clip(0), (-units.series("p_min_pu")).clip(0)
    shares = turbine / turbine.max(), pump / pump.max()
    text = "p_max_pu and p_min_pu must vary in proportion. The lower share holds for both."
    units.lose(((shares[0] - shares[1]).abs() > 1e-9).any(), text)
    inflow = units.series("inflow").fillna(0.0)
    units.lose((inflow < 0).any(), "an inflow cannot be negative. It is 0 there.")
    table = pd.DataFrame(
        {
            "zone": units.static["bus"].map(zones),
            "technology": units.static["carrier"],
            "turbine_max": turbine.max() * size,
            "pump_max": pump.max() * size + 0.0,
            "energy_max": units.static["max_hours"] * size,
            "min_level": 0.0,
            "turbine_efficiency": units.constant("efficiency_dispatch"),
            "pump_efficiency": units.constant("efficiency_store"),
            "turbine_cost": units.constant("marginal_cost"),
            "standing_loss": units.constant("standing_loss"),
        }
    )
    return _in_range(units, table), inflow.clip(0), np.fmin(*shares).fillna(1.0)


def _stores(stores: Components, zones: pd.Series, reservoirs: pd.DataFrame) -> pd.DataFrame:
    """A store without links of its own may fill or empty within one step."""
    stores.lose_all_but(
        "e_min_pu", "e_max_pu", "e_initial", "e_cyclic", "e_set", "standing_loss", "marginal_cost"
    )
    # A store pays its cost on what it delivers and earns it on what it takes.
    text = "marginal_cost, which values its change of level, is left out."
    priced = stores.series("marginal_cost")
    stores.lose((priced.any() & ~stores.static["e_cyclic"]) | (priced.max() > priced.min()), text)
    size = stores.size("e_nom").replace(np.inf, AMPLE)
    bottom, top = stores.constant("e_min_pu") * size, stores.constant("e_max_pu") * size
    stores.lose(bottom < 0, "a level cannot be negative. The lowest is 0.")
    power = top / step_hours(stores.source.steps.time)
    table = pd.DataFrame(
        {
            "zone": stores.static["bus"].map(zones),
            "technology": stores.static["carrier"],
            "turbine_max": power,
            "pump_max": power,
            "energy_max": top,
            "min_level": bottom.clip(0),
            "turbine_efficiency": 1.0,
            "pump_efficiency": 1.0,
            "turbine_cost": 0.0,
            "standing_loss": stores.constant("standing_loss"),
        }
    )
    if reservoirs.empty:
        return table
    names = pd.Index([name for name in (*reservoirs["pump"], *reservoirs["turbine"]) if name])
    links = Components(stores.source, "Link", names)
    links.lose_all_but("p_max_pu", "efficiency", "marginal_cost", *COMMITMENT)
    limit = (links.size("p_nom") * links.constant("p_max_pu")).replace(np.inf, AMPLE)
    efficiency, cost = links.constant("efficiency"), links.constant("marginal_cost")
    for store, pump, turbine, _ in reservoirs.itertuples(index=False):
        into, out = efficiency.get(pump, 1.0), efficiency.get(turbine, 1.0)
        per_level = cost.get(turbine, 0.0) + (cost.get(pump, 0.0) / into if into else 0.0)
        machines = {
            "turbine_max": limit.get(turbine, 0.0) * out,
            "pump_max": limit.get(pump, 0.0),
            "turbine_efficiency": out,
            "pump_efficiency": into,
            "turbine_cost": per_level / out if out else 0.0,
        }
        table.loc[store, list(machines)] = list(machines.values())
    return _in_range(stores, table)


def _in_range(components: Components, table: pd.DataFrame) -> pd.DataFrame:
    components.lose(table["turbine_cost"] < 0, "marginal_cost cannot be negative. It is 0.")
    table["turbine_cost"] = table["turbine_cost"].clip(lower=0)
    for machine in ("turbine", "pump"):
        efficiency = table[f"{machine}_efficiency"]
        components.lose(efficiency > 1, "an efficiency cannot be above 1. It is 1.")
        table[f"{machine}_max"] = table[f"{machine}_max"].where(efficiency > 0, 0.0)
        table[f"{machine}_efficiency"] = efficiency.where((efficiency > 0) & (efficiency <= 1), 1.0)
    return table


def _set_level(components: Components, level: str) -> pd.Series:
    """The level that is prescribed for the end; NaN where it is open."""
    fixed, snapshot = components.series(f"{level}_set"), components.source.steps.snapshot
    text = f"{level}_set can only fix the last level. Earlier ones are left out."
    components.lose(fixed[snapshot < snapshot[-1]].notna().any(), text)
    return fixed.iloc[-1]


def _solve_if_small(source: Source) -> None:
    network = source.network
    kinds = ("Generator", "StorageUnit", "Store", "Link", "Line")
    count = sum(len(network.components[kind].static) for kind in kinds)
    if count * len(network.snapshots) <= SMALL:
        options = {"output_flag": False, "threads": 1, "mip_max_nodes": NODES}
        # Without a solution the levels follow a rule, of which the user is warned.
        with suppress(Exception):
            network.optimize(solver_name="highs", solver_options=options, log_to_console=False)


def _with_levels(
    components: Components, table: pd.DataFrame, level: str, cyclic: pd.Series, end: pd.Series
) -> pd.DataFrame:
    """A case fixes the first and the last level, which PyPSA may leave to the optimum."""
    time, bottom, top = components.source.steps.time, table["min_level"], table["energy_max"]
    step = step_hours(time)
    # PyPSA spares the initial level from the first step's standing loss.
    first = components.static[f"{level}_initial"] / (1 - table["standing_loss"]) ** step
    if components.source.network.is_solved or not components.store.dynamic[level].empty:
        end = end.fillna(components.series(level).iloc[-1].fillna(0.0))
    empty = first - table["turbine_max"] / table["turbine_efficiency"] * len(time) * step
    rule = "Solve the network first to take the optimal level, or edit storages.csv."
    unknown = end.isna() & (top > 0)
    components.note(unknown & cyclic, f"its cycle begins and ends half full. {rule}")
    components.note(unknown & ~cyclic, f"its last level is the lowest it can reach. {rule}")
    end = end.fillna(((bottom + top) / 2).where(cyclic, empty)).clip(bottom, top)
    return table.assign(initial_level=first.mask(cyclic, end).clip(bottom, top), final_level=end)
