"""A breach of each rule on short steps, reserves, storages and ties, beside its nearest miss."""

import numpy as np
import pandas as pd
import pytest
from support.cases import errors_table, hourly
from support.outcomes import full_case, with_step, write_plain_result
from support.tampering import edit, places, with_cell

from intrada.audit.findings import Log
from intrada.audit.run import audit
from intrada.audit.ties import check_circles
from intrada.case.build import make_case
from intrada.result.read import Result
from intrada.result.write import write_schedule

ON = [50] * 4
# A unit's columns, its stored values in four quarter-hours, and the rules and steps they break.
UNITS = [
    ({"ramp_up": 40}, {"output": [50, 60, 71, 50]}, [("ramp_up", 2)]),
    ({"ramp_down": 40}, {"output": [90, 80, 69, 69]}, [("ramp_down", 2)]),
    ({"min_up": 0.5}, {"output": [0, 50, 50, 0]}, []),
    ({"min_up": 0.6}, {"output": [0, 50, 50, 0]}, [("min_up", 3)]),
    ({"min_down": 1, "initial_hours": -0.5}, {"output": [0, 50, 50, 50]}, [("min_down", 1)]),
    ({"reserve_max": 5}, {"output": ON, "reserve_up": [5, 6, 0, 0]}, [("reserve_max", 1)]),
    ({"reserve_max": 5}, {"output": ON, "reserve_down": [5, 0, -1, 0]}, [("reserve_max", 2)]),
    ({}, {"output": ON, "reserve_up": [50, 51, 0, 0]}, [("reserve_power", 1)]),
    ({}, {"output": ON, "reserve_down": [10, 11, 0, 0]}, [("reserve_power", 1)]),
    ({}, {"output": [50, 0, 0, 0], "reserve_up": [0, 0, 1, 0]}, [("reserve_power", 2)]),
    ({"ramp_up": 40}, {"output": ON, "reserve_up": [50, 10, 11, 0]}, [("ramp_up", 2)]),
    (
        {"startup_limit": 55},
        {"output": [0, 50, 0, 50], "reserve_up": [0, 5, 0, 6]},
        [("startup_limit", 3)],
    ),
    (
        {"shutdown_limit": 55},
        {"output": [50, 0, 50, 0], "reserve_up": [5, 0, 6, 0]},
        [("shutdown_limit", 3)],
    ),
]
# Likewise for a storage of 8 MW and 20 MWh that begins and ends at 10 MWh. Power is free to
# curtail in all steps but the last.
STORAGES = [
    ({"inflow": 2, "final_level": 11}, {"spill": [2, 0, 2, 0]}, []),
    ({"inflow": 2, "final_level": 11}, {"spill": [4, 0, 0, 0]}, [("spill", 0)]),
    ({"final_level": 1}, {"turbine": [8] * 4, "spill": [1] * 4}, []),  # out of reach without
    ({"final_level": 1}, {"turbine": [7, 8, 8, 8], "spill": [2, 1, 1, 1]}, [("spill", 0)]),
    ({}, {"turbine": [4, 5, 0, 0], "pump": [4, 5, 0, 0]}, [("turbine_and_pump", 1)]),
    (
        {"availability": 0.5},
        {"turbine": [5, 0, 0, 0], "pump": [0, 4, 1, 0]},
        [("turbine", 0), ("turbine_and_pump", 0)],
    ),
    ({"min_level": 9}, {"turbine": [4, 1, 0, 0], "pump": [0, 0, 5, 0]}, [("level", 1)]),
    ({"standing_loss": 0.1}, {}, [("storage_balance", step) for step in range(4)]),
    ({"standing_loss": 0.1, "final_level": 9}, {"level": 10 * 0.9 ** (np.r_[1:5] / 4)}, []),
    ({"max_cycles": 1.2}, {"turbine": [4, 0, 0, 0], "pump": [0, 4, 0, 0]}, []),
    ({"max_cycles": 1.2}, {"turbine": [4, 0, 1, 0], "pump": [0, 5, 0, 0]}, [("max_cycles", 0)]),
    ({"reserve_max": 2}, {"reserve_up": [2, 3, 0, 0]}, [("reserve_max", 1)]),
    ({}, {"reserve_up": [8, 9, 0, 0]}, [("reserve_power", 1)]),
    ({}, {"reserve_down": [8, 9, 0, 0]}, [("reserve_power", 1)]),
    ({"min_level": 7}, {"reserve_up": [3, 4, 0, 0]}, [("reserve_energy", 1)]),
    ({"energy_max": 13}, {"reserve_down": [3, 4, 0, 0]}, [("reserve_energy", 1)]),
    (
        {"inflow": 1},
        {"pump": [1, 0, 0, 0], "spill": [1] * 4, "turbine": [0, 0, 1, 0]},
        [("pump_to_spill", 0)],
    ),
    ({"inflow": 1}, {"pump": [0, 0, 0, 1], "spill": [1] * 4, "turbine": [1, 0, 0, 0]}, []),
    (
        {"inflow": 1, "final_level": 11},
        {"pump": [1, 0, 0, 0], "spill": [0, 1, 0, 0]},
        [("pump_to_spill", 0)],
    ),
    (
        {"inflow": 1, "final_level": 11},
        {"pump": [0, 1, 0, 0], "spill": [1, 0, 0, 0]},
        [("pump_to_spill", 1)],
    ),
    (
        {"inflow": 1, "final_level": 11},
        {"pump": [0, 1, 0, 0], "spill": [0, 0, 1, 0]},
        [],
    ),  # an edge
    (  # The lake is full, so it could not have kept what it spilt.
        {"inflow": 1, "energy_max": 10},
        {"spill": [1, 0, 1, 1], "pump": [0, 1, 0, 0], "turbine": [0, 2, 0, 0]},
        [],
    ),
]
STORE = {"zone": "DE", "turbine_max": 8, "pump_max": 8, "energy_max": 20}
STORE |= {"turbine_efficiency": 1, "pump_efficiency": 1, "initial_level": 10, "final_level": 10}


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    """The slices meet between steps 1 and 2."""
    folder = tmp_path_factory.mktemp("plants")
    unit = {"zone": "DE", "p_max": 100, "p_min": 40, "marginal_cost": 9}
    units = pd.DataFrame({f"u{at}": unit | row[0] for at, row in enumerate(UNITS)}).T
    stores = pd.DataFrame({f"s{at}": STORE | row[0] for at, row in enumerate(STORAGES)}).T
    tables = {name: hourly(DE=[50] * 4) for name in ("load", "reserve_up", "reserve_down")}
    tables["feed_in"] = hourly(DE=[50, 50, 50, 0])
    for name in ("inflow", "availability"):
        tables[name] = hourly(**{s: [value] * 4 for s, value in stores.pop(name).dropna().items()})
    case = make_case(
        units=units.reset_index(names="name"),
        storages=stores.reset_index(names="name"),
        **{name: with_step(table, 15) for name, table in tables.items()},
    )
    write_plain_result(folder, case, [np.greater(row[1]["output"], 0) for row in UNITS], 2)
    values = {name: row[1] for name, row in zip(units.index, UNITS, strict=True)}
    for name, (own, given, _) in zip(stores.index, STORAGES, strict=True):
        pump, turbine, spill = (
            np.array(given.get(q, [0] * 4)) for q in ("pump", "turbine", "spill")
        )
        gain = own.get("inflow", 0) + pump - turbine - spill
        values[name] = {"level": 10 + np.cumsum(gain) / 4} | given
    for name in (
        "output",
        "turbine",
        "pump",
        "spill",
        "level",
        "reserve_up",
        "reserve_down",
        "curtailed",
    ):
        path = folder / f"{name}_day_ahead.parquet"
        columns = pd.read_parquet(path).columns[1:]
        planted = {column: values.get(column, {}).get(name, 0.0) for column in columns}
        edit(path, lambda table, planted=planted: table.assign(**planted))
    findings = audit(case, Result(folder))
    return [(f.asset, f.rule, case.time.get_loc(f.time)) for f in findings if f.time]


@pytest.mark.parametrize(
    ("name", "breaches"),
    [
        (f"{kind}{at}", row[2])
        for kind, rows in (("u", UNITS), ("s", STORAGES))
        for at, row in enumerate(rows)
    ],
)
def test_a_plant_breaks_just_these_rules(found, name, breaches):
    assert [(rule, step) for asset, rule, step in found if asset == name] == breaches


def test_a_market_with_every_feature_passes_until_values_are_planted(tmp_path):
    free = {"ramps": False, "initial_states": False, "outages": False}
    case = full_case(4, 30, hours=12, units=9, intraday=("DE", "FR"), intraday_starts=True, **free)
    folder = tmp_path / "market"
    slices = write_plain_result(folder, case)
    write_schedule(tmp_path / "taker", case, slices, {"alpha": 0.8, "beta": 0.5})
    assert places(case, folder) == places(case, tmp_path / "taker") == set()

    errors = case.feed_in_errors["DE"].to_numpy()
    calm, windy = errors.argmin(), errors.argmax()
    forecast = case.feed_in["DE"].to_numpy().repeat(4)
    planted = [
        ("curtailed_intraday", "DE", calm, forecast[calm], "curtailment"),
        ("curtailed_intraday", "DE", windy, forecast[windy] + errors[windy], "balance_intraday"),
        ("missing_reserve_up_day_ahead", "NO", 3, -1e3, "missing_reserve"),
        ("missing_reserve_up_day_ahead", "NO", 3, -1e3, "balance_reserve_up"),
        ("missing_reserve_down_intraday", "FR", 9, -1e3, "balance_reserve_down"),
    ]
    wanted = set()
    for table, zone, row, value, rule in planted:
        edit(folder / f"{table}.parquet", lambda t, cell=(row, zone, value): with_cell(t, *cell))
        step, scenario = (row // 4, str(row % 4)) if "intraday" in table else (row, None)
        wanted.add((rule, zone, case.time[step], scenario))
    edit(folder / "prices_reserve_up.csv", lambda table: with_cell(table, 2, "DE", 1000.1))
    found = places(case, folder)
    assert wanted | {("price", "DE", case.time[2], None)} <= found
    assert sum(place[0] == "curtailment" for place in found) == 1
    assert {"expected_cost", "missing_reserve", "objective"} <= {place[0] for place in found}


def triangle(**frames):
    ends = [("A", "B"), ("B", "C"), ("C", "A"), ("B", "A"), ("C", "D")]
    return make_case(
        units=pd.DataFrame([{"name": "u", "zone": "A", "p_max": 9, "marginal_cost": 1}]),
        load=hourly(**{zone: [1] * 4 for zone in "ABCD"}),
        lines=pd.DataFrame(ends, columns=["from_zone", "to_zone"]).assign(capacity=9),
        **frames,
    )


def test_only_the_lines_of_a_circle_are_named():
    case = triangle()
    flow = np.array([[5, 5, 5, 5], [5, 5, 5, 0], [5, 0, 1e-4, 0], [0, 0, 0, 2], [5, 5, 5, 5]])
    log = Log(case.time, [])
    check_circles(case, case.lines.index, flow[:, None], "the flows", log)
    named = {(f.asset, case.time.get_loc(f.time)) for f in log.findings}
    assert named == {("A>B", 0), ("B>C", 0), ("C>A", 0), ("A>B", 3), ("B>A", 3)}


def test_a_circle_is_a_breach_where_it_could_be_removed(tmp_path):
    case = triangle(forecast_errors=errors_table(A=np.zeros((2, 4)), B=np.zeros((2, 4))))
    write_plain_result(tmp_path, case)
    # Step 0 has the triangle throughout, and step 1 in only one scenario. Flow goes both ways
    # day-ahead in step 2, and in one scenario of step 3.
    ahead = {"A>B": [5, 5, 1, 0], "B>C": [5, 5, 0, 0], "C>A": [5, 5, 0, 0], "B>A": [0, 0, 1, 0]}
    later = {"A>B": [5, 4, 5, 0, 0, 0, 0, 1], "B>A": [0] * 7 + [1]}
    edit(tmp_path / "flow_day_ahead.parquet", lambda table: table.assign(**ahead))
    edit(tmp_path / "flow_intraday.parquet", lambda table: table.assign(**later))
    circles = {place[2:] for place in places(case, tmp_path) if place[0] == "circle"}
    assert circles == {(case.time[0], None), (case.time[2], None), (case.time[3], "1")}
