"""Outcomes that obey the model without being optimal, made without any solver."""

import numpy as np
from support.cases import random_frames

from intrada.case.arrays import to_system
from intrada.case.build import make_case
from intrada.result.outcome import Holdings, Outcome, Quantities, Reserve
from intrada.result.write import write_result

ALPHA, BETA = 0.8, 0.5


def full_case(seed=0, minutes=60, **options):
    """A random case with reserves, cost steps, stop costs, real storages and varying shares.

    The options are those of `random_frames`, whose hours become steps, in durations and ramps too.
    """
    frames, rng = random_frames(seed, **options), np.random.default_rng([seed, 1])
    units, load, zones = frames["units"], frames["load"], list(frames["load"])
    units["stop_cost"] = rng.choice([0, 5], len(units)) * units["p_max"]
    units["reserve_max"] = np.round(rng.choice([0, 0.1, 0.3, np.inf], len(units)) * units["p_max"])
    for name in ("min_up", "min_down", "warm_after", "cold_after", "initial_hours"):
        units[name] = units.get(name, np.nan) * minutes / 60
    for name in ("ramp_up", "ramp_down"):
        units[name] = units.get(name, np.nan) * 60 / minutes
    units["start_emissions_hot"] = 0.1 * units["p_max"]
    curved = units.iloc[rng.integers(len(units), size=len(units))]
    frames["cost_steps"] = curved[["name"]].assign(
        above=np.round(curved["p_max"] * rng.uniform(0.3, 1, len(units))),
        extra_cost=rng.integers(1, 15, len(units)),
    )
    frames["reserve_up"] = (0.08 * load[zones[:1] + zones[1:][-1:]]).round()
    frames["reserve_down"] = (0.05 * load[zones[:2]]).round()
    if "storages" in frames:
        storages = frames["storages"]
        frames["storages"] = storages.assign(
            turbine_cost=[4.0, 1.0],
            reserve_max=[np.inf, 0.3 * storages["turbine_max"][1]],
            min_level=0.1 * storages["energy_max"],
            standing_loss=[0.002, 0.0],
            max_cycles=[0.8, np.inf],
        )
        usable = frames.get("availability", load[[]])
        frames["availability"] = usable.assign(pumped=rng.choice([0.5, 1.0], len(load)))
    if "curtailment" in frames:
        frames["curtailment"]["name"] = ["solar", "wind"]
        share = {f"{zones[0]}:solar": rng.uniform(0, 0.4, len(load)).round(2)}
        frames["curtailment_share"] = load[[]].assign(**share)
    if "forecast_errors" in frames:
        errors = frames["forecast_errors"]
        forecast = frames["feed_in"].loc[errors.index.get_level_values("time"), errors.columns]
        frames["feed_in_errors"] = np.maximum(-0.8 * errors, -forecast.to_numpy())
    return make_case(**{name: with_step(frame, minutes) for name, frame in frames.items()})


def with_step(frame, minutes):
    """The rows of an hourly time table, as steps of this length."""
    if "time" not in frame.index.names:
        return frame
    keys, rows = frame.index.names, frame.reset_index()
    first = rows["time"].min()
    return rows.assign(time=first + (rows["time"] - first) * (minutes / 60)).set_index(keys)


def plain_outcome(case, on=None, seed=0):
    """Random prices, flows, outputs and reserves; the shortfalls close the balances.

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

    def everywhere(intraday):
        values = np.zeros((len(zones.load), count, system.hours))
        values[zones.intraday] = intraday
        return values

    sale, output = draw(fleet.low, fleet.high, system.intraday_units)
    rank = rng.random(zones.load.shape)  # power flows up this order, and so never in a circle
    usable = np.where(rank[lines.from_zone] < rank[lines.to_zone], lines.capacity, 0.0)
    flow = draw(0.0, usable, system.intraday_lines)
    there = zones.feed_in[:, None] + everywhere(zones.feed_in_error)
    cut = draw(0.0, np.ones_like(zones.feed_in), zones.intraday)
    curtailed = cut[0] * zones.feed_in, cut[1] * there
    # The level stays: what flows in is turbined or spilt at once, and pumps make up for losses.
    most = np.minimum(
        _spare(storages).clip(0) * storages.turbine_efficiency[:, None],
        storages.turbine_max[:, None] * storages.availability,
    )
    turbine = draw(0.0, most, system.intraday_storages)
    first = _close(
        system,
        (sale * on[:, 0])[:, None],
        *(x[0][:, None] for x in (turbine, flow, curtailed)),
        0.0,
    )
    errors = everywhere(zones.forecast_error)
    second = _close(system, output * on, turbine[1], flow[1], curtailed[1], errors)
    for unused in (first.spill, first.level):
        unused[system.intraday_storages] = 0.0
    masks = [system.intraday_units, *[system.intraday_storages] * 4, system.intraday_lines]
    masks += [zones.intraday] * 3
    price = rng.uniform(-20, 90, zones.load.shape)
    on = np.broadcast_to(on, output.shape)
    held = [_holdings(system, on, second, name) for name in ("reserve_up", "reserve_down")]
    cost = _cost(system, on, second, there, sum(part.missing for part in held))
    return system, Outcome(
        price_day_ahead=price,
        price_intraday=price[zones.intraday, None] + rng.normal(0, 9, zones.forecast_error.shape),
        commitment=on[:, 0] * ~fleet.intraday_start[:, None],
        commitment_intraday=on[fleet.intraday_start],
        day_ahead=Quantities(*(values[:, 0] for values in first)),
        intraday=Quantities(*(values[mask] for values, mask in zip(second, masks, strict=True))),
        expected_cost=cost,
        lower_bound=0.9 * cost,
        unit_regret=np.ones(len(on)),
        storage_regret=np.ones(len(storages.zone)),
        history={"phase": np.array([0.0, 2.0]), "objective": np.array([0.9 * cost, cost])},
        notes={"converged": 1.0, "seconds_prices": 0.1},
        reserve_up=_reserve(system, zones.reserve_up, held[0], rng),
        reserve_down=_reserve(system, zones.reserve_down, held[1], rng),
    )


def write_plain_result(folder, case, on=None, slice_hours=8, certify=None):
    """Each slice of `slice_hours` steps believes that its first is free, and counts no start."""
    slices = []
    for start in range(0, len(case.time), slice_hours):
        part = case.window(start, start + slice_hours)
        during = None if on is None else np.asarray(on)[..., start : start + slice_hours]
        system, outcome = plain_outcome(part, during, seed=start)
        fleet = system.fleet._replace(initial_hours=np.zeros_like(system.fleet.initial_hours))
        slices.append((system._replace(fleet=fleet), outcome))
    settings = {"alpha": ALPHA, "beta": BETA, "slice_hours": slice_hours}
    write_result(folder, case, slices, settings, certify)
    return slices


def _spare(storages):
    return storages.inflow - ((1 - storages.retention) * storages.initial_level)[:, None]


def _close(system, output, turbine, flow, curtailed, errors):
    fleet, storages, lines, zones = system[:4]
    spare = _spare(storages)[:, None]
    pump = (-spare).clip(0) / storages.pump_efficiency[:, None, None] + 0 * turbine
    short = zones.load[:, None] + errors - zones.feed_in[:, None] + curtailed
    for zone, supply in (
        (fleet.zone, output),
        (storages.zone, turbine - pump),
        (lines.to_zone, flow),
        (lines.from_zone, -flow),
    ):
        np.subtract.at(short, zone, supply)
    spill = spare.clip(0) - turbine / storages.turbine_efficiency[:, None, None]
    level = storages.initial_level[:, None, None] + 0 * turbine
    slack = np.maximum(short, 0), np.maximum(-short, 0)
    return Quantities(output, turbine, pump, spill, level, flow, curtailed, *slack)


def _holdings(system, on, physical, name):
    """Every plant holds a part of its room, in every zone and scenario."""
    fleet, storages, _, zones = system[:4]
    need, sold = getattr(zones, name), physical.turbine - physical.pump
    if name == "reserve_up":
        room = fleet.high[:, None] - physical.output
        power = (storages.turbine_max[:, None] * storages.availability)[:, None] - sold
    else:
        room = physical.output - fleet.low[:, None]
        power = (storages.pump_max[:, None] * storages.availability)[:, None] + sold
    held = [
        0.2 * np.minimum(free, owners.reserve_max[:, None, None]) * (need[owners.zone] > 0)[:, None]
        for owners, free in ((fleet, room * on), (storages, power))
    ]
    missing = need[:, None] + np.zeros(physical.curtailed.shape)
    np.subtract.at(missing, fleet.zone, held[0])
    np.subtract.at(missing, storages.zone, held[1])
    return Holdings(*held, missing.clip(0))


def _reserve(system, need, held, rng):
    if not need.any():
        return None
    masks = system.intraday_units, system.intraday_storages, system.zones.intraday
    return Reserve(
        rng.uniform(0, 30, need.shape) * need.any(axis=1, keepdims=True),
        Holdings(*(x[:, 0] * ~mask[:, None] for x, mask in zip(held, masks, strict=True))),
        Holdings(*(x[mask] for x, mask in zip(held, masks, strict=True))),
    )


def _cost(system, on, physical, feed_in, missing):
    fleet, zones = system.fleet, system.zones
    cost = fleet.marginal_cost[:, None] * physical.output + fleet.no_load_cost[:, None, None] * on
    above = (physical.output[:, None] - fleet.step_above[..., None, None]).clip(0)
    cost = cost.sum(axis=0) + np.einsum("uk,ukst->st", fleet.step_cost, above)
    cost += np.einsum("a,ast->st", system.storages.turbine_cost, physical.turbine)
    cost += (3000 * physical.unserved + 500 * physical.surplus + 1000 * missing).sum(axis=0)
    left = physical.curtailed.copy()
    for share, price in zip(
        zones.curtailment_share.swapaxes(0, 1), zones.curtailment_cost.T, strict=True
    ):
        used = np.minimum(left, share[:, None] * feed_in)
        cost += (price[:, None, None] * used).sum(axis=0)
        left -= used
    return float(cost.sum(axis=1) @ zones.probability)
