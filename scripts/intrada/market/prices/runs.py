"""A unit in the master of the exact prices: every mix of the runs that it has proposed so far.

A flow of size 1 passes through the unit's runs and the pauses between them. A run does not fix the
output. It is cut into pieces between which no ramp can bind, and a piece holds all its feasible
outputs and reserves, scaled by the flow w through the runs that contain it. So the master needs
only commitments from the unit solver, and it combines their runs freely.
"""

from itertools import pairwise

import numpy as np

from intrada.market.linear import GrowingProgramme
from intrada.system import FORCED_ON, NEVER, Flags, Floats, Ints, States
from intrada.thermal.problem import Unit

Piece = tuple[int, int, bool, bool]  # its first hour and the one after it; starts; stops


class RunNetwork:
    """For the scenarios that share one commitment."""

    def __init__(self, master: GrowingProgramme, unit: Unit, weight: Floats, rows: Ints) -> None:
        """`rows` are those of the energy balance and the two reserves, by scenario and hour."""
        self.master, self.unit, self.weight, self.rows = master, unit, weight, rows
        self.share, self.hours = weight.sum(), len(unit.low)
        self.source = int(master.add_rows(1.0, 1.0))
        self.runs: dict[tuple[int, int], int] = {}  # the column of each
        self._starts: dict[int, int] = {}  # the row that conserves the flow in an hour
        self._stops: dict[int, int] = {}
        self._pieces: dict[Piece, int] = {}  # the row that sums the runs into w
        self._must_run = np.append(0, np.cumsum(unit.forced == FORCED_ON))
        rise, fall = unit.high[1:] - unit.low[:-1], unit.high[:-1] - unit.low[1:]
        self._binds = np.append(False, rise > unit.ramp_up), np.append(False, fall > unit.ramp_down)
        self._cuts = np.flatnonzero(~(self._binds[0] | self._binds[1]))

    def add(self, on: States) -> bool:
        """Let the master choose this commitment. False if it could already."""
        count = self.master.column_count
        if (self.unit.initial_hours < 0 or not on[0]) and 0 not in self._stops:
            self._add_stop(0, self.source)
        for first, end in np.flatnonzero(np.diff(on, prepend=0, append=0)).reshape(-1, 2).tolist():
            if (first, end) not in self.runs:
                self._add_run(first, end)
        return self.master.column_count > count

    def blend(self, values: Floats) -> Floats:
        """The share of the flow that is on, by hour."""
        on = np.zeros(self.hours)
        for (first, end), column in self.runs.items():
            on[first:end] += values[column]
        return on

    def _add_run(self, first: int, end: int) -> None:
        master, starts, stops = (
            self.master,
            first > 0 or self.unit.initial_hours < 0,
            end < self.hours,
        )
        if starts and first not in self._starts:
            self._starts[first] = int(master.add_rows(0.0, 0.0))
            for stop in self._stops:
                self._add_pause(stop, first)
        if stops and end not in self._stops:
            self._add_stop(end, int(master.add_rows(0.0, 0.0)))
        cuts = [first, *self._cuts[(self._cuts > first) & (self._cuts < end)].tolist(), end]
        pieces = [
            (begin, after, starts and begin == first, stops and after == end)
            for begin, after in pairwise(cuts)
        ]
        if new := [piece for piece in pieces if piece not in self._pieces]:
            self._add_pieces(new)
        run = master.add_columns(0.0)
        master.add_entries(self._starts[first] if starts else self.source, run, 1.0)
        master.add_entries(self._stops[end] if stops else -1, run, -1.0)
        master.add_entries([self._pieces[piece] for piece in pieces], run, -1.0)
        self.runs[first, end] = int(run)

    def _add_stop(self, hour: int, row: int) -> None:
        self._stops[hour] = row
        for start in (*self._starts, self.hours):
            self._add_pause(hour, start)

    def _add_pause(self, stop: int, start: int) -> None:
        unit, ends = self.unit, start == self.hours
        downtime, cost = start - stop, unit.stop_cost
        if stop == 0 and unit.initial_hours <= 0:
            downtime, cost = start - (unit.initial_hours or -2 * NEVER), 0.0
        if self._must_run[start] > self._must_run[stop] or (downtime < unit.min_down and not ends):
            return
        if not ends:
            later = unit.start_cost_warm if downtime < unit.cold_after else unit.start_cost_cold
            cost += unit.start_cost_hot if downtime < unit.warm_after else later
        pause = self.master.add_columns(self.share * cost)
        self.master.add_entries([self._stops[stop], self._starts.get(start, -1)], pause, [1, -1])

    def _add_pieces(self, pieces: list[Piece]) -> None:
        """Arrays run over the pieces' hours, one after another, and some over scenarios too."""
        master, unit = self.master, self.unit
        first, end, starts, stops = (np.array(part) for part in zip(*pieces, strict=True))
        piece = np.repeat(np.arange(len(pieces)), end - first)
        t = np.arange(len(piece)) + (end - np.cumsum(end - first))[piece]
        opens, closes = t == first[piece], t == end[piece] - 1
        low, floor, ceiling = unit.low[t], unit.low[t], unit.high[t]
        ceiling = np.where(opens & starts[piece], ceiling.clip(max=unit.startup_limit), ceiling)
        ceiling = np.where(closes & stops[piece], ceiling.clip(max=unit.shutdown_limit), ceiling)
        if unit.initial_hours > 0 and not np.isnan(unit.initial_output):
            goes_on = (t == 0) & ~starts[piece]
            floor = np.where(goes_on, floor.clip(unit.initial_output - unit.ramp_down), floor)
            ceiling = np.where(
                goes_on, ceiling.clip(max=unit.initial_output + unit.ramp_up), ceiling
            )

        at_low = unit.no_load_cost + unit.marginal_cost[t] * low
        flow = master.add_columns(self.share * np.bincount(piece, at_low))
        sums = master.add_rows(np.zeros(len(pieces)), 0.0)
        master.add_entries(sums, flow, 1.0)
        self._pieces.update(zip(pieces, sums.tolist(), strict=True))
        w, weight = flow[piece], np.outer(self.weight, np.ones(len(t)))

        def at_most_zero(where: Flags | bool, *terms: tuple[Floats | float, Ints]) -> None:
            rows = master.add_rows(np.full(weight.shape, -np.inf), 0.0, where)
            for coefficient, columns in terms:
                master.add_entries(rows, columns, coefficient)

        # output = low × w + extra
        energy, need_up, need_down = self.rows[:, :, t]
        extra = master.add_columns(weight * unit.marginal_cost[t])
        up, down = (
            master.add_columns(0 * weight, where=(need >= 0) & (unit.reserve_max > 0))
            for need in (need_up, need_down)
        )
        master.add_entries(energy, w, low)
        for rows, columns in ((energy, extra), (need_up, up), (need_down, down)):
            master.add_entries(rows, columns, 1.0)
        at_most_zero(True, (1, extra), (1, up), (np.minimum(low - ceiling, 0.0), w))
        at_most_zero(floor > low, (floor - low, w), (-1, extra))
        at_most_zero(down >= 0, (1, down), (-1, extra))
        for held in (up, down):
            limited = (held >= 0) & (unit.reserve_max < ceiling - low)
            at_most_zero(limited, (1, held), (-unit.reserve_max, w))
        before, growth = np.roll(extra, 1, axis=1), low - unit.low[t - 1]
        rises, falls = (~opens & binds[t] for binds in self._binds)
        at_most_zero(rises, (1, extra), (1, up), (-1, before), (growth - unit.ramp_up, w))
        at_most_zero(falls, (1, before), (-1, extra), (-growth - unit.ramp_down, w))
        for above, cost in zip(unit.step_above, unit.step_cost, strict=True):
            reached = (cost > 0) & (above < ceiling)
            excess = master.add_columns(weight * cost, where=reached)
            at_most_zero(reached, (1, extra), (low - above, w), (-1, excess))
