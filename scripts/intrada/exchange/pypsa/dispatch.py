"""A result's prices and dispatch as the solution of an exported network."""

from typing import Any

import numpy as np
import pandas as pd

from intrada.case.arrays import to_system
from intrada.case.model import Case
from intrada.errors import InputError
from intrada.exchange.pypsa.library import CURTAILMENT, FEED_IN, SURPLUS, UNSERVED
from intrada.exchange.pypsa.network import priced_steps, zone_generator
from intrada.result.read import Result


def add_dispatch(network: Any, case: Case, result: Result) -> None:
    """The day-ahead schedule, which is the one that meets the network's load."""
    if result.summary.get("kind") != "market":
        raise InputError(
            f"{result.folder}: is no cleared market. Give a result of `intrada solve`."
        )

    def table(name: str, columns: Any) -> pd.DataFrame:
        frame = result.table(name)
        if not frame.index.equals(case.time) or set(frame.columns) != set(columns):
            raise InputError(
                f"{result.folder}: its table {name} has other steps or names than the case. Give "
                "the case from which the result was made."
            )
        return frame[list(columns)]

    def put(kind: str, **series: pd.DataFrame) -> None:
        for name, frame in series.items():
            frame = frame.set_axis(network.snapshots).rename_axis(columns="name")
            network.components[kind].dynamic[name] = frame.astype(float)

    output = table("output_day_ahead", case.units.index)
    zones = {
        name: table(f"{name}_day_ahead", case.zones) for name in ("curtailed", UNSERVED, SURPLUS)
    }
    turbine, pump, spill, level = (
        _physical(result, name, table(f"{name}_day_ahead", case.storages.index))
        if name in ("spill", "level")
        else table(f"{name}_day_ahead", case.storages.index)
        for name in ("turbine", "pump", "spill", "level")
    )
    flow = table("flow_day_ahead", case.lines.index)
    generators = network.generators
    power = pd.concat([output, _zone_generators(case, zones)], axis=1)[generators.index]
    committed = generators.index[generators["committable"]]
    status = (output[committed] > 0).astype(float)
    status.update(result.commitment.astype(float))
    first = (generators.loc[committed, "up_time_before"] > 0).astype(float)
    change = status - status.shift().fillna(first)
    put("Generator", p=power, status=status, start_up=change.clip(0), shut_down=(-change).clip(0))
    put("StorageUnit", p=turbine - pump, p_dispatch=turbine, p_store=pump, spill=spill)
    put("StorageUnit", state_of_charge=level - case.storages["min_level"])
    put("Link", p=flow, p0=flow, p1=-flow)
    put("Load", p=case.load)
    put("Bus", marginal_price=table("prices_day_ahead", case.zones))
    for static in (generators, network.storage_units, network.links):
        static["p_nom_opt"] = static["p_nom"]


def _physical(result: Result, name: str, day_ahead: pd.DataFrame) -> pd.DataFrame:
    """In an intraday zone only the scenarios have levels and spill, so their mean stands in."""
    intraday = result.table(f"{name}_intraday")
    if intraday.columns.empty:
        return day_ahead
    weights = intraday.index.get_level_values("scenario").map(result.summary["probabilities"])
    mean = intraday.mul(np.asarray(weights), axis=0).groupby("time").sum()
    return day_ahead.assign(**dict(mean.items()))


def _zone_generators(case: Case, zones: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """Curtailment takes the cheapest steps first."""
    system = to_system(case, 0.0, 0.0)
    sizes = system.zones.curtailment_share * system.zones.feed_in[:, None]
    below = np.cumsum(sizes, axis=1) - sizes
    curtailed = zones["curtailed"].to_numpy().T
    priced = np.clip(curtailed[:, None] - below, 0, priced_steps(system))
    roles = {FEED_IN: system.zones.feed_in - curtailed + priced.sum(axis=1)}
    roles |= {f"{CURTAILMENT} {step + 1}": priced[:, step] for step in range(priced.shape[1])}
    roles |= {role: zones[role].to_numpy().T for role in (UNSERVED, SURPLUS)}
    columns = {
        zone_generator(case, zone, role): values[at]
        for role, values in roles.items()
        for at, zone in enumerate(case.zones)
    }
    return pd.DataFrame(columns, case.time)
