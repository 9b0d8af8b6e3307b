"""Thermal units that answer prices on or off, by the chosen unit solver: equation (9)."""

from concurrent.futures import ThreadPoolExecutor

from intrada.market.balances import RESERVES, Balances
from intrada.market.iteration import Market
from intrada.market.participants.base import Participant, Sweep
from intrada.market.participants.units.fleet import zone_prices
from intrada.settings.market import MarketSettings
from intrada.system import States
from intrada.thermal.problem import Tolerance, unit_of
from intrada.thermal.solvers import unit_solver


class UnitAnswers(Participant):
    """Holds a solver per unit, since each keeps its model from one set of prices to the next."""

    def __init__(self, market: Market, settings: MarketSettings) -> None:
        super().__init__(market.system, market.nodes)
        fleet, self.settings, self.threads = market.system.fleet, settings, market.units.threads
        self.units = [unit_of(fleet, index) for index in range(len(fleet.zone))]
        self.solvers = [unit_solver(settings.unit_solver, settings.benders) for _ in self.units]
        self.counts = dict.fromkeys(("unit_limits_hit", "unit_solves", "handed_to_closed"), 0.0)
        self.answer, self.value = self.nodes.zeros(), 0.0  # output and day-ahead sales; objective
        self.direction = self.nodes.zeros()  # the supply that the price step sees

    def ask(self, price: Balances) -> list[States]:
        """Every unit's commitment by scenario and hour. Sets `answer` and `value`."""
        settings, zones, prices = (
            self.settings,
            self.system.fleet.zone,
            zone_prices(self.nodes, price),
        )
        tolerance = Tolerance(settings.abs_tol / self.system.step_hours, settings.rel_tol)
        with ThreadPoolExecutor(self.threads) as pool:
            jobs = self.solvers, self.units, (prices[zone] for zone in zones)
            schedules = list(pool.map(lambda solve, unit, at: solve(unit, at, tolerance), *jobs))
        self.answer, self.value = self.nodes.zeros(), 0.0
        for unit, zone, schedule in zip(self.units, zones, schedules, strict=True):
            self.answer.energy[self.nodes.of_zone(zone)] += schedule.output
            self.answer.day_ahead[zone] += schedule.day_ahead
            for total, held in zip(
                self.answer[2:], (schedule.reserve_up, schedule.reserve_down), strict=True
            ):
                if held is not None:
                    total[self.nodes.of_zone(zone)] += held
            self.value += schedule.objective / (1 + unit.beta)  # (12) counts a sure euro so often
        own_name = "benders-multi" if settings.unit_solver == "hybrid" else settings.unit_solver
        self.counts["unit_limits_hit"] += sum(not schedule.converged for schedule in schedules)
        self.counts["unit_solves"] += len(schedules)
        self.counts["handed_to_closed"] = sum(schedule.solver != own_name for schedule in schedules)
        return [schedule.commitment for schedule in schedules]

    def size_steps(self, sweep: Sweep) -> None:
        self.add_supply(sweep.steady)

    def add_supply(self, supply: Balances) -> None:
        for name in ("energy", *RESERVES):
            getattr(supply, name)[:] += getattr(self.direction, name)
