"""Balancing reserve: held back from every flexible plant, or bought in the market."""

import numpy as np
import pandas as pd

from intrada.inputs.hydro import listed_hydro
from intrada.sources.record import Record

TECHNOLOGIES = ["lignite", "oil_shale", "hard_coal", "ccgt"]
MOST_HELD_BACK = 0.1  # share of a plant's capacity
SMALLEST_PROVIDER = 300.0  # MW of a thermal unit
# The share of its power that a plant can move within minutes.
OFFERED = {"battery": 1.0, "pumped": 0.5, "reservoir": 0.3, "ccgt": 0.15, "thermal": 0.08}
COVER = 2.0  # times the need that a zone's providers offer at the least


def reserve_needs(record: Record, zones: list[str], share: float) -> pd.Series:
    """MW by zone: the published need, and at most this share of the peak load."""
    stated = record.needs.reindex(index=zones, columns=["reserve"])["reserve"].astype(float)
    return (share * record.load[zones].max()).clip(upper=stated.fillna(np.inf))


def held_back(record: Record, fleet: pd.DataFrame, needs: pd.Series) -> pd.Series:
    """The share of their capacity that each zone's flexible plants hold back."""
    zones = list(needs.index)
    flexible = fleet[fleet["technology"].isin(TECHNOLOGIES)]
    thermal = flexible.groupby("zone")["capacity"].sum().reindex(zones, fill_value=0.0)
    hydro = listed_hydro(record, zones)[["reservoir_mw", "pumped_mw"]].sum(axis=1)
    return (needs / (thermal + hydro).clip(lower=1)).clip(upper=MOST_HELD_BACK).round(3)


def with_reserve_market(
    tables: dict[str, pd.DataFrame], needs: pd.Series
) -> dict[str, pd.DataFrame]:
    """A case's tables with these zones' needs, and with what each plant may hold.

    Small plants and loads hold reserve too, so the need shrinks where the large ones are few.
    """
    units, storages = tables["units"], tables["storages"]
    provides = units["technology"].isin(TECHNOLOGIES) & (units["p_max"] >= SMALLEST_PROVIDER)
    share = units["technology"].map(OFFERED).fillna(OFFERED["thermal"])
    thermal = (share * units["p_max"] * (provides & units["zone"].isin(needs.index))).round()
    stored = storages["technology"].map(OFFERED) * storages["turbine_max"]
    stored = (stored * storages["zone"].isin(needs.index)).round()
    running = tables["availability"].reindex(columns=units.index[thermal > 0], fill_value=1.0) > 0
    offered = (running * thermal[thermal > 0]).T.groupby(units["zone"]).sum().T
    offered = offered.reindex(columns=needs.index, fill_value=0.0)
    offered += stored.groupby(storages["zone"]).sum().reindex(needs.index, fill_value=0.0)
    need = (offered / COVER).clip(upper=needs, axis=1).round()
    return tables | {
        "units": units.assign(reserve_max=thermal),
        "storages": storages.assign(reserve_max=stored),
        **dict.fromkeys(["reserve_up", "reserve_down"], need.loc[:, need.any()]),
    }
