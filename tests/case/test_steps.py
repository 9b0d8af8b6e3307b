import numpy as np
import pandas as pd
import pytest
from support.cases import START, errors_table, hourly, random_case, random_frames, tiny_case

from intrada.case.arrays import to_system
from intrada.case.build import case_frames, make_case
from intrada.case.model import with_shorter_steps
from intrada.case.prices import read_prices
from intrada.case.read import read_case
from intrada.case.write import write_case
from intrada.errors import InputError
from intrada.tables.write import write_csv

UNITS = pd.DataFrame([{"name": "a", "zone": "DE", "p_max": 100, "marginal_cost": 10}])


def every(minutes, start=START, **columns):
    table = pd.DataFrame(columns)
    time = pd.date_range(start, periods=len(table), freq=f"{minutes}min", tz="UTC", name="time")
    return table.set_axis(time)


def test_a_case_shrunk_to_quarter_hours_gives_the_solvers_the_same_arrays():
    frames = random_frames(3)
    frames["units"]["stop_cost"] = 70.0
    frames["storages"] = frames["storages"].assign(min_level=5.0, turbine_cost=2.0)
    long = to_system(make_case(**frames), 0.8, 0.5)
    first = frames["load"].index[0]
    for name, frame in frames.items():
        if "time" in frame.index.names:
            frames[name] = frame.rename(lambda time: first + (time - first) / 4, level="time")
    units, storages = frames["units"], frames["storages"]
    durations = ["min_up", "min_down", "warm_after", "cold_after", "initial_hours"]
    quartered = [*durations, *units.filter(regex="^start_cost|^stop_cost")]
    units[quartered] = units[quartered] / 4
    units[["ramp_up", "ramp_down"]] *= 4
    levels = ["energy_max", "initial_level", "final_level", "min_level"]
    storages[levels] = storages[levels] / 4
    short = to_system(make_case(**frames), 0.8, 0.5)
    assert short.step_hours == 0.25
    assert short.storages.reserve_periods.tolist() == [4, 4]
    short = short._replace(storages=short.storages._replace(reserve_periods=np.ones(2)))
    for one, other in zip(long[:4], short[:4], strict=True):
        for name in one._fields:
            np.testing.assert_array_equal(getattr(one, name), getattr(other, name), err_msg=name)


def test_durations_are_rounded_up_to_steps_and_survive_writing(tmp_path):
    units = UNITS.assign(min_up=0.6, warm_after=1.1, initial_hours=-0.3)
    case = make_case(units=units, load=every(15, DE=[1, 2, 3]))
    write_case(case, tmp_path)
    fleet = to_system(read_case(tmp_path), 0, 0).fleet
    assert [*fleet.min_up, *fleet.min_down, *fleet.warm_after, *fleet.initial_hours] == [
        3,
        1,
        5,
        -2,
    ]
    assert case.window(1, 2).step_hours == 0.25


def test_longer_steps_hold_their_value_even_if_the_case_begins_within_one():
    case = make_case(
        units=UNITS,
        load=every(15, "2018-01-08 00:30", DE=[1] * 5),
        feed_in=hourly(DE=[7, 8]),
        marginal_cost=every(30, "2018-01-08 00:30", a=[1, 2, 3]),
        forecast_errors=errors_table(DE=[[1, 2], [3, 4]]),
    )
    assert case.feed_in["DE"].tolist() == [7, 7, 8, 8, 8]
    assert case.marginal_cost["a"].tolist() == [1, 1, 2, 2, 3]
    assert case.forecast_errors["DE"].tolist() == [1, 3] * 2 + [2, 4] * 3


@pytest.mark.parametrize(
    ("minutes", "place"),
    [
        ([0, 60, 120, 180, 195, 210], r"row 6: .* not a whole number of hours"),
        ([0, 60, 75, 90, 105], r"missing after row 2\. Steps cannot be mixed"),
        ([0, 15, 30, 50, 60], r"row 5: .* not a whole number of quarter-hours"),
        ([0, 20, 40, 60], r"row 3: .* 15, 30 or 60 minutes"),
    ],
)
def test_a_mixed_or_uneven_step_is_refused_with_its_place(tmp_path, minutes, place):
    time = pd.Timestamp(START, tz="UTC") + pd.to_timedelta(minutes, "min")
    write_csv(pd.DataFrame({"time": time, "DE": 5}), tmp_path / "load.csv")
    write_csv(UNITS, tmp_path / "units.csv")
    with pytest.raises(InputError, match=rf"load\.csv, column 'time'.*{place}"):
        read_case(tmp_path)


def test_a_table_with_shorter_steps_than_load_is_refused():
    with pytest.raises(InputError, match=r"feed_in, column 'time', row 2: .* steps of 15 minutes"):
        make_case(units=UNITS, load=hourly(DE=[1, 1]), feed_in=every(15, DE=[1] * 8))


@pytest.mark.parametrize(
    ("start", "count"),
    [
        ("2025-03-29 23:00", 92),
        ("2025-10-25 22:00", 100),
        ("2025-10-26 00:30", 12),  # begins in the first of the repeated hours
        ("2025-10-26 01:00", 12),  # and in the second
        ("2025-10-25 23:00", 10),  # ends in the second
    ],
)
def test_both_clock_changes_work_in_quarter_hours(start, count):
    load = every(15, start, DE=np.arange(count))
    local = load.tz_convert("Europe/Berlin").tz_localize(None)
    for table in (local, local[::-1]):
        case = make_case(units=UNITS, load=table, timezone="Europe/Berlin")
        assert case.time.equals(load.index)
        assert case.load["DE"].tolist() == list(range(count))


def test_shorter_steps_make_a_case_that_passes_the_checks_unchanged():
    case = with_shorter_steps(random_case(hours=3), 0.5)
    assert case.step_hours == 0.5
    assert make_case(**case_frames(case)).forecast_errors.equals(case.forecast_errors)


def test_prices_set_the_step_and_the_reserve_markets(tmp_path):
    case = tiny_case([{"p_max": 1, "marginal_cost": 1}], [1], reserve_down=hourly(DE=[5]))
    write_csv(every(15, DE=[1, 2, 3, 4, 5]), tmp_path / "prices_day_ahead.csv")
    write_csv(hourly(DE=[9]), tmp_path / "prices_reserve_up.csv")
    priced = read_prices(tmp_path, case)
    assert priced.day_ahead.tolist() == [[1, 2, 3, 4]]
    assert (priced.reserve_up.tolist(), priced.reserve_down.tolist()) == ([[9] * 4], [[0] * 4])
    assert (list(priced.case.reserve_up), list(priced.case.reserve_down)) == (["DE"], [])
