"""Outcomes that obey the model without being optimal, made without any solver."""

import numpy as np

from intrada.case.arrays import to_system
from intrada.result.outcome import Outcome, Quantities
from intrada.result.write import write_result

ALPHA, BETA = 0.8, 0.5


def plain_outcome(case, on=None, seed=0):
    """Random prices, flows and outputs; unserved energy and surplus close the balances.

    `on` is (unit, hour) or (unit, scenario, hour); by default units run whenever they can. Ramps,
    minimum times and start costs are the caller's to respect: `expected_cost` has no starts.
    """
    rng = np.random.default_rng(seed)
    system = to_system(case, ALPHA, BETA)
    fleet, storages, lines, zones = system[:4]
    on = np.array(fleet.forced >= 0 if on is None else on, dtype=np.int8)
    on = on[:, None] if on.ndim == 2 else on
    count = len(zones.probability)

    def draw(low, high, traded):
        """Day-ahead values, and physical ones for every asset and scenario."""
        low, high = np.broadcast_arrays(low, high)
        values = low[:, None] + (high - low)[:, None] * rng.random(
            (len(low), count + 1, system.hours)
        )
        return values[:, 0], np.where(traded[:, None, None], values[:, 1:], values[:, :1])

    sale, output = draw(fleet.low, fleet.high, system.intraday_units)
    flow = draw(0.0, lines.capacity, system.intraday_lines)
    curtailed = draw(0.0, zones.feed_in, zones.intraday)
    # What flows in is turbined or spilt at once, and the pumps stand still.
    most = np.minimum(
        storages.inflow * storages.turbine_efficiency[:, None], storages.turbine_max[:, None]
    )
    turbine = draw(0.0, most, system.intraday_storages)
    errors = np.zeros((len(zones.load), count, system.hours))
    errors[zones.intraday] = zones.forecast_error
    first = _close(
        system,
        (sale * on[:, 0])[:, None],
        *(x[0][:, None] for x in (turbine, flow, curtailed)),
        0.0,
    )
    second = _close(system, output * on, turbine[1], flow[1], curtailed[1], errors)
    for unused in (first.spill, first.level):
        unused[system.intraday_storages] = 0.0
    masks = [system.intraday_units, *[system.intraday_storages] * 4, system.intraday_lines]
    masks += [zones.intraday] * 3
    price = rng.uniform(-20, 90, zones.load.shape)
    cost = _cost(system, np.broadcast_to(on, output.shape), second)
    return system, Outcome(
        price_day_ahead=price,
        price_intraday=price[zones.intraday, None] + rng.normal(0, 9, zones.forecast_error.shape),
        commitment=on[:, 0] * ~fleet.intraday_start[:, None],
        commitment_intraday=np.broadcast_to(on, output.shape)[fleet.intraday_start],
        day_ahead=Quantities(*(values[:, 0] for values in first)),
        intraday=Quantities(*(values[mask] for values, mask in zip(second, masks, strict=True))),
        expected_cost=cost,
        lower_bound=0.9 * cost,
        unit_regret=np.ones(len(on)),
        storage_regret=np.ones(len(storages.zone)),
        history={"phase": np.array([0.0, 2.0]), "objective": np.array([0.9 * cost, cost])},
        notes={"converged": 1.0, "seconds_prices": 0.1},
    )


def write_plain_result(folder, case, on=None, slice_hours=8):
    """Each slice believes that its first hour is free. Its cost counts no start."""
    slices = []
    for start in range(0, len(case.time), slice_hours):
        part = case.window(start, start + slice_hours)
        during = None if on is None else np.asarray(on)[..., start : start + slice_hours]
        system, outcome = plain_outcome(part, during, seed=start)
        fleet = system.fleet._replace(initial_hours=np.zeros_like(system.fleet.initial_hours))
        slices.append((system._replace(fleet=fleet), outcome))
    settings = {"alpha": ALPHA, "beta": BETA, "slice_hours": slice_hours}
    write_result(folder, case, slices, settings)
    return slices


def _close(system, output, turbine, flow, curtailed, errors):
    fleet, storages, lines, zones = system[:4]
    short = zones.load[:, None] + errors - zones.feed_in[:, None] + curtailed
    for zone, supply in (
        (fleet.zone, output),
        (storages.zone, turbine),
        (lines.to_zone, flow),
        (lines.from_zone, -flow),
    ):
        np.subtract.at(short, zone, supply)
    spill = storages.inflow[:, None] - turbine / storages.turbine_efficiency[:, None, None]
    level = storages.initial_level[:, None, None] + 0 * turbine
    slack = np.maximum(short, 0), np.maximum(-short, 0)
    return Quantities(output, turbine, 0 * turbine, spill, level, flow, curtailed, *slack)


def _cost(system, on, physical):
    fleet, zones = system.fleet, system.zones
    cost = fleet.marginal_cost[:, None] * physical.output + fleet.no_load_cost[:, None, None] * on
    cost = cost.sum(axis=0) + (3000 * physical.unserved + 500 * physical.surplus).sum(axis=0)
    left = physical.curtailed.copy()
    for share, price in zip(
        zones.curtailment_share[..., 0].T, zones.curtailment_cost.T, strict=True
    ):
        used = np.minimum(left, (share[:, None] * zones.feed_in)[:, None])
        cost += (price[:, None, None] * used).sum(axis=0)
        left -= used
    return float(cost.sum(axis=1) @ zones.probability)
