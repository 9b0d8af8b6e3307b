"""What is paid and received in each zone, and what is generated there."""

import numpy as np
import pandas as pd

from intrada.case.model import Case
from intrada.result.folder import RESERVES
from intrada.result.outcome import Outcome, Quantities
from intrada.result.plants import Account, expected
from intrada.system import Floats, Ints, System


def zone_account(
    system: System, outcome: Outcome, consumers: Floats, unit_costs: Floats, storage_costs: Floats
) -> Account:
    """Prices are summed over time here; `zone_table` takes their means."""
    zones, ahead, later = system.zones, outcome.day_ahead, outcome.intraday
    price, traded = outcome.price_day_ahead, zones.intraday
    count = len(traded)
    load = zones.load - np.bincount(system.fleet.zone, consumers, count)[:, None]

    def total(day_ahead: Floats, intraday: Floats) -> Floats:
        return expected(system, traded, day_ahead, intraday).sum(axis=1)

    def intraday_total(values: Floats) -> Floats:
        return total(np.zeros_like(price), values)

    def revenue(day_ahead: Floats, intraday: Floats) -> Floats:
        change = intraday - day_ahead[traded, None]
        return (price * day_ahead).sum(axis=1) + intraday_total(outcome.price_intraday * change)

    spread = outcome.price_intraday - price[traded, None]
    account = {
        "price_day_ahead": price.sum(axis=1),
        "price_intraday": np.where(traded, intraday_total(outcome.price_intraday), np.nan),
        "risk_premium": np.where(traded, -intraday_total(spread), np.nan),
        "balancing_cost": intraday_total(spread * zones.forecast_error),
        "load": load.sum(axis=1),
        "feed_in": zones.feed_in.sum(axis=1),
        "curtailed": total(ahead.curtailed, later.curtailed),
        "unserved": total(ahead.unserved, later.unserved),
        "surplus": total(ahead.surplus, later.surplus),
        "curtailment_cost": _curtailment_cost(system, ahead, later),
        "load_payment": (price * load).sum(axis=1),
        "error_payment": intraday_total(outcome.price_intraday * zones.forecast_error),
        "feed_in_revenue": revenue(
            zones.feed_in - ahead.curtailed, zones.feed_in[traded, None] - later.curtailed
        ),
        "imbalance_revenue": revenue(
            ahead.unserved - ahead.surplus, later.unserved - later.surplus
        ),
    }
    account |= _trade(system, outcome) | _reserves(system, outcome)
    penalties = system.penalties
    cost = (
        np.bincount(system.fleet.zone, unit_costs, count)
        + np.bincount(system.storages.zone, storage_costs, count)
        + account["curtailment_cost"]
        + penalties.unserved * account["unserved"]
        + penalties.surplus * account["surplus"]
        + penalties.missing_reserve * sum(account[f"missing_{name}"] for name in RESERVES)
    )
    return {"expected_cost": cost} | account


def zone_table(case: Case, account: Account, plants: pd.DataFrame) -> pd.DataFrame:
    """A row per zone."""
    table = pd.DataFrame(account, pd.Index(case.zones, name="zone"))
    means = [name for name in table if name.startswith("price_") or name == "risk_premium"]
    table[means] /= len(case.time) * case.step_hours
    for name in RESERVES:
        table[f"price_{name}"] = table[f"price_{name}"].where(table[name] > 0)
    sums = plants.groupby("zone").sum(numeric_only=True).reindex(table.index, fill_value=0.0)
    table["plant_revenue"] = sums["revenue_day_ahead"] + sums["revenue_intraday"]
    table["reserve_revenue"] = sums["revenue_reserve"]
    table["emissions"] = sums["emissions"]
    return table


class Generation:
    """Expected MW by hour, zone and fuel; by technology if the case names no fuels."""

    def __init__(self, case: Case) -> None:
        self._zones = case.zones
        fuels = case.units["fuel" if (case.units["fuel"] != "other").any() else "technology"]
        self._fuels = fuels.mask(case.units["flexible_load"], "flexible_load")
        self._kinds = case.storages["technology"]
        names = [*sorted(set(self._fuels)), *sorted(set(self._kinds)), "pumping", "feed_in"]
        self.sources = list(dict.fromkeys(names))

    def of(self, system: System, outcome: Outcome, consumers: Floats) -> Floats:
        """(source, zone, hour). Pumping and flexible loads are negative."""
        ahead, later, zones = outcome.day_ahead, outcome.intraday, system.zones
        values = np.zeros((len(self.sources), len(self._zones), system.hours))
        source = pd.Index(self.sources).get_indexer
        output = expected(system, system.intraday_units, ahead.output, later.output)
        np.add.at(values, (source(self._fuels), system.fleet.zone), output - consumers[:, None])
        traded, zone = system.intraday_storages, system.storages.zone
        turbine = expected(system, traded, ahead.turbine, later.turbine)
        np.add.at(values, (source(self._kinds), zone), turbine)
        pump = expected(system, traded, ahead.pump, later.pump)
        np.add.at(values[self.sources.index("pumping")], zone, -pump)
        lost = expected(
            system, zones.intraday, ahead.curtailed, later.curtailed - zones.feed_in_error
        )
        values[self.sources.index("feed_in")] += zones.feed_in - lost
        return values


def _curtailment_cost(system: System, ahead: Quantities, later: Quantities) -> Floats:
    zones, traded = system.zones, system.zones.intraday
    there = np.maximum(zones.feed_in[traded, None] + zones.feed_in_error, 0.0)
    cost, below = np.zeros(len(traded)), np.zeros_like(zones.feed_in)
    for share, price in zip(
        zones.curtailment_share.swapaxes(0, 1), zones.curtailment_cost.T, strict=True
    ):
        used = np.clip(ahead.curtailed - below * zones.feed_in, 0, share * zones.feed_in)
        used_later = np.clip(
            later.curtailed - below[traded, None] * there, 0, share[traded, None] * there
        )
        cost += price * expected(system, traded, used, used_later).sum(axis=1)
        below += share
    return cost


def _reserves(system: System, outcome: Outcome) -> Account:
    account: dict[str, Floats] = {}
    for name in RESERVES:
        price = missing = np.zeros_like(system.zones.load)
        if (reserve := getattr(outcome, name)) is not None:
            price = reserve.price
            missing = expected(
                system, system.zones.intraday, reserve.day_ahead.missing, reserve.intraday.missing
            )
        account |= {name: getattr(system.zones, name), f"price_{name}": price}
        account[f"missing_{name}"] = missing
    return {name: values.sum(axis=1) for name, values in account.items()}


def _trade(system: System, outcome: Outcome) -> Account:
    """Each end of a line settles at its own price, and the two share the difference equally."""
    lines, traded = system.lines, system.intraday_lines
    flow, later = outcome.day_ahead.flow, outcome.intraday.flow
    market = np.cumsum(system.zones.intraday) - 1

    def value(zone: Ints) -> Floats:
        again = outcome.price_intraday[market[zone[traded]]] * (later - flow[traded, None])
        ahead = outcome.price_day_ahead[zone] * flow
        return (ahead + expected(system, traded, np.zeros_like(flow), again)).sum(axis=1)

    def by_zone(at_origin: Floats, at_destination: Floats) -> Floats:
        sums = np.zeros(len(market))
        np.add.at(sums, lines.from_zone, at_origin)
        np.add.at(sums, lines.to_zone, at_destination)
        return sums

    energy = expected(system, traded, flow, later).sum(axis=1)
    bought, sold = value(lines.from_zone), value(lines.to_zone)
    return {
        "net_exports": by_zone(energy, -energy),
        "import_payment": by_zone(-bought, sold),
        "congestion_rent": by_zone(sold - bought, sold - bought) / 2,
    }
