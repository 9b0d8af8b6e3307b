import numpy as np
import pandas as pd
import pytest
from support.cases import hourly, merit_order_case, tiny_case
from support.outcomes import full_case, plain_outcome, with_step, write_plain_result

from intrada.case.build import make_case
from intrada.errors import SolverError
from intrada.result.doubts import doubts
from intrada.result.outcome import Certificate, Holdings, Reserve
from intrada.result.read import Result
from intrada.result.write import write_result
from intrada.system import Penalties


def with_day_ahead(outcome, **values):
    zeros = {name: 0 * part for name, part in outcome.day_ahead._asdict().items()}
    given = {name: np.array(part, dtype=float) for name, part in values.items()}
    return outcome._replace(day_ahead=outcome.day_ahead._replace(**zeros | given))


def certificate(system, units, zones):
    prices, none = np.zeros(system.zones.load.shape), np.zeros(0)
    return Certificate(prices, prices, prices, system.edges, none, units, none, none, zones)


def test_quarter_hours_with_every_cost_by_hand(tmp_path):
    unit = {"name": "gas", "zone": "DE", "p_max": 100, "marginal_cost": 30, "no_load_cost": 80}
    unit |= {"start_cost_hot": 200, "start_cost_warm": 300, "warm_after": 0.5, "stop_cost": 70}
    unit |= {"initial_hours": -0.5, "emission_factor": 0.4}
    unit |= {"start_emissions_hot": 1, "start_emissions_warm": 3}
    store = {"name": "cell", "zone": "DE", "turbine_max": 8, "pump_max": 8, "energy_max": 20}
    store |= {"turbine_efficiency": 1, "pump_efficiency": 1, "initial_level": 9, "final_level": 7}
    case = make_case(
        units=pd.DataFrame([unit]),
        storages=pd.DataFrame([store | {"turbine_cost": 5}]),
        cost_steps=pd.DataFrame([{"name": "gas", "above": 60, "extra_cost": 10}]),
        load=with_step(hourly(DE=[80, 12, 40]), 15),
        reserve_up=with_step(hourly(DE=[20, 20, 20]), 15),
    )
    system, outcome = plain_outcome(case, [[1, 0, 1]])
    held = Holdings(np.array([[20.0, 0, 12]]), np.array([[0.0, 0, 8]]), np.array([[0.0, 20, 0]]))
    outcome = with_day_ahead(
        outcome, output=[[80, 0, 40]], turbine=[[0, 8, 0]], unserved=[[0, 4, 0]]
    )._replace(
        price_day_ahead=np.array([[40.0, 900, 30]]),
        reserve_up=Reserve(np.array([[6.0, 100, 2]]), held, outcome.reserve_up.intraday),
        lower_bound=0.0,
    )
    system = system._replace(penalties=Penalties(900, 500, 100), edges=np.array([1]))
    write_result(tmp_path, case, [(system, outcome)], {})
    result = Result(tmp_path)
    gas = {"fuel_cost": 900 + 50, "no_load_cost": 40, "start_cost": 300 + 70 + 200, "starts": 2}
    gas |= {"generation": 30, "emissions": 12 + 3 + 1, "revenue_day_ahead": 800 + 300}
    gas |= {"revenue_reserve": 30 + 6, "reserve_up": 8, "margin": -424, "objective": 1.5 * 424}
    cell = {"turbine_cost": 10, "revenue_day_ahead": 1800, "revenue_reserve": 4, "margin": 1794}
    zone = {"price_reserve_up": 36, "missing_reserve_up": 5, "reserve_revenue": 40, "load": 33}
    summary = {"expected_cost": 1560 + 10 + 900 + 500, "unserved_energy": 1, "missing_reserve": 5}
    summary |= {"hours": 0.75, "steps": 3, "step_minutes": 15, "slices": 2}
    for row, expected in (
        (result.units.loc["gas"], gas),
        (result.units.loc["cell"], cell),
        (result.zones.loc["DE"], zone),
        (result.summary, summary),
    ):
        assert {key: row[key] for key in expected} == pytest.approx(expected)
    assert list(result.slices["expected_cost"]) == pytest.approx([650 + 20 + 300, 2000])
    assert list(result.slices["hours"]) == [0.25, 0.5]
    assert list(result.prices_reserve_up["DE"]) == [6, 100, 2]
    assert result.prices_reserve_down.shape == (3, 0)


def test_a_stop_at_an_edge_is_paid_once(tmp_path):
    case = tiny_case([{"p_max": 10, "marginal_cost": 1, "stop_cost": 70}], load=[5] * 6)
    write_plain_result(tmp_path, case, [[1, 1, 0, 0, 1, 0]], slice_hours=2)
    assert Result(tmp_path).units.loc["u0", "start_cost"] == 140


def test_the_books_come_to_the_cost_of_an_outcome_with_every_feature(tmp_path):
    case = full_case(2, 30, hours=10, intraday=("DE", "FR"), initial_states=False, outages=False)
    system, outcome = plain_outcome(case)
    write_result(tmp_path, case, [(system._replace(edges=np.array([4, 8])), outcome)], {})
    result = Result(tmp_path)
    assert result.summary["expected_cost"] == pytest.approx(outcome.expected_cost / 2, rel=1e-12)
    assert result.summary["lower_bound"] == pytest.approx(outcome.lower_bound / 2, rel=1e-12)
    assert result.zones["expected_cost"].sum() == pytest.approx(outcome.expected_cost / 2)
    assert list(result.slices["hours"]) == [2, 2, 1]


@pytest.mark.parametrize(("value", "forgone", "cost"), [(60, 50, 32_000), (100, 0, 48_000)])
def test_a_flexible_load_counts_only_by_what_others_produce(tmp_path, value, forgone, cost):
    consumer = {"p_max": 50, "marginal_cost": value, "flexible_load": True}
    case = tiny_case([{"p_max": 300, "marginal_cost": 80}, consumer], load=[150] * 4)
    system, outcome = plain_outcome(case)
    outcome = with_day_ahead(outcome, output=[[150 - forgone] * 4, [forgone] * 4])
    # At a price of 80, and a little too high through rounding.
    proof = certificate(system, np.array([0, 4 * forgone * (value - 80)]), np.array([48_000.01]))
    write_result(tmp_path, case, [(system, outcome)], {}, lambda: proof)
    summary = Result(tmp_path).summary
    assert summary["expected_cost"] == summary["lower_bound"] == cost
    assert summary["forgone_value"] == 4 * forgone * value
    assert Result(tmp_path).table("certificate")["term"].sum() == pytest.approx(cost + 0.01)


def test_a_certificate_that_proves_nothing_is_not_written(tmp_path):
    case = merit_order_case()
    system, outcome = plain_outcome(case)
    proof = certificate(system, np.array([0, -np.inf]), np.zeros(1))
    with pytest.raises(SolverError, match="unit peak"):
        write_result(tmp_path, case, [(system, outcome)], {}, lambda: proof)


@pytest.mark.parametrize(
    ("notes", "gap", "cures"),
    [
        ([{"converged": 1, "gap_met": 1}] * 2, 0.001, []),
        ([{"converged": 0}, {}], 0.0, ["exact_prices"]),
        ([{"gap_met": 0}], 0.01, ["mip_finish"]),
        ([{"gap_met": 0}, {}], 0.01, ["max_iterations", "slice_hours"]),
        ([{"gap_met": 1}] * 2, 0.01, ["slice_hours"]),
        ([{"gap_met": 0, "optimal": 1}] * 2, 0.01, []),
    ],
)
def test_each_doubt_names_the_setting_that_helps(notes, gap, cures):
    rows = [{"slice": at, "gap": gap} | row for at, row in enumerate(notes)]
    found = doubts({"gap": gap, "settings": {"gap_tolerance": 0.002}}, rows)
    assert all(cure in sentence for cure, sentence in zip(cures, found, strict=True))
