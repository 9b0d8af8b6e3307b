"""Cases for tests: tiny ones to work by hand, and seeded random ones."""

import numpy as np
import pandas as pd

from intrada.case.build import make_case

START = "2018-01-08"


def hours(count, start=START):
    return pd.date_range(start, periods=count, freq="h", tz="UTC", name="time")


def hourly(**columns):
    """A time table from a list of values per column."""
    table = pd.DataFrame(columns)
    return table.set_axis(hours(len(table)))


def errors_table(**zones):
    """Forecast errors from a (scenario, hour) array per zone. Scenarios are named 0, 1, ..."""
    scenarios, count = np.shape(next(iter(zones.values())))
    rows = pd.MultiIndex.from_product(
        [hours(count), [str(s) for s in range(scenarios)]], names=["time", "scenario"]
    )
    return pd.DataFrame({zone: np.transpose(e).ravel() for zone, e in zones.items()}, rows)


def tiny_case(units, load, **frames):
    """One zone, DE. `units` is a list of dicts, in which name and zone may be left out."""
    rows = [{"name": f"u{at}", "zone": "DE", **unit} for at, unit in enumerate(units)]
    return make_case(units=pd.DataFrame(rows), load=hourly(DE=load), **frames)


def merit_order_case():
    """The least cost is 800 + 3,500 + 900 = 5,200 euros, at prices of 10, 50 and 10."""
    return tiny_case(
        [
            {"name": "base", "p_max": 100, "marginal_cost": 10},
            {"name": "peak", "p_max": 100, "marginal_cost": 50},
        ],
        load=[80, 150, 90],
    )


def two_zone_case():
    """FR exports 30 MW in both hours. The least cost is 2 x (80 x 10 + 70 x 40) = 7,200 euros."""
    return make_case(
        units=pd.DataFrame(
            {"name": ["gas", "atom"], "zone": ["DE", "FR"], "p_max": 200, "marginal_cost": [40, 10]}
        ),
        load=hourly(DE=[100, 100], FR=[50, 50]),
        lines=pd.DataFrame({"from_zone": ["FR", "DE"], "to_zone": ["DE", "FR"], "capacity": 30}),
    )


# fuel, p_max, p_min share, marginal cost, minimum time, hot start per MW, ramp share, t CO2 per MWh
TECHNOLOGIES = {
    "lignite": ("lignite", 500, 0.5, 18, 8, 50, 0.2, 1.1),
    "ccgt": ("gas", 350, 0.4, 45, 3, 30, 0.4, 0.36),
    "ocgt": ("gas", 100, 0.2, 75, 1, 15, 1.0, 0.55),
    "hard_coal": ("hard_coal", 400, 0.4, 32, 5, 40, 0.3, 0.85),
}


def random_case(seed=0, **options):
    """A feasible case with every feature of the model. See `random_frames` for the options."""
    return make_case(**random_frames(seed, **options))


def random_frames(
    seed=0,
    *,
    zones=("DE", "FR", "NO"),
    units=12,  # in all
    hours=24,
    scenarios=4,
    intraday=("DE",),
    ramps=True,
    outages=True,
    must_run=True,
    initial_states=True,
    storages=True,
    curtailment=True,
    intraday_starts=False,
    load_share=0.6,  # mean load as a share of a zone's thermal capacity
):
    """The tables of a random case, as `make_case` takes them."""
    rng = np.random.default_rng(seed)
    fleet = _units(rng, zones, units, ramps, initial_states, intraday_starts)
    size = fleet.groupby("zone")["p_max"].sum().reindex(zones, fill_value=200.0)
    day = np.sin(2 * np.pi * (np.arange(hours) - 7) / 24)
    wind = {zone: np.clip(0.15 + 0.15 * _noise(rng, hours), 0, None) for zone in zones}
    load = {zone: load_share * (1 + 0.25 * day + 0.04 * _noise(rng, hours)) for zone in zones}
    frames = {
        "units": fleet.reset_index(),
        "load": (hourly(**load) * size).round(1),
        "feed_in": (hourly(**wind) * size).round(1),
        **_unit_hours(rng, fleet, hours, outages, must_run),
        **_lines(rng, size, hours),
    }
    if storages:
        frames |= _storages(rng, size, hours)
    if curtailment:
        frames["curtailment"] = pd.DataFrame(
            {"zone": zones[0], "share": [0.3, 0.5], "cost": [10, 60]}
        )
    if intraday:
        weights = rng.uniform(0.5, 2, scenarios)
        frames["scenarios"] = pd.DataFrame(
            {"scenario": [str(s) for s in range(scenarios)], "probability": weights / weights.sum()}
        )
        paths = {
            zone: [0.04 * size[zone] * _noise(rng, hours) for _ in range(scenarios)]
            for zone in intraday
        }
        frames["forecast_errors"] = errors_table(**paths).round(1)
    return frames


def _noise(rng, count):
    """A standard normal series with some memory."""
    return np.convolve(rng.normal(size=count + 5), np.ones(6), "valid") / np.sqrt(6)


def _units(rng, zones, count, ramps, initial_states, intraday_starts):
    rows = []
    for at in range(count):
        technology = list(TECHNOLOGIES)[at // len(zones) % len(TECHNOLOGIES)]
        fuel, size, share, cost, time, start, ramp, emissions = TECHNOLOGIES[technology]
        p_max = round(size * rng.uniform(0.6, 1.4))
        p_min = round(share * p_max)
        row = {
            "name": f"{technology}_{at}",
            "zone": zones[at % len(zones)],
            "technology": technology,
            "fuel": fuel,
            "p_max": p_max,
            "p_min": p_min,
            "marginal_cost": round(cost * rng.uniform(0.8, 1.2), 2),
            "no_load_cost": round(0.06 * cost * p_max),
            "min_up": rng.integers(1, time + 1),
            "min_down": rng.integers(1, time + 1),
            "start_cost_hot": start * p_max,
            "start_cost_warm": 1.5 * start * p_max,
            "start_cost_cold": 2 * start * p_max,
            "warm_after": time + 2,
            "cold_after": time + 8,
            "emission_factor": emissions,
            "intraday_start": intraday_starts and technology == "ocgt",
        }
        if ramps and rng.random() < 0.7:
            up, down, first, last = np.round(ramp * p_max * rng.uniform(0.6, 1.2, 4))
            row |= {"ramp_up": up, "ramp_down": down}
            row |= {"startup_limit": p_min + first, "shutdown_limit": p_min + last}
        if initial_states and rng.random() < 0.8:
            on = rng.random() < (0.8 if cost < 40 else 0.3)
            row["initial_hours"] = rng.integers(1, 12) * (1 if on else -1)
            if on and rng.random() < 0.7:
                row["initial_output"] = round(rng.uniform(p_min, p_max))
        rows.append(row)
    return pd.DataFrame(rows).set_index("name")


def _unit_hours(rng, fleet, count, outages, must_run):
    """Outages and must-run spare the first hours, so that any initial state can prepare."""
    tables = {"availability": {}, "must_run": {}, "marginal_cost": {}}
    lead = 8
    for name, unit in fleet.iterrows():
        draw = rng.random()
        begin = rng.integers(lead, max(count, lead + 1))
        spell = (np.arange(count) >= begin) & (np.arange(count) < begin + rng.integers(2, 9))
        if outages and draw < 0.25:
            tables["availability"][name] = np.where(spell, rng.choice([0.0, 0.7]), 1.0)
        elif must_run and draw > 0.8:
            tables["must_run"][name] = spell * round(unit["p_min"] * rng.uniform(0.8, 1.05))
        if rng.random() < 0.3:
            tables["marginal_cost"][name] = unit["marginal_cost"] + 2.0 * spell
    return {name: hourly(**columns) for name, columns in tables.items() if columns}


def _lines(rng, size, count):
    pairs = [(one, other) for one in size.index for other in size.index if one != other]
    if not pairs:
        return {}
    lines = pd.DataFrame(pairs, columns=["from_zone", "to_zone"])
    lines["capacity"] = np.round(size.mean() * rng.uniform(0.03, 0.12, len(pairs)))
    varying = np.round(lines["capacity"][0] * rng.uniform(0.5, 1, count))
    return {"lines": lines, "capacity": hourly(**{">".join(pairs[0]): varying})}


def _storages(rng, size, count):
    pumped, lake = round(0.06 * size.iloc[0]), round(0.12 * size.iloc[-1])
    storages = pd.DataFrame(
        {
            "name": ["pumped", "lake"],
            "zone": [size.index[0], size.index[-1]],
            "technology": ["pumped", "reservoir"],
            "turbine_max": [pumped, lake],
            "pump_max": [pumped, 0],
            "energy_max": [6 * pumped, 40 * lake],
            "turbine_efficiency": [0.9, 1.0],
            "pump_efficiency": [0.85, 1.0],
            "initial_level": [3 * pumped, 20 * lake],
            "final_level": [3 * pumped, 20 * lake],
        }
    )
    return {
        "storages": storages,
        "inflow": hourly(lake=np.round(lake * rng.uniform(0.2, 0.6, count))),
    }
