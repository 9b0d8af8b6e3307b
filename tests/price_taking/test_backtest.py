"""Reserve prices, short steps, and the options that make a back-test believable."""

import numpy as np
import pandas as pd
import pytest
from support.cases import errors_table, hourly, tiny_case
from support.outcomes import full_case, with_step
from support.storages import assert_feasible, costs, least_cost, plain_storage

import intrada
from intrada.case.build import make_case
from intrada.cli.value import value

BATTERY = {"name": "b", "zone": "DE", "turbine_max": 10, "pump_max": 8, "energy_max": 30}
BATTERY |= {"turbine_efficiency": 0.9, "pump_efficiency": 0.95}
BATTERY |= {"initial_level": 15, "final_level": 15}
TURBINE = {"p_max": 100, "p_min": 40, "marginal_cost": 45, "start_cost_hot": 900, "min_up": 5}
TURBINE |= {"min_down": 3, "ramp_up": 30, "ramp_down": 30, "shutdown_limit": 50}


def run(case, folder, prices, **options):
    (folder / "prices").mkdir(parents=True, exist_ok=True)
    for name, table in prices.items():
        table.to_csv(folder / "prices" / f"prices_{name}.csv")
    result = intrada.schedule(case, folder / "prices", folder / "out", threads=1, **options)
    assert intrada.audit_result(case, result) == []
    return result


def daily_prices(rng, hours):
    noise = np.convolve(rng.normal(0, 14, hours + 3), np.ones(4) / 2, "valid")
    return 40 + 25 * np.sin(np.arange(hours) * 2 * np.pi / 24) + noise


def plants(hours):
    units = [TURBINE, TURBINE | {"intraday_start": True}]
    return tiny_case(units, [0] * hours, storages=pd.DataFrame([BATTERY]))


@pytest.mark.parametrize("minutes", [60, 15])
def test_a_battery_with_every_option_equals_an_independent_lp(tmp_path, minutes):
    rng, step, count = np.random.default_rng(minutes), minutes / 60, 120
    price, up, down = rng.normal(20, 50, count), *rng.normal(0, 6, (2, count)).clip(0)
    options = {"turbine_cost": 4, "min_level": 3, "standing_loss": 0.01, "max_cycles": 1.2}
    usable = rng.choice([0.5, 1.0], count)
    case = make_case(
        units=pd.DataFrame(columns=["name", "zone", "p_max", "marginal_cost"]),
        storages=pd.DataFrame([BATTERY | options | {"reserve_max": 6}]),
        load=with_step(hourly(DE=np.zeros(count)), minutes),
        availability=with_step(hourly(b=usable), minutes),
    )
    tables = {"day_ahead": price, "reserve_up": up, "reserve_down": down}
    tables = {name: with_step(hourly(DE=values), minutes) for name, values in tables.items()}
    found = run(case, tmp_path, tables, slice_hours=24).units.loc["b"]
    level = np.array([30, 15, 3]) / step
    storage = plain_storage(
        *(np.zeros(count), 10, 8, level[0], 0.9, 0.95, level[1], level[1]),
        **{"min_level": level[2], "retention": 0.99**step, "mean_discharge": 1.2 * 30 / 24},
        **{"turbine_cost": 4, "reserve_max": 6, "reserve_periods": 1 / step},
    )._replace(availability=usable, day=np.arange(count) * minutes // 1440)
    best = least_cost(storage, costs(storage, price, up, down))
    assert found["margin"] == pytest.approx(-step * best, abs=0.01)
    assert min(found["revenue_reserve"], found["turbine_cost"]) > 0


def test_a_unit_holds_reserve_where_that_pays_more_than_its_margin(tmp_path):
    unit = {"p_max": 100, "p_min": 20, "marginal_cost": 30, "reserve_max": 25}
    steps = pd.DataFrame({"name": ["u0"], "above": 90, "extra_cost": 15})
    prices = {"day_ahead": hourly(DE=[50, 50]), "reserve_up": hourly(DE=[30, 8])}
    result = run(tiny_case([unit], [0, 0], cost_steps=steps), tmp_path, prices)
    assert result.table("reserve_up_day_ahead")["u0"].tolist() == pytest.approx([25, 10])
    assert result.units["margin"]["u0"] == pytest.approx(75 * 20 + 25 * 30 + 90 * 20 + 10 * 8)


@pytest.mark.parametrize(
    ("minutes", "options"),
    [
        (60, {"slice_hours": 17}),
        (15, {"slice_hours": 5, "deliverable": True}),
        (60, {"foresight_hours": 24}),
        (30, {"foresight_hours": 36, "deliverable": True}),
    ],
)
def test_every_feature_passes_the_audit(tmp_path, minutes, options):
    case = full_case(minutes, minutes, units=9, hours=60, scenarios=3, intraday_starts=True)
    rng = np.random.default_rng(0)
    ahead = case.load.apply(lambda _: daily_prices(rng, 60))
    later = case.forecast_errors.apply(lambda e: e / e.std() * 20 + ahead[e.name].values.repeat(3))
    paid = {f"reserve_{way}": (ahead - 35).clip(0) / 3 for way in ("up", "down")}
    result = run(case, tmp_path, {"day_ahead": ahead, "intraday": later} | paid, **options)
    assert (result.technologies.groupby("kind")["revenue_reserve"].sum() > 0).all()


def test_a_deliverable_position_is_the_day_ahead_schedule(tmp_path):
    rng, case = np.random.default_rng(0), plants(48)
    ahead = {"day_ahead": hourly(DE=daily_prices(rng, 48))}
    both = ahead | {"intraday": errors_table(DE=[daily_prices(rng, 48)])}
    alone = run(case, tmp_path / "alone", ahead, abs_tol=0.01, rel_tol=0)
    firm = run(case, tmp_path / "firm", both, deliverable=True, abs_tol=0.01, rel_tol=0)
    free = run(case, tmp_path / "free", both)
    for name in ("output", "turbine", "pump"):
        np.testing.assert_allclose(
            *(r.table(f"{name}_day_ahead") for r in (firm, alone)), atol=1e-6
        )
    turbine, pump = (firm.table(f"{name}_day_ahead")["b"].values for name in ("turbine", "pump"))
    level, none = 15 + np.cumsum(0.95 * pump - turbine / 0.9), np.zeros(48)
    storage = plain_storage(none, 10, 8, 30, 0.9, 0.95, 15, 15)
    assert_feasible(storage, turbine, pump, none, level.clip(0), none, none)
    assert (alone.units["margin"] <= firm.units["margin"] + 0.1).all()
    assert (firm.units["margin"] < free.units["margin"]).all()


@pytest.mark.parametrize("foresight", [24, 36])
def test_a_day_s_plan_owes_nothing_to_prices_beyond_its_foresight(tmp_path, foresight):
    rng, case = np.random.default_rng(foresight), plants(120)
    price = daily_prices(rng, 120)
    known = np.arange(120) < 24 + foresight
    results = [
        run(case, tmp_path / str(n), {"day_ahead": hourly(DE=p)}, foresight_hours=foresight)
        for n, p in enumerate([price, np.where(known, price, 500), np.where(known, price, -500)])
    ]
    for name in ("output", "turbine", "level"):
        first, *others = (result.table(f"{name}_day_ahead") for result in results)
        for other in others:
            pd.testing.assert_frame_equal(other[:48], first[:48])
            assert not other.equals(first)
    perfect = run(case, tmp_path / "all", {"day_ahead": hourly(DE=price)}, abs_tol=0, rel_tol=0)
    share = results[0].units["margin"] / perfect.units["margin"]
    assert share.between(0.8, 1 + 1e-6).all()


def test_a_plan_of_a_day_prepares_for_a_must_run_beyond_its_foresight(tmp_path):
    unit = {"p_max": 10, "p_min": 5, "marginal_cost": 50, "min_down": 100, "initial_hours": 5}
    case = tiny_case([unit], [0] * 120, must_run=hourly(u0=5 * (np.arange(120) == 95)))
    result = run(case, tmp_path, {"day_ahead": hourly(DE=[10] * 120)}, foresight_hours=24)
    assert result.commitment["u0"].sum() == 96


def test_the_figures_to_decide_on_by_hand(tmp_path, capsys):
    """The unit earns 10 or 30 €/MWh in the first week, and 40 or 60 in the next nine days."""
    case = tiny_case([{"p_max": 5, "marginal_cost": 20}], [0] * 384)
    mean = np.where(np.arange(384) < 168, 40.0, 70.0)
    case.units["intraday_start"] = True
    prices = {"day_ahead": hourly(DE=mean), "intraday": errors_table(DE=[mean - 10, mean + 10])}
    result = run(case, tmp_path, prices, beta=0)
    sold = result.table("output_day_ahead")["u0"].mean() / 5
    found = intrada.value_plants(result, lifetime=2, interest_rate=0.1, fixed_costs=23).loc["u0"]
    margin = (168 * 20 + 216 * 50) / 384
    expected = {"margin": margin, "costs": 20, "margin_week_low": 20, "margin_week_high": 50}
    expected |= {"margin_scenario_low": margin - 10 * (1 - sold)}
    expected |= {"margin_scenario_high": margin + 10 * (1 - sold)}
    assert (found[list(expected)] / 8.76).to_dict() == pytest.approx(expected)
    yearly = 8.76 * margin - 23
    assert found["break_even_investment"] == pytest.approx(yearly / 1.1 + yearly / 1.21)
    value(result.folder, lifetime=10, interest_rate=0)
    assert capsys.readouterr().out.split(",")[-1].strip() == f"{87.6 * margin:.2f}"
    with pytest.raises(intrada.InputError, match="interest_rate"):
        intrada.value_plants(result, lifetime=10, interest_rate=7)


@pytest.mark.parametrize("options", [{"foresight_hours": 23}, {"slice_hours": 48}])
def test_foresight_needs_whole_days(tmp_path, options):
    with pytest.raises(intrada.InputError, match="foresight_hours"):
        run(plants(2), tmp_path, {}, **{"foresight_hours": 24} | options)
