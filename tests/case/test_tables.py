"""Cost steps, reserves, curtailment by step and the limits of batteries."""

from dataclasses import fields

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog
from support.cases import errors_table, hourly, tiny_case

from intrada.case.arrays import to_system
from intrada.case.build import case_frames
from intrada.case.model import Case
from intrada.case.read import read_case
from intrada.case.write import write_case
from intrada.errors import InputError

UNIT = {"p_max": 100, "marginal_cost": 10}
STEPS = pd.DataFrame({"zone": "DE", "share": [0.5, 0.2], "cost": [50, -5], "name": ["wind", ""]})


def battery(**changes):
    row = {"name": "b", "zone": "DE", "turbine_max": 10, "pump_max": 10, "energy_max": 48}
    row |= {"turbine_efficiency": 1, "pump_efficiency": 1, "initial_level": 20, "final_level": 20}
    return pd.DataFrame([row | changes])


def full_case():
    return tiny_case(
        [UNIT | {"stop_cost": 5, "start_emissions_hot": 2, "start_emissions_cold": 3}, UNIT],
        [50, 60],
        feed_in=hourly(DE=[20, 30]),
        cost_steps=pd.DataFrame({"name": "u1", "above": [80, 40, 80], "extra_cost": [1, 2, 4]}),
        reserve_up=hourly(DE=[5, 6]),
        forecast_errors=errors_table(DE=[[1, 2], [3, 4]]),
        feed_in_errors=errors_table(DE=[[-1, -2], [-25, 4]]),
        curtailment=STEPS,
        curtailment_share=hourly(**{"DE:wind": [0.8, 0.1]}),
        storages=battery(max_cycles=2, standing_loss=0.01, min_level=4),
        availability=hourly(b=[1, 0.5], u0=[0.9, 1]),
    )


def test_the_tables_become_arrays():
    case = full_case()
    fleet, storages, _, zones, *_ = to_system(case, 0, 0)
    assert case.units.loc["u0"].filter(like="start_emissions").tolist() == [2, 2, 3]
    assert fleet.step_above.tolist() == [[0, 0], [40, 80]]
    assert fleet.step_cost.tolist() == [[0, 0], [2, 5]]
    assert fleet.high.tolist() == [[90, 100], [100, 100]]
    assert storages.availability.tolist() == [[1, 0.5]]
    assert [*storages.mean_discharge, *storages.retention, *storages.min_level] == [4, 0.99, 4]
    assert (zones.reserve_up.tolist(), zones.reserve_down.tolist()) == ([[5, 6]], [[0, 0]])
    assert zones.feed_in_error.tolist() == [[[-1, -2], [-20, 4]]]
    assert zones.curtailment_cost.tolist() == [[-5, 0, 50]]
    assert zones.curtailment_share[0] == pytest.approx(np.array([[0.2, 0.2], [0, 0.7], [0.8, 0.1]]))


@pytest.mark.parametrize("editable", [False, True])
def test_they_are_written_and_cut(tmp_path, editable):
    case = full_case()
    write_case(case, tmp_path, editable)
    for name, frame in case_frames(read_case(tmp_path)).items():
        pd.testing.assert_frame_equal(frame, case_frames(case)[name], obj=name)
    zones = to_system(case.window(1, 2), 0, 0).zones
    assert (zones.reserve_up.tolist(), zones.feed_in_error.tolist()) == ([[6]], [[[-2], [4]]])
    assert case.deterministic().feed_in_errors.shape == (2, 0)


def test_a_case_can_be_put_together_without_them():
    case = tiny_case([UNIT], [5], storages=battery())
    given = {field.name: getattr(case, field.name) for field in fields(Case)[:14]}
    given["units"] = case.units.drop(columns=["stop_cost", "start_emissions_cold", "reserve_max"])
    given["storages"] = case.storages.drop(columns=["min_level", "max_cycles"])
    given["curtailment"] = case.curtailment.drop(columns="name")
    for name, frame in case_frames(Case(*given.values())).items():
        pd.testing.assert_frame_equal(frame, case_frames(case)[name], check_like=True, obj=name)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (
            {"cost_steps": pd.DataFrame({"name": "u0", "above": [5], "extra_cost": -1})},
            r"cost_steps, column 'extra_cost', row 1 \('u0'\): .* falling cost curve",
        ),
        (
            {"cost_steps": pd.DataFrame({"name": "x", "above": [5], "extra_cost": 1})},
            "'x' is not in the table of units",
        ),
        ({"reserve_up": hourly(FR=[1, 1])}, "reserve_up, column 'FR': unknown zone"),
        ({"reserve_down": hourly(DE=[1, -1])}, "reserve_down, column 'DE', row 2 .* negative"),
        ({"feed_in_errors": errors_table(DE=[[1, 1]])}, "'DE': unknown intraday zone"),
        (
            {"curtailment": STEPS, "curtailment_share": hourly(**{"DE:wind": [0.8, 0.9]})},
            r"01:00\+00:00: the shares of zone 'DE' sum to 1.1",
        ),
        ({"storages": battery(min_level=30)}, "'initial_level'.* is below min_level"),
        ({"storages": battery(standing_loss=1)}, "'standing_loss'.* must be below 1"),
        (
            {"storages": battery(pump_max=0, standing_loss=0.1, min_level=17, final_level=17)},
            r"'min_level'.* at most 16.2 MWh by the end of 2018-01-08T01:00",
        ),
        (
            {"storages": battery(final_level=36), "availability": hourly(b=[1, 0.5])},
            "'final_level'.* at most 35 MWh",
        ),
    ],
)
def test_what_is_refused(tables, message):
    with pytest.raises(InputError, match=message):
        tiny_case([UNIT], [5, 5], **tables)


@pytest.mark.parametrize(
    ("unit", "storage", "message"),
    [
        ({"p_min": 60, "startup_limit": 50}, {}, "'u0' can never start"),
        ({"p_min": 60, "shutdown_limit": 50}, {}, "'u0' can never stop"),
        ({}, {"marginal_cost": 20}, "'marginal_cost' has no effect. Did you mean 'turbine_cost'?"),
        ({}, {"initial_level": 48}, "may spill up to 4 MW more than its inflow"),
    ],
)
def test_what_is_warned_of(caplog, unit, storage, message):
    tiny_case([UNIT | unit], [5, 5], storages=battery(**storage))
    assert len(caplog.messages) == 1
    assert message in caplog.text


@pytest.mark.parametrize("seed", range(12))
def test_the_extra_spill_is_the_least_that_a_linear_programme_finds(seed):
    rng, count = np.random.default_rng(seed), 30
    loss, cycles = rng.choice([0, 0.01]), rng.choice([0.1, 0.3, 100])
    power, share, inflow = rng.uniform(0.3, 2), rng.random(count), rng.random(count)
    storage = battery(initial_level=48, final_level=3, turbine_max=power, turbine_efficiency=0.8)
    case = tiny_case(
        [UNIT],
        [5] * count,
        storages=storage.assign(standing_loss=loss, max_cycles=cycles),
        availability=hourly(b=share),
        inflow=hourly(b=inflow),
    )
    # The variables are level, turbine and spill by hour, and the extra spill.
    one, none, day = np.eye(count), np.zeros((count, count)), np.arange(count) // 24 == [[0], [1]]
    column = np.ones((count, 1))
    balance = np.hstack([one - (1 - loss) * np.eye(count, k=-1), one / 0.8, one, 0 * column])
    spill = np.hstack([none, none, one, -column])
    daily = day @ np.hstack([none, one / 0.8, none, 0 * column])
    bounds = [(0, 48)] * (count - 1) + [(3, 3)] + [(0, power * part) for part in share]
    least = linprog(
        np.eye(3 * count + 1)[-1],
        np.vstack([spill, daily]),
        [*inflow, *(cycles * 48 * day.sum(axis=1) / 24)],
        balance,
        inflow + (1 - loss) * 48 * one[0],
        bounds + [(0, None)] * (count + 1),
    )
    assert to_system(case, 0, 0).storages.extra_spill[0] == pytest.approx(least.fun, abs=1e-6)
