"""Convex-hull prices from one LP that shares no code with the unit solvers or the price methods.

A unit is a network of its states: how long it has been on or off and, if its ramps can bind, its
latest output in every scenario. Schedules are the paths, so the flows of size 1 are their convex
hull. A finite set of outputs is enough, because all limits are bounds on outputs or on their
differences: at a vertex, each output is a limit plus whole ramps and reserves.

Storages, lines and penalties are linear already, and are taken from the closed MIP.
"""

import itertools
from collections.abc import Hashable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from intrada.errors import SolverError
from intrada.market.closed import state_system
from intrada.system import FORCED_OFF, FORCED_ON, NEVER, Fleet, Floats, Ints, System
from intrada.thermal.problem import Unit, unit_of

ROUNDING = 1e-6  # MW
MOST_OUTPUTS = 40  # per unit; ramps without a common measure would give no end of them
# MW that may be traded at the prices under test, in all. It must be too little to move a price.
PROBE = 1e-3

Entries = list[tuple[int, float]]  # a column's rows and coefficients


class Hull(NamedTuple):
    cost: float  # the greatest value of the dual function
    distance: float  # €/MWh: the largest difference from the nearest set of optimal duals


class _State(NamedTuple):
    """Before a period. A unit that is `on` runs in that period too."""

    on: bool
    since: float  # periods in this state, counted only as far as it matters
    outputs: tuple[float, ...] | None = None


class _Programme:
    """Equations that grow by columns, each at least 0."""

    def __init__(self, right: Floats) -> None:
        self.right, self.rows = list(right), dict[Hashable, int]()
        self.costs: list[float] = []
        self.entries: Entries = []
        self.starts = [0]

    def row(self, key: Hashable, right: float = 0.0) -> int:
        if key not in self.rows:
            self.rows[key] = len(self.right)
            self.right.append(right)
        return self.rows[key]

    def column(self, cost: float, entries: Entries) -> None:
        self.costs.append(cost)
        self.entries += entries
        self.starts.append(len(self.entries))


def hull_distance(system: System, prices: Mapping[str, Floats]) -> Hull:
    """Solve max L(λ) − PROBE × max |λ − prices|, where L is the dual function.

    L is piecewise linear, so for a small PROBE the answer is the optimal λ nearest to the prices.

    Args:
        system: The whole horizon.
        prices: By the name of a balance in the closed MIP, an array over (scenario, period). With
            ` mean` after the name, one over the periods that stands for the scenarios' mean.
    """
    fleet = system.fleet
    no_units: list[Any] = [values[:0] for values in fleet]
    model = state_system(system._replace(fleet=Fleet(*no_units)))
    data = model.matrices
    lp = _Programme(data.b)
    balances = {
        name: np.searchsorted(data.clabels, rows.labels.transpose("scenario", "hour").to_numpy())
        for name, rows in model.constraints.items()
        if name.startswith(("energy_", "reserve_"))
    }
    for row in np.flatnonzero(data.sense != "=").tolist():
        lp.column(0.0, [(row, 1.0 if data.sense[row] == "<" else -1.0)])
    for u, zone in enumerate(fleet.zone):
        probability = system.zones.probability if system.zones.intraday[zone] else np.ones(1)
        rows = [balances.get(f"{kind}_{zone}") for kind in ("energy", "reserve_up", "reserve_down")]
        every = list(range(len(probability)))
        for group in [[s] for s in every] if fleet.intraday_start[u] else [every]:
            own = [None if balance is None else balance[group] for balance in rows]
            _Network(lp, (u, group[0]), unit_of(fleet, u), probability[group], own).add()

    probe = lp.row("probe", PROBE)
    lp.column(0.0, [(probe, 1.0)])
    for name, price in prices.items():
        rows_ = balances[name.removesuffix(" mean")]
        weights = system.zones.probability if len(rows_) > 1 else np.ones(1)
        for place, sign in itertools.product(np.ndindex(price.shape), (1.0, -1.0)):
            weight = float(weights[place[0]]) if price.ndim == 2 else 1.0
            traded = [(row, sign) for row in np.atleast_1d(rows_[(..., *place)])]
            lp.column(sign * weight * price.item(place), [*traded, (probe, weight)])

    index, value = zip(*lp.entries, strict=True)
    added = sparse.csc_array((value, index, lp.starts), (len(lp.right), len(lp.costs)))
    given = sparse.csc_array(data.A)
    given.resize((len(lp.right), given.shape[1]))
    bounds = np.vstack([np.c_[data.lb, data.ub], np.full((len(lp.costs), 2), [0.0, np.inf])])
    matrix = sparse.hstack([given, added])
    found = linprog(np.r_[data.c, lp.costs], A_eq=matrix, b_eq=lp.right, bounds=bounds)
    if not found.success:
        raise SolverError(f"HiGHS stopped on the convex hull: {found.message}")
    distance = abs(found.eqlin.marginals[probe])
    return Hull(found.fun + PROBE * distance, distance)


class _Network:
    """One unit's states and moves, for the scenarios that share a commitment."""

    def __init__(
        self, lp: _Programme, key: Hashable, unit: Unit, weights: Floats, rows: list[Ints | None]
    ) -> None:
        self.lp, self.key, self.unit, self.weights, self.rows = lp, key, unit, weights, rows
        self.hours = len(unit.low)
        self.ramped = min(unit.ramp_up, unit.ramp_down) < unit.high.max() - unit.low.min()
        self.outputs = self._possible_outputs()
        times = (unit.min_down, unit.warm_after, unit.cold_after)
        self.longest_pause = max(time for time in times if time < NEVER)

    def add(self) -> None:
        lp, share = self.lp, self.weights.sum()
        source, states = lp.row((self.key, "source"), 1.0), {}
        for state, cost in self._initial_states():
            states[state] = lp.row((self.key, 0, state))
            lp.column(share * cost, [(source, 1.0), (states[state], -1.0)])
        for t in range(self.hours):
            later = {}
            for state, row in states.items():
                for after, cost, entries in self._moves(t, state):
                    if t + 1 < self.hours:
                        later[after] = lp.row((self.key, t + 1, after))
                        entries = [*entries, (later[after], -1.0)]
                    lp.column(cost, [(row, 1.0), *entries])
            states = later

    def _possible_outputs(self) -> list[float]:
        unit = self.unit
        limits = [unit.startup_limit, unit.shutdown_limit, *unit.step_above[unit.step_cost > 0]]
        limits += [unit.initial_output + unit.ramp_up, unit.initial_output - unit.ramp_down]
        moves = [unit.ramp_up, unit.ramp_down] * int(self.ramped)
        moves += [unit.reserve_max] * any(rows is not None for rows in self.rows[1:])
        least, most = unit.low.min() - ROUNDING, unit.high.max() + ROUNDING
        found, new = set[float](), {*unit.low, *unit.high, *limits}
        while new := {round(float(x), 7) for x in new if least <= x <= most} - found:
            found |= new
            new = {x + sign * move for x in new for move in moves for sign in (1, -1)}
            if len(found) > MOST_OUTPUTS:
                raise SolverError("a unit has too many possible outputs for the convex-hull LP")
        return sorted(found)

    def _initial_states(self) -> Iterator[tuple[_State, float]]:
        unit = self.unit
        if unit.initial_hours < 0:
            yield _State(False, min(-unit.initial_hours, self.longest_pause)), 0.0
        elif unit.initial_hours == 0:
            yield _State(True, unit.min_up), 0.0
            yield _State(False, np.inf), 0.0
        else:
            before = (unit.initial_output,) * len(self.weights)
            yield _State(True, unit.initial_hours, None if np.isnan(before[0]) else before), 0.0
            too_high = unit.initial_output > unit.shutdown_limit + ROUNDING
            if unit.initial_hours >= unit.min_up and not too_high:
                yield _State(False, 0), unit.stop_cost

    def _moves(self, t: int, state: _State) -> Iterator[tuple[_State, float, Entries]]:
        """What the unit can do in period t: its state afterwards, the cost, and the supply."""
        unit = self.unit
        if not state.on and unit.forced[t] != FORCED_ON:
            yield _State(False, state.since + (state.since < self.longest_pause)), 0.0, []
        if unit.forced[t] == FORCED_OFF or (not state.on and state.since < unit.min_down):
            return
        cost, high, since = unit.no_load_cost, unit.high[t], state.since + 1
        if not state.on:
            costs = unit.start_cost_hot, unit.start_cost_warm, unit.start_cost_cold
            cold = state.since >= max(unit.warm_after, unit.cold_after)
            cost += costs[int(state.since >= unit.warm_after) + int(cold)]
            high, since = min(high, unit.startup_limit), 1
        ends = [(_State(True, min(since, unit.min_up - 1)), cost, high)]
        if since >= unit.min_up and t + 1 < self.hours:
            ends.append((_State(False, 0), cost + unit.stop_cost, min(high, unit.shutdown_limit)))
        for after, fixed, ceiling in ends:
            for outputs, variable, entries in self._dispatches(t, state.outputs, ceiling):
                reached = after._replace(outputs=outputs if after.on else None)
                yield reached, self.weights.sum() * fixed + variable, entries

    def _dispatches(
        self, t: int, before: tuple[float, ...] | None, ceiling: float
    ) -> Iterator[tuple[tuple[float, ...] | None, float, Entries]]:
        scenarios = range(len(self.weights))
        if self.ramped:
            choices = [self._choices(t, s, before, ceiling) for s in scenarios]
            for chosen in itertools.product(*choices):
                outputs, costs, entries = zip(*chosen, strict=True)
                yield outputs, sum(costs), list(itertools.chain(*entries))
            return
        # Nothing later depends on the output, so each scenario chooses it in a row of its own.
        rows = []
        for s in scenarios:
            key = self.key, t, s, ceiling, before
            if key not in self.lp.rows:
                for _, cost, supply in self._choices(t, s, before, ceiling):
                    self.lp.column(cost, [*supply, (self.lp.row(key), 1.0)])
            rows.append((self.lp.row(key), -1.0))
        yield None, 0.0, rows

    def _choices(
        self, t: int, s: int, before: tuple[float, ...] | None, ceiling: float
    ) -> Iterator[tuple[float, float, Entries]]:
        """Each output, with its cost and with all the reserve that it leaves room for."""
        unit, floor = self.unit, self.unit.low[t]
        if before is not None:
            floor = max(floor, before[s] - unit.ramp_down)
            ceiling = min(ceiling, before[s] + unit.ramp_up)
        for output in self.outputs:
            if floor - ROUNDING <= output <= ceiling + ROUNDING:
                steps = unit.step_cost @ np.maximum(output - unit.step_above, 0.0)
                room = ceiling - output, output - unit.low[t]
                amounts = output, *(min(side, unit.reserve_max) for side in room)
                supply = [
                    (rows[s, t], amount)
                    for rows, amount in zip(self.rows, amounts, strict=True)
                    if rows is not None and amount > ROUNDING
                ]
                yield output, self.weights[s] * (unit.marginal_cost[t] * output + steps), supply
