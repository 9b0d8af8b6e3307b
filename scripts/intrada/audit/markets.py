"""The rules of the market: lines, curtailment, prices, reserves and the balances (6) and (7)."""

import numpy as np

from intrada.audit.feed_in import available, curtailment_cost
from intrada.audit.findings import Log
from intrada.audit.money import Position
from intrada.audit.solved import RESERVES, Solved
from intrada.audit.stored import Stored, by_scenario, column, hourly, weights
from intrada.audit.ties import check_circles


class Balances:
    """Supply and reserves by zone, as (1, scenario, step)."""

    def __init__(self, solved: Solved, stored: Stored, log: Log) -> None:
        case = solved.case
        self._solved, self._case, self._stored, self._log = solved, case, stored, log
        steps, count = len(case.time), len(case.scenarios)
        self._supply = {
            "day_ahead": {zone: np.zeros((1, 1, steps)) for zone in case.zones},
            "intraday": {zone: np.zeros((1, count, steps)) for zone in case.intraday_zones},
        }
        self._held = {
            (name, zone): np.zeros((1, 1, steps))
            for name in RESERVES
            for zone in getattr(case, name)
        }
        self.cost = 0.0  # of curtailment, unserved energy, surplus and missing reserve
        self.unserved = self.missing_reserve = 0.0

    def add(self, position: Position) -> None:
        zone = position.zone
        self._deliver(zone, position.sale.sum(axis=0), position.physical.sum(axis=0))
        for name in RESERVES:
            if (name, zone) in self._held:
                self._held[name, zone] = self._held[name, zone] + getattr(position, name).sum(0)

    def check(self) -> None:
        """To be called once every unit and storage is added."""
        self._add_flows()
        for market, supplies in self._supply.items():
            for zone, supply in supplies.items():
                self._check_zone(zone, market, supply)
        for (name, zone), held in self._held.items():
            self._check_reserve(name, zone, held)

    def _deliver(self, zone: str, day_ahead: np.ndarray, physical: np.ndarray) -> None:
        self._supply["day_ahead"][zone] += day_ahead
        if zone in self._supply["intraday"]:
            self._supply["intraday"][zone] += physical

    def _add_flows(self) -> None:
        case, log, lines = self._case, self._log, self._case.lines
        again = lines[["from_zone", "to_zone"]].isin(case.intraday_zones).all(axis=1).to_numpy()
        names, traded = list(lines.index), list(lines.index[again])
        capacity = hourly(case.capacity, names, column(lines, "capacity"))
        ahead = self._stored.values("flow_day_ahead", names)
        later = self._stored.values("flow_intraday", traded)
        log.within("flow", names, ahead, 0.0, capacity, "flow_day_ahead")
        log.within("flow", traded, later, 0.0, capacity[again], "flow_intraday")
        physical = dict(zip(traded, later, strict=True))
        for name, origin, destination, flow in zip(
            names, lines["from_zone"], lines["to_zone"], ahead, strict=True
        ):
            self._deliver(destination, flow, physical.get(name, flow))
            self._deliver(origin, -flow, -physical.get(name, flow))
        if not self._solved.first_format:
            check_circles(case, traded, ahead[again], "flow_day_ahead", log)
            check_circles(case, traded, later, "flow_intraday", log)
            # With a line that is not traded again, a circle can go only if all scenarios have it.
            ahead[again] = np.minimum(ahead[again], later.min(axis=1, keepdims=True))
            check_circles(case, names, ahead, "flow_day_ahead", log)

    def _check_zone(self, zone: str, market: str, supply: np.ndarray) -> None:
        case, log, names, intraday = self._case, self._log, [zone], market == "intraday"
        price, curtailed, unserved, surplus = (
            self._stored.values(f"{name}_{market}", names)
            for name in ("prices", "curtailed", "unserved", "surplus")
        )
        residual = hourly(case.load, names, 0.0) - hourly(case.feed_in, names, 0.0)
        if intraday:
            residual = residual + by_scenario(case, case.forecast_errors, zone)
        cap, floor = self._solved.unserved_cost, -self._solved.surplus_cost
        log.within("price", names, price, floor, cap, f"prices_{market}", "EUR/MWh")
        most = available(case, zone, intraday)
        log.within("curtailment", names, curtailed, 0.0, most, f"curtailed_{market}")
        log.within("unserved", names, unserved, 0.0, np.inf, f"unserved_{market}")
        log.within("surplus", names, surplus, 0.0, np.inf, f"surplus_{market}")
        error = np.abs(supply - curtailed + unserved - surplus - residual)
        log.at_most(f"balance_{market}", names, error, "supply and demand are {} MW apart")
        if intraday or zone not in case.intraday_zones:
            cost = curtailment_cost(case, zone, intraday, curtailed)
            self.cost += self._expected(zone, cost + cap * unserved - floor * surplus)
            self.unserved += self._expected(zone, unserved)

    def _check_reserve(self, name: str, zone: str, held: np.ndarray) -> None:
        case, log, names = self._case, self._log, [zone]
        table = f"missing_{name}_{'intraday' if zone in case.intraday_zones else 'day_ahead'}"
        missing, penalty = self._stored.values(table, names), self._solved.missing_reserve_cost
        price = self._stored.values(f"prices_{name}", names)
        log.within("price", names, price, 0.0, penalty, f"prices_{name}", "EUR per MW and hour")
        log.within("missing_reserve", names, missing, 0.0, np.inf, table)
        short = hourly(getattr(case, name), names, 0.0) - held - missing
        log.at_most(f"balance_{name}", names, short, "{} MW are neither held nor stated as missing")
        self.missing_reserve += self._expected(zone, missing)
        self.cost += penalty * self._expected(zone, missing)

    def _expected(self, zone: str, per_hour: np.ndarray) -> float:
        return self._case.step_hours * float(per_hour[0].sum(axis=1) @ weights(self._case, zone))
