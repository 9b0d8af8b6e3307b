import numpy as np
import pandas as pd
import pytest
from support.cases import errors_table, hourly, random_case, tiny_case
from support.units import random_prices

from intrada.audit.run import audit
from intrada.price_taking.schedule import schedule
from intrada.result.read import Result
from intrada.settings.market import BendersSettings, MarketSettings


def write_prices(folder, case, intraday=True):
    rng, hours = np.random.default_rng(0), len(case.time)
    prices = {zone: random_prices(rng, hours, len(case.scenarios)) for zone in case.zones}
    hourly(**{zone: p.day_ahead for zone, p in prices.items()}).to_csv(
        folder / "prices_day_ahead.csv"
    )
    if intraday:
        table = errors_table(**{zone: prices[zone].intraday for zone in case.intraday_zones})
        table.index = case.forecast_errors.index
        table.to_csv(folder / "prices_intraday.csv")


def run(case, folder, name, threads=2, **settings):
    schedule(case, folder, MarketSettings(**settings), folder / name, threads)
    result = Result(folder / name)
    assert audit(case, result) == []
    return result


def test_a_case_worked_by_hand(tmp_path):
    unit = {"p_max": 100, "p_min": 40, "marginal_cost": 30, "start_cost_hot": 500}
    case = tiny_case([unit | {"initial_hours": -9}], [0] * 5)
    hourly(DE=[10, 50, 25, 50, 10]).to_csv(tmp_path / "prices_day_ahead.csv")
    result = run(case, tmp_path, "out", beta=0.5)
    assert result.commitment["u0"].tolist() == [0, 1, 1, 1, 0]
    assert result.units["objective"]["u0"] == pytest.approx(1.5 * (500 - 4000 + 200))


@pytest.mark.parametrize(("slice_hours", "intraday"), [(3, True), (20, True), (20, False)])
def test_joined_slices_pass_the_audit_alike_on_one_thread_and_two(tmp_path, slice_hours, intraday):
    case = random_case(3, units=18, hours=30, scenarios=3, intraday_starts=True)
    write_prices(tmp_path, case, intraday)
    one, two = (run(case, tmp_path, str(n), n, slice_hours=slice_hours) for n in (1, 2))
    pd.testing.assert_frame_equal(one.units, two.units, check_exact=True)
    assert one.units["starts"].sum() > 0


def test_other_solvers_agree_and_report_their_hand_overs(tmp_path):
    case = random_case(4, zones=("DE",), units=6, hours=12, scenarios=3, intraday_starts=True)
    write_prices(tmp_path, case)
    dp, benders = (
        run(case, tmp_path, name, unit_solver=name, abs_tol=0.01, rel_tol=0)
        for name in ("dp", "benders-multi")
    )
    np.testing.assert_allclose(dp.units["objective"], benders.units["objective"], atol=0.05)
    assert dp.slices["handed_to_closed"].sum() == 0
    assert benders.slices["handed_to_closed"].sum() == case.units["intraday_start"].sum() > 0


def test_an_iteration_limit_is_not_passed_off_as_convergence(tmp_path, capsys):
    unit = {"p_max": 100, "p_min": 20, "marginal_cost": 40, "ramp_up": 10, "ramp_down": 10}
    errors = errors_table(DE=np.zeros((3, 24)))
    case = tiny_case([unit | {"startup_limit": 20}], [0] * 24, forecast_errors=errors)
    write_prices(tmp_path, case)
    limit = BendersSettings(max_iterations=1)
    tight = {"abs_tol": 0, "rel_tol": 0}
    result = run(case, tmp_path, "out", unit_solver="benders-single", benders=limit, **tight)
    assert result.summary["slices_missing_tolerance"] == [0]
    assert "iteration limit" in capsys.readouterr().err
