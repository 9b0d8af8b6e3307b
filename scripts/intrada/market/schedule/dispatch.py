"""The economic dispatch: meet every physical balance exactly, at fixed commitments."""

import numpy as np

from intrada.market.iteration import Market
from intrada.market.merit_order import AT_LIMIT
from intrada.market.participants.network import Network
from intrada.market.participants.storage import StoragePlants
from intrada.market.programme import Scope
from intrada.market.schedule.routing import cheapest_flows, grid_of
from intrada.market.size import mostly_scenarios
from intrada.system import Flags

# Numbers in the participants' schedules and the merit order up to which the whole programme is
# solved at once. HiGHS then needs about a tenth of a second.
SMALL = 30_000
# The rest trade time against cost in a large case, and were chosen by trial on European weeks.
DISPATCH_SWEEPS = 300  # sweeps ahead of the programme; half as many in a huge case
CLEAR_MARGIN = 0.05  # share of the price scale above which a reduced cost holds its column
DEEP = 3  # steps on each side of the margin, where a balance is still open
NEARBY = 2  # hours on each side of an open balance that may help
# Columns above which repair takes fewer steps, since the errors of so many small rows average out.
HUGE = 8_000_000
SPARE_RESERVE = 0.01  # share above the need that sweeps aim at, if only flows follow them
JOINT_HOURS = 12  # most hours in which all zones and scenarios are solved as one


def columns(market: Market) -> int:
    """About how many the whole programme has."""
    storage_copies, _ = market.nodes.spread(market.system.storages.zone)
    explicit = 4 * len(storage_copies) + 2 * len(market.units.outputs.node)
    return len(market.merit.width) + explicit * market.system.hours


def is_small(market: Market) -> bool:
    """Levels that the scenarios share inside the horizon need the whole programme too."""
    return columns(market) <= SMALL or len(market.system.edges) > 0


def is_huge(market: Market) -> bool:
    return columns(market) > HUGE


def dispatch(market: Market, changed: Flags | None = None) -> float:
    """Returns the expected cost. A large case redoes only the hours that have `changed`."""
    small = is_small(market)
    if changed is None and not small:
        if len(market.units.convex):
            market.units.make_feasible(market.price)
        spare = SPARE_RESERVE * mostly_scenarios(market.system)
        market.sweep(DISPATCH_SWEEPS // (1 + is_huge(market)), spare=spare)
    for party in market.participants if changed is None or small else [market.units]:
        party.make_feasible(market.price)
    if small:
        _improve(market, Scope())
    else:
        _improve_in_stages(
            market, np.ones(market.system.hours, bool) if changed is None else changed
        )
        wasteful = market[StoragePlants].wasteful()[:, None]
        _improve(market, Scope(wasteful, False, DEEP))
    return market.settle()


def _improve_in_stages(market: Market, hours: Flags) -> None:
    """Day-ahead flows first; with those fixed, every scenario is a programme of its own.

    Prices in the sweeps rise slowly for a small deficit. So wherever one is left, each stage is
    repeated with nothing held at a limit.
    """
    nodes = market.nodes
    intraday = market.system.zones.intraday[nodes.zone, None]
    _improve(market, Scope(~intraday & hours, hours, 1, CLEAR_MARGIN))
    again = _around(np.atleast_2d((_out_of_balance(market) & ~intraday).any(axis=0)))[0]
    _improve(market, Scope(~intraday & again, again, DEEP))
    if not intraday.any():
        return
    if mostly_scenarios(market.system):
        # Programmes of all scenarios would take as long as the prices did, to save about 0.01%.
        links = market[Network].links["energy"]
        market.meet_exactly()
        cheapest_flows(links, grid_of(links, len(nodes.zone)), market.merit)
        _improve(market, Scope(intraday & _around(_out_of_balance(market)), False, DEEP))
    else:
        _improve(market, Scope(intraday & (hours | again), False, 1, CLEAR_MARGIN))
    scenario = np.arange(len(nodes.zone)) - nodes.first[nodes.zone]
    short = np.zeros((scenario.max() + 1, len(hours)), dtype=bool)
    np.logical_or.at(short, scenario, _out_of_balance(market) & intraday)
    _improve(market, Scope(intraday & _around(short)[scenario], False, DEEP))
    left = _out_of_balance(market).sum(axis=0) > 0
    if left.sum() <= JOINT_HOURS:
        _improve(market, Scope(left, left, DEEP))


def _improve(market: Market, scope: Scope) -> None:
    if np.any(scope.nodes):
        market.programme(scope, market.uncovered()).apply()


def _out_of_balance(market: Market) -> Flags:
    """Where there is unserved energy or surplus, or reserve is missing, by node and hour."""
    cost, penalties = market.meet_exactly(), market.system.penalties
    used = market.merit.supply - market.merit.below > 10 * AT_LIMIT
    found = used & ((cost >= penalties.unserved) | (cost <= -penalties.surplus))
    for name in market.reserves:
        found |= getattr(market.missing, name) > 10 * AT_LIMIT
    return found


def _around(hours: Flags) -> Flags:
    for _ in range(NEARBY):
        padded = np.pad(hours, ((0, 0), (1, 1)))
        hours = hours | padded[:, 2:] | padded[:, :-2]
    return hours
