"""What each unit and storage earns."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from intrada.case.model import Case
from intrada.result.folder import RESERVES
from intrada.result.outcome import Outcome
from intrada.result.starts import KINDS, Starts
from intrada.system import Fleet, Floats, Ints, System

Account = dict[str, Floats]  # by asset or zone, in the solvers' units; adds up over slices

COSTS = ["fuel_cost", "no_load_cost", "start_cost", "turbine_cost"]
REVENUES = ["revenue_day_ahead", "revenue_intraday", "revenue_reserve"]
MONEY = [*REVENUES, "consumption_value", *COSTS, "margin"]
RISK = ["margin_spread", "margin_cvar", "lost_opportunity_cost"]
ENERGY = ["generation", "consumption", "sold_day_ahead", "bought_day_ahead"]
ENERGY += ["sold_intraday", "bought_intraday"]
SUMS = ["capacity", "objective", *MONEY, *RISK, "starts", *ENERGY, *RESERVES, "emissions"]


class Trades(NamedTuple):
    """Net sales. `physical` holds only the assets of intraday zones."""

    owners: str  # "units" or "storages"
    zone: Ints
    day_ahead: Floats  # (asset, hour)
    physical: Floats  # (asset, scenario, hour)
    offset: Floats  # (asset,): what a flexible load would buy before any of these sales


def cvar(losses: Floats, probability: Floats, alpha: Floats) -> Floats:
    """The mean of the worst 1 - alpha of probability, for each row of (asset, scenario)."""
    worst_first = np.argsort(-losses, axis=1)
    tail = 1 - alpha[:, None]
    mass = np.minimum(np.cumsum(probability[worst_first], axis=1), tail)
    weights = np.diff(mass, axis=1, prepend=0.0) / tail
    return np.sum(weights * np.take_along_axis(losses, worst_first, axis=1), axis=1)


def unit_account(system: System, outcome: Outcome, starts: Starts, consumers: Floats) -> Account:
    """`consumers` is p_max for a flexible load, and 0 for any other unit."""
    fleet, traded = system.fleet, system.intraday_units
    probability = system.zones.probability
    sale, output = outcome.day_ahead.output, outcome.intraday.output
    fuel = _fuel(fleet, slice(None), sale[:, None]) * np.ones(len(probability))
    on_hours = _by_scenario(outcome.commitment.sum(axis=1), system)
    if traded.any():
        fuel[traded] = _fuel(fleet, traded, output)
    if fleet.intraday_start.any():
        on_hours[fleet.intraday_start] = outcome.commitment_intraday.sum(axis=2)
    no_load = on_hours * fleet.no_load_cost[:, None]
    trades = Trades("units", fleet.zone, sale, output, consumers)
    account = _account(
        system, outcome, trades, fuel + no_load + starts.cost, fleet.alpha, fleet.beta
    )
    account |= {
        "fuel_cost": fuel @ probability,
        "no_load_cost": no_load @ probability,
        "start_cost": starts.cost @ probability,
        "on_hours": on_hours @ probability,
        "generation": expected(system, traded, sale, output).sum(axis=1),
        "sold_day_ahead": sale.sum(axis=1),
    }
    cost = account["fuel_cost"] + account["no_load_cost"] + account["start_cost"]
    # Demand that is flexible counts only by what it makes others produce.
    account["cost"] = np.where(consumers > 0, 0.0, cost)
    account["forgone_value"] = cost - account["cost"]
    return _as_consumers(account, consumers, system, outcome)


def storage_account(system: System, outcome: Outcome) -> Account:
    storages, traded = system.storages, system.intraday_storages
    ahead, later = outcome.day_ahead, outcome.intraday
    sales = ahead.turbine - ahead.pump, later.turbine - later.pump
    trades = Trades("storages", storages.zone, *sales, np.zeros(len(traded)))
    wear = _by_scenario(ahead.turbine.sum(axis=1), system)
    if traded.any():
        wear[traded] = later.turbine.sum(axis=2)
    wear *= storages.turbine_cost[:, None]
    return _account(system, outcome, trades, wear, storages.alpha, storages.beta) | {
        **dict.fromkeys(("turbine_cost", "cost"), wear @ system.zones.probability),
        "generation": expected(system, traded, ahead.turbine, later.turbine).sum(axis=1),
        "consumption": expected(system, traded, ahead.pump, later.pump).sum(axis=1),
        "sold_day_ahead": ahead.turbine.sum(axis=1),
        "bought_day_ahead": ahead.pump.sum(axis=1),
    }


def expected(system: System, traded: np.ndarray, day_ahead: Floats, intraday: Floats) -> Floats:
    """The expected physical value by (asset, hour)."""
    values = np.array(day_ahead, dtype=np.float64)
    if traded.any():
        values[traded] = np.einsum("ast,s->at", intraday, system.zones.probability)
    return values


def plant_table(case: Case, units: Account, storages: Account) -> pd.DataFrame:
    """A row per unit and storage."""
    consumer = case.units["flexible_load"]
    thermal = case.units[["zone", "technology", "fuel"]].assign(
        kind=np.where(consumer, "flexible_load", "thermal"), capacity=case.units["p_max"], **units
    )
    thermal["starts"] = sum(thermal[f"starts_{kind}"] for kind in KINDS)
    emissions = (
        thermal["generation"] * case.units["emission_factor"]
        + thermal["on_hours"] * case.units["no_load_emissions"]
        + sum(thermal[f"starts_{kind}"] * case.units[f"start_emissions_{kind}"] for kind in KINDS)
    )
    thermal["emissions"] = emissions.mask(consumer, 0.0)
    stored = case.storages[["zone", "technology"]].assign(
        fuel="", kind="storage", capacity=case.storages["turbine_max"], **storages
    )
    labels = ["kind", "zone", "technology", "fuel"]
    parts = [part.reindex(columns=[*labels, *SUMS], fill_value=0.0) for part in (thermal, stored)]
    return _with_ratios(pd.concat(parts))


def technology_table(plants: pd.DataFrame) -> pd.DataFrame:
    """A row per zone and technology. `margin_cvar` is the sum of the plants' own."""
    groups = plants.groupby(["zone", "kind", "technology"])
    sums = groups[SUMS].sum(min_count=1)
    sums.insert(0, "plants", groups.size())
    return _with_ratios(sums.reset_index())


def _with_ratios(table: pd.DataFrame) -> pd.DataFrame:
    consumer = table["kind"] == "flexible_load"
    energy = table["generation"].mask(consumer, table["consumption"])
    ahead = table["sold_day_ahead"].mask(consumer, table["bought_day_ahead"])
    return table.assign(
        full_load_hours=energy / table["capacity"].where(table["capacity"] > 0),
        share_day_ahead=ahead / energy.where(energy > 1e-6),
    )


def _by_scenario(values: np.ndarray, system: System) -> Floats:
    return np.outer(values, np.ones(len(system.zones.probability)))


def _fuel(fleet: Fleet, units: np.ndarray | slice, output: Floats) -> Floats:
    """The cost of (unit, scenario, hour) output by (unit, scenario), with the cost steps."""
    fuel = np.einsum("ut,ust->us", fleet.marginal_cost[units], output)
    for above, extra in zip(fleet.step_above[units].T, fleet.step_cost[units].T, strict=True):
        fuel += extra[:, None] * np.maximum(output - above[:, None, None], 0.0).sum(axis=2)
    return fuel


def _reserves(system: System, outcome: Outcome, trades: Trades) -> tuple[Floats, Account]:
    """The revenue by (asset, scenario) at the reported prices, and what is held on average."""
    traded = system.zones.intraday[trades.zone]
    revenue = _by_scenario(np.zeros(len(traded)), system)
    held = dict.fromkeys(RESERVES, np.zeros(len(traded)))
    for name in RESERVES:
        if (reserve := getattr(outcome, name)) is not None:
            price = reserve.price[trades.zone]
            ahead, later = (getattr(part, trades.owners) for part in reserve[1:])
            revenue[~traded] += (price * ahead)[~traded].sum(axis=1, keepdims=True)
            if traded.any():
                revenue[traded] += np.einsum("at,ast->as", price[traded], later)
            held[name] = expected(system, traded, ahead, later).sum(axis=1)
    return revenue, held


def _account(
    system: System, outcome: Outcome, trades: Trades, costs: Floats, alpha: Floats, beta: Floats
) -> Account:
    """Equations (10) and (12), from net sales and the costs by (asset, scenario).

    `margins` alone keeps the scenarios apart.
    """
    probability, intraday = system.zones.probability, system.zones.intraday
    ahead = np.einsum("at,at->a", outcome.price_day_ahead[trades.zone], trades.day_ahead)
    later, sold, bought, spread = (np.zeros_like(costs) for _ in range(4))
    traded = np.flatnonzero(intraday[trades.zone])
    for market, zone in enumerate(np.flatnonzero(intraday)):
        here = trades.zone[traded] == zone
        if here.any():
            assets = traded[here]
            change = trades.physical[here] - trades.day_ahead[assets, None]
            later[assets] = np.einsum("ast,st->as", change, outcome.price_intraday[market])
            sold[assets] = np.maximum(change, 0).sum(axis=2)
            bought[assets] = np.maximum(-change, 0).sum(axis=2)
            sale = (trades.day_ahead[assets] - trades.offset[assets, None])[:, None]
            undone = sale - np.clip(sale + change, np.minimum(sale, 0), np.maximum(sale, 0))
            premium = outcome.price_day_ahead[zone] - outcome.price_intraday[market]
            spread[assets] = np.einsum("ast,st->as", undone, premium)
    reserve, held = _reserves(system, outcome, trades)
    loss = costs - ahead[:, None] - later - reserve
    tail = cvar(loss, probability, alpha)
    return held | {
        "objective": loss @ probability + beta * tail,
        "revenue_day_ahead": ahead,
        "revenue_intraday": later @ probability,
        "revenue_reserve": reserve @ probability,
        "margin": -loss @ probability,
        "margins": -loss,
        "margin_spread": spread @ probability,
        "margin_cvar": -tail,
        "sold_intraday": sold @ probability,
        "bought_intraday": bought @ probability,
    }


def _as_consumers(account: Account, size: Floats, system: System, outcome: Outcome) -> Account:
    """The market sees a flexible load buy `size` and sell back; its owner buys the difference."""
    consumer, fleet = size > 0, system.fleet
    bill = size * outcome.price_day_ahead.sum(axis=1)[fleet.zone]
    idle = np.broadcast_to(size[:, None, None], (len(size), 1, system.hours))
    worth = _fuel(fleet, slice(None), idle)[:, 0]
    account["revenue_day_ahead"] = account["revenue_day_ahead"] - bill
    for name in ("margin", "margin_cvar"):
        account[name] = account[name] + worth - bill
    account["margins"] = account["margins"] + (worth - bill)[:, None]
    for name, forgone, whole in (
        ("consumption_value", "fuel_cost", worth),
        ("consumption", "generation", size * system.hours),
        ("bought_day_ahead", "sold_day_ahead", size * system.hours),
    ):
        account[name] = np.where(consumer, whole - account[forgone], 0.0)
        account[forgone] = np.where(consumer, 0.0, account[forgone])
    return account
