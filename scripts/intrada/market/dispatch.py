"""The economic dispatch: meet every physical balance exactly, at fixed commitments."""

from typing import NamedTuple

import numpy as np

from intrada.errors import SolverError
from intrada.market.balance import Balance
from intrada.market.commitments import HEADROOM, ON, START_COST
from intrada.market.dispatch_lp import Scope, optimise
from intrada.market.hydro import PUMP, TURBINE
from intrada.market.merit_order import settle
from intrada.market.nodes import add_rows
from intrada.market.state import Market
from intrada.storage.programme import operate, storage_of
from intrada.system import SURPLUS_COST, UNSERVED_COST, Flags, Floats, States
from intrada.thermal.envelope import envelope, follow

DISPATCH_SWEEPS = 300
SMALL = 30_000  # columns up to which the whole programme is solved
EVERY_STEP = 10**6
CLEAR_MARGIN = 0.05
DEEP = 3  # steps on each side of the margin
JOINT_HOURS = 12  # most hours in which all zones and scenarios are solved as one; it is slow
NEARBY = 2  # hours
NEGLIGIBLE = 1e-5  # MW of rounding


class Dispatch(NamedTuple):
    on: States  # (commitment row, hour)
    output: Floats  # (unit at each of its nodes, hour)
    hydro: Floats  # like `Hydro.schedule`
    flow: Floats  # (link, hour)
    curtailed: Floats  # (node, hour)
    unserved: Floats
    surplus: Floats
    expected_cost: float


def columns(balance: Balance) -> int:
    """About how many the whole programme has."""
    explicit = 4 * balance.hydro.pivot.size + 2 * balance.ramping.output.size
    return len(balance.merit.width) + explicit


def is_small(balance: Balance) -> bool:
    return columns(balance) <= SMALL


def dispatch(market: Market, changed: Flags | None = None) -> Dispatch:
    """If only the `changed` hours differ from the last dispatch, a large case redoes just those."""
    balance, small = market.balance, is_small(market.balance)
    hours = np.ones(market.system.hours, dtype=bool) if changed is None or small else changed
    if changed is None and not small:
        balance.sweep(DISPATCH_SWEEPS)
    if changed is None or small:
        _follow_levels(balance)
    _follow_ramps(market)
    if small:
        _improve(
            market, Scope(np.ones(balance.supply.shape, dtype=bool), hours, EVERY_STEP, np.inf)
        )
    else:
        _improve_in_stages(market, hours)
    return _read(market)


def _improve_in_stages(market: Market, hours: Flags) -> None:
    """Day-ahead flows first; with those fixed, every scenario is a programme of its own.

    Prices in the sweeps rise slowly for a small deficit. So wherever one is left, each stage is
    repeated with nothing held at a limit.
    """
    balance, nodes = market.balance, market.nodes
    intraday = market.system.zones.intraday[nodes.zone, None]
    _improve(market, Scope(~intraday & hours, hours, 1, CLEAR_MARGIN))
    again = _around(np.atleast_2d((_out_of_balance(balance) & ~intraday).any(axis=0)))[0]
    _improve(market, Scope(~intraday & again, again, DEEP, np.inf))
    if not intraday.any():
        return
    never = np.zeros_like(hours)
    _improve(market, Scope(intraday & (hours | again), never, 1, CLEAR_MARGIN))
    scenario = np.arange(len(nodes.zone)) - nodes.first[nodes.zone]
    short = np.zeros((scenario.max() + 1, len(hours)), dtype=bool)
    np.logical_or.at(short, scenario, _out_of_balance(balance) & intraday)
    _improve(market, Scope(intraday & _around(short)[scenario], never, DEEP, np.inf))
    left = _out_of_balance(balance).sum(axis=0) > 0
    if left.sum() <= JOINT_HOURS:
        _improve(
            market, Scope(np.broadcast_to(left, balance.supply.shape).copy(), left, DEEP, np.inf)
        )


def _improve(market: Market, scope: Scope) -> None:
    if scope.nodes.any():
        _meet_exactly(market.balance)
        optimise(market.balance, market.uncovered(), scope)


def _out_of_balance(balance: Balance) -> Flags:
    """Where there is unserved energy or surplus, by node and hour."""
    cost = _meet_exactly(balance)
    return (cost >= UNSERVED_COST) | (cost <= -SURPLUS_COST)


def _around(hours: Flags) -> Flags:
    for _ in range(NEARBY):
        padded = np.pad(hours, ((0, 0), (1, 1)))
        hours = hours | padded[:, 2:] | padded[:, :-2]
    return hours


def _follow_levels(balance: Balance) -> None:
    """Move the storages by the little that the sweeps leave them off their level equations."""
    hydro = balance.hydro
    for schedule, storage, node in zip(hydro.schedule, hydro.storage, hydro.node, strict=True):
        near = schedule[TURBINE], schedule[PUMP]
        found = operate(
            storage_of(balance.system.storages, storage), balance.price[node], near, 1e4
        )
        if not np.isfinite(found.value):
            raise SolverError("A storage cannot reach the level at the end of its slice.")
        schedule[:] = found.turbine, found.pump, found.spill, found.level


def _follow_ramps(market: Market) -> None:
    fleet, rows, ramping, on = market.system.fleet, market.rows, market.balance.ramping, market.on
    floor, ceiling = np.empty((2, market.system.hours))
    for row in np.flatnonzero(rows.ramping_at >= 0):
        unit, at = rows.unit[row], rows.ramping_at[row]
        rule = market.rules[unit]
        envelope(rule, fleet.low[unit], fleet.high[unit], on[row], floor, ceiling)
        for output in ramping.output[at : at + rows.stop[row] - rows.first[row]]:
            follow(rule, on[row], floor, ceiling, output.copy(), output)


def _meet_exactly(balance: Balance) -> Floats:
    """Let the merit order supply what is left. Returns the cost of the last MW by node and hour."""
    left = balance.left_to_merit_order()
    rigid, cost = np.zeros(left.shape[1]), np.empty_like(left)
    for node in range(len(left)):
        settle(balance.merit, node, left[node], rigid, cost[node], balance.supply[node])
    return np.where(balance.supply - balance.merit.below > NEGLIGIBLE, cost, 0.0)


def _read(market: Market) -> Dispatch:
    balance, nodes, rows = market.balance, market.nodes, market.rows
    fleet, zones = market.system.fleet, market.system.zones
    merit, ramping = balance.merit, balance.ramping
    _meet_exactly(balance)
    unit, node = nodes.spread(fleet.zone)
    row = np.repeat(np.arange(len(rows.unit)), rows.stop - rows.first)
    rank, marginal, headroom = merit.rank[unit], merit.marginal[node], rows.state[row, HEADROOM]
    used = np.where(rank == marginal, (balance.supply - merit.below)[node].clip(0.0, headroom), 0.0)
    output = fleet.low[unit] * rows.state[row, ON] + np.where(rank < marginal, headroom, used)
    output[rows.ramping_at[row] >= 0] = ramping.output

    thermal = np.zeros_like(nodes.demand)
    add_rows(thermal, node, output)
    add_rows(thermal, ramping.node, -ramping.output)
    feed_in = zones.feed_in[nodes.zone]
    excess = thermal + feed_in - balance.supply
    excess[np.abs(excess) < NEGLIGIBLE] = 0.0
    # Feed-in that costs more to curtail than surplus does is kept.
    share, step_cost = zones.curtailment_share[nodes.zone, :, 0], zones.curtailment_cost[nodes.zone]
    cheap = (share * (step_cost <= SURPLUS_COST)).sum(axis=1, keepdims=True).clip(max=1.0)
    curtailed = excess.clip(0.0, feed_in * cheap)
    surplus, unserved = (excess - curtailed).clip(0.0), (-excess).clip(0.0)
    surplus[surplus < NEGLIGIBLE] = 0.0

    begins = (np.cumsum(share, axis=1) - share)[:, :, None] * feed_in[:, None]
    by_step = (curtailed[:, None] - begins).clip(0.0, share[:, :, None] * feed_in[:, None])
    by_node = (by_step.sum(axis=2) * step_cost).sum(axis=1)
    by_node += UNSERVED_COST * unserved.sum(axis=1) + SURPLUS_COST * surplus.sum(axis=1)
    fuel = (fleet.marginal_cost[unit] * output).sum(axis=1) * nodes.weight[node]
    fixed = fleet.no_load_cost[rows.unit] * rows.state[:, ON].sum(axis=1)
    fixed += rows.state[:, START_COST].sum(axis=1)
    cost = (by_node * nodes.weight).sum() + fuel.sum() + (fixed * rows.weight).sum()
    hydro, flow = balance.hydro.schedule.copy(), balance.links.flow.copy()
    return Dispatch(market.on, output, hydro, flow, curtailed, unserved, surplus, float(cost))
