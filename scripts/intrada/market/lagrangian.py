"""The inner minimum of equation (8): units, storages, lines and curtailment at given prices."""

from collections import Counter
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from intrada.settings.market import MarketSettings
from intrada.storage.programme import storage_of
from intrada.storage.risk import schedule_storage
from intrada.system import Floats, States, System
from intrada.thermal.problem import Prices, Tolerance, unit_of
from intrada.thermal.solvers import unit_solver


@dataclass
class Imbalance:
    """Demand less supply, which is a subgradient of the Lagrangian, and the Lagrangian's value."""

    prices: Sequence[Prices]  # by zone
    day_ahead: Floats  # (6), by zone and hour
    intraday: list[Floats]  # (7), by zone; each by scenario and hour
    value: float = 0.0

    def supply(self, zone: int, sale: Floats, output: Floats, objective: float) -> None:
        self.day_ahead[zone] -= sale
        self.intraday[zone] -= output - sale
        self.value += objective

    def trade(self, zone: int, sale: Floats, output: Floats, cost: float = 0.0) -> None:
        """Supply by a risk-neutral party, whose objective is its cost less its expected revenue."""
        day_ahead, intraday, probability = self.prices[zone][:3]
        revenue = day_ahead @ sale + probability @ (intraday * (output - sale)).sum(axis=1)
        self.supply(zone, sale, output, cost - revenue)


class Lagrangian:
    """Holds a solver per unit, since each keeps its model from one set of prices to the next."""

    def __init__(self, system: System, settings: MarketSettings, pool: Executor) -> None:
        self.system, self.pool = system, pool
        self.solver_name = settings.unit_solver
        self.tolerance = Tolerance(settings.abs_tol, settings.rel_tol)
        self.units = [unit_of(system.fleet, index) for index in range(len(system.fleet.zone))]
        self.solvers = [unit_solver(settings.unit_solver, settings.benders) for _ in self.units]
        self.commitments: list[States] = []  # of the last evaluation; by unit, (scenario, hour)
        self.counts: Counter[str] = Counter()

    def __call__(self, prices: Sequence[Prices]) -> Imbalance:
        zones = self.system.zones
        intraday = [np.zeros_like(zone.intraday) for zone in prices]
        imbalance = Imbalance(prices, np.zeros_like(zones.load), intraday)
        errors = iter(zones.forecast_error)
        for zone, demand in enumerate(zones.load - zones.feed_in):
            error = next(errors) if zones.intraday[zone] else 0.0
            imbalance.trade(zone, -demand, -(demand + error))
        self._add_units(imbalance)
        self._add_storages(imbalance)
        self._add_lines(imbalance)
        self._add_curtailment(imbalance)
        return imbalance

    def _add_units(self, imbalance: Imbalance) -> None:
        zones = self.system.fleet.zone
        schedules = self.pool.map(
            lambda solver, unit, zone: solver(unit, imbalance.prices[zone], self.tolerance),
            self.solvers,
            self.units,
            zones,
        )
        own_name = "benders-multi" if self.solver_name == "hybrid" else self.solver_name
        self.commitments, handed_over = [], 0
        for unit, zone, schedule in zip(self.units, zones, schedules, strict=True):
            # Equation (12) counts a sure euro 1 + beta times.
            objective = schedule.objective / (1 + unit.beta)
            imbalance.supply(zone, schedule.day_ahead, schedule.output, objective)
            self.commitments.append(schedule.commitment)
            handed_over += schedule.solver != own_name
            self.counts["unit_limits_hit"] += not schedule.converged
        self.counts["unit_solves"] += len(self.units)
        self.counts["handed_to_closed"] = handed_over

    def _add_storages(self, imbalance: Imbalance) -> None:
        storages = self.system.storages
        for index, zone in enumerate(storages.zone):
            alpha, beta = storages.alpha[index], storages.beta[index]
            plan = schedule_storage(
                storage_of(storages, index), imbalance.prices[zone], alpha, beta
            )
            sale = plan.day_ahead_turbine - plan.day_ahead_pump
            imbalance.supply(zone, sale, plan.turbine - plan.pump, plan.objective / (1 + beta))

    def _add_lines(self, imbalance: Imbalance) -> None:
        """Market coupling: a line is full where it earns a price difference, and else empty."""
        lines, traded_again = self.system.lines, self.system.intraday_lines
        # An unlimited line carries no more than the system could use.
        zones, storages = self.system.zones, self.system.storages
        ample = (np.abs(zones.load) + zones.feed_in).sum(axis=0) + storages.pump_max.sum()
        ample += np.abs(zones.forecast_error).max(axis=1, initial=0.0).sum(axis=0)
        for line, capacity in enumerate(np.minimum(lines.capacity, ample)):
            source, sink = lines.from_zone[line], lines.to_zone[line]
            bought, sold = imbalance.prices[source], imbalance.prices[sink]
            spread = sold.day_ahead - bought.day_ahead
            if traded_again[line]:
                later = sold.intraday - bought.intraday
                ahead = capacity * (spread > sold.probability @ later)
                physical = capacity * (later > 0)
            else:
                ahead = physical = capacity * (spread > 0)
            imbalance.trade(source, -ahead, -physical)
            imbalance.trade(sink, ahead, physical)

    def _add_curtailment(self, imbalance: Imbalance) -> None:
        """In each market, a step of feed-in withdraws where the price is below its bid."""
        zones = self.system.zones
        for zone, (day_ahead, intraday, probability, *_) in enumerate(imbalance.prices):
            steps = zip(zones.curtailment_share[zone], zones.curtailment_cost[zone], strict=True)
            for share, cost in steps:
                size = share * zones.feed_in[zone]
                ahead, physical = size * (day_ahead < -cost), size * (intraday < -cost)
                imbalance.trade(zone, -ahead, -physical, cost * probability @ physical.sum(axis=1))
