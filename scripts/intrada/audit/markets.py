"""The rules of the market: lines, curtailment, prices and the balances (6) and (7)."""

import numpy as np

from intrada.audit.findings import Log
from intrada.audit.money import Position
from intrada.audit.stored import Stored, column, hourly
from intrada.case.model import Case

# Stated here again on purpose: a slip in the solvers' constants must not pass the audit.
UNSERVED_COST, SURPLUS_COST = 3000.0, 500.0


class Balances:
    """Supply by zone, as (1, scenario, hour)."""

    def __init__(self, case: Case, stored: Stored, log: Log) -> None:
        self._case, self._stored, self._log = case, stored, log
        hours, count = len(case.time), len(case.scenarios)
        self._supply = {
            "day_ahead": {zone: np.zeros((1, 1, hours)) for zone in case.zones},
            "intraday": {zone: np.zeros((1, count, hours)) for zone in case.intraday_zones},
        }
        self.cost = 0.0  # of curtailment, unserved energy and surplus
        self.unserved = 0.0

    def add(self, position: Position) -> None:
        self._deliver(position.zone, position.sale.sum(axis=0), position.physical.sum(axis=0))

    def check(self) -> None:
        """To be called once every unit and storage is added."""
        self._add_flows()
        for market, supplies in self._supply.items():
            for zone, supply in supplies.items():
                self._check_zone(zone, market, supply)

    def _deliver(self, zone: str, day_ahead: np.ndarray, physical: np.ndarray) -> None:
        self._supply["day_ahead"][zone] += day_ahead
        if zone in self._supply["intraday"]:
            self._supply["intraday"][zone] += physical

    def _add_flows(self) -> None:
        case = self._case
        for name, origin, destination in case.lines[["from_zone", "to_zone"]].itertuples():
            capacity = hourly(case.capacity, [name], column(case.lines.loc[[name]], "capacity"))
            again = {origin, destination} <= set(case.intraday_zones)
            flows = []
            for table in ("flow_day_ahead", "flow_intraday")[: 1 + again]:
                flows.append(self._stored.values(table, [name]))
                self._log.within("flow", [name], flows[-1], 0.0, capacity, table)
            self._deliver(destination, flows[0], flows[-1])
            self._deliver(origin, -flows[0], -flows[-1])

    def _check_zone(self, zone: str, market: str, supply: np.ndarray) -> None:
        case, log, names = self._case, self._log, [zone]
        price, curtailed, unserved, surplus = (
            self._stored.values(f"{name}_{market}", names)
            for name in ("prices", "curtailed", "unserved", "surplus")
        )
        load, feed_in = case.load[zone].to_numpy(), case.feed_in[zone].to_numpy()
        if market == "intraday":
            load = load + case.forecast_errors[zone].to_numpy().reshape(len(load), -1).T
        log.within(
            "price", names, price, -SURPLUS_COST, UNSERVED_COST, f"prices_{market}", "EUR/MWh"
        )
        log.within("curtailment", names, curtailed, 0.0, feed_in, f"curtailed_{market}")
        log.within("unserved", names, unserved, 0.0, np.inf, f"unserved_{market}")
        log.within("surplus", names, surplus, 0.0, np.inf, f"surplus_{market}")
        error = np.abs(supply + feed_in - curtailed + unserved - surplus - load)
        log.at_most(f"balance_{market}", names, error, "supply and demand are {} MW apart")
        if market == "intraday" or zone not in case.intraday_zones:
            weights = case.scenarios.to_numpy() if market == "intraday" else np.ones(1)
            cost = UNSERVED_COST * unserved + SURPLUS_COST * surplus
            cost += self._curtailment_cost(zone, curtailed, feed_in)
            self.cost += float(cost[0].sum(axis=1) @ weights)
            self.unserved += float(unserved[0].sum(axis=1) @ weights)

    def _curtailment_cost(
        self, zone: str, curtailed: np.ndarray, feed_in: np.ndarray
    ) -> np.ndarray:
        """The cheapest steps are curtailed first. Feed-in outside the steps is free."""
        steps = self._case.curtailment[self._case.curtailment["zone"] == zone]
        free = (0.0, max(1 - steps["share"].sum(), 0.0))
        cost, left = np.zeros_like(curtailed), curtailed
        for price, share in sorted([free, *zip(steps["cost"], steps["share"], strict=True)]):
            taken = np.minimum(left, share * feed_in)
            cost, left = cost + price * taken, left - taken
        return cost
