"""The storages' terms in the lower bound, (M13), without the memory that their schedules take."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from intrada.market.balances import Balances, Nodes
from intrada.market.participants.storage_limits import (
    limited_copies,
    relaxed_reserves,
    reserve_limits,
)
from intrada.storage.programme import operate, storage_of
from intrada.system import Floats, System

# Copies × hours of storages with reserves up to which the bound solves an LP for each; about 0.5 s.
EXACT_RESERVES = 15_000


def storage_values(
    system: System,
    nodes: Nodes,
    price: Balances,
    edge_price: Floats,
    share: Floats,
    threads: int = 1,
) -> Floats:
    """Exact, but for reserves that would take too many LPs.

    Those are paid by `share`, which is laid out as in `SideLimits`, unless it has other rows.
    `edge_price`, by copy, is what a level costs just before each inner edge.
    """
    storages, (storage, node) = system.storages, nodes.spread(system.storages.zone)
    each = [storage_of(storages, index) for index in range(len(storages.zone))]
    row_of = {copy: row for row, copy in enumerate(limited_copies(system, storage).tolist())}
    relaxed = len(share) == len(row_of) and len(row_of) * system.hours > EXACT_RESERVES
    most, value = reserve_limits(system), np.zeros(len(node))

    def solve_share(first: int) -> None:
        level_cost = np.zeros(system.hours)
        for copy in range(first, len(node), threads):
            level_cost[system.edges - 1] = edge_price[copy]
            k, energy, on_level = storage[copy], price.energy[node[copy]], level_cost
            up, down = price.reserves_at(node[copy]) if copy in row_of else (None, None)
            if relaxed and copy in row_of:
                paid = np.array([0.0 * energy if one is None else one for one in (up, down)])
                on_sale, on_level, value[copy] = relaxed_reserves(
                    each[k], most[k], share[row_of[copy]], paid
                )
                energy, on_level, up, down = energy - on_sale, on_level + level_cost, None, None
            value[copy] += operate(
                each[k],
                energy,
                reserve_up=up,
                reserve_down=down,
                level_cost=on_level,
                settle_ties=False,
            ).value

    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(solve_share, range(threads)))
    return np.bincount(storage, value * nodes.weight[node], len(each)).astype(float)
