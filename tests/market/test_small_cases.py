"""Cases that can be solved by hand, and seeded ones against the closed MIP and the convex hull."""

from pathlib import Path

import numpy as np
import pytest
from support.cases import hourly, random_case, tiny_case

import intrada
from intrada.benchmarks.exactness import judge_small_case
from intrada.benchmarks.small_cases import Shape
from intrada.case.arrays import to_system
from intrada.market.balances import build_nodes

CASES = Path(__file__).parents[1] / "data" / "market"


def solved(name, cost, **settings):
    result = intrada.solve(CASES / name, **settings)
    assert result.summary["expected_cost"] == pytest.approx(cost, abs=1.0)
    assert result.summary["lower_bound"] <= result.summary["expected_cost"]
    assert intrada.audit_result(CASES / name, result) == []
    return result


@pytest.mark.parametrize(
    ("name", "cost", "bound", "prices"),
    [
        ("huge-backstop-unit-sets-all-prices", 42_300, 42_300, [10, 50, 1000, 50]),
        ("oversized-storage-wrong-prices", 9064, 9064, [64.8, 64.8, 80, 80]),
        ("prices-unsettled-three-units-four-hours", 60_000, 52_460, [80, 50, 30, 58]),
    ],
)
def test_prices_and_bound(name, cost, bound, prices):
    result = solved(name, cost)
    assert result.summary["lower_bound"] == pytest.approx(bound, abs=0.01)
    np.testing.assert_allclose(result.prices_day_ahead["A"], prices, atol=1e-3)


def test_start_costs_enter_the_prices_of_a_day():
    result = solved("prices-never-settle-three-units-one-day", 386_276)
    assert result.summary["lower_bound"] == pytest.approx(361_498, abs=1.0)
    prices = result.prices_day_ahead["A"].to_numpy()[[0, 1, 2, 3, 4, 5, 16]]
    np.testing.assert_allclose(prices, [59.9, 49.5, 49.5, 56.43, 49.5, 52.97, 82.97], atol=0.01)


def test_two_peakers_beat_one_big_start():
    assert not solved("one-big-start-instead-of-two-peakers", 165_780).commitment["ccgt"].any()


def test_a_unit_with_long_minimum_times_stops_for_the_last_days():
    result = solved("long-min-up-unit-kept-on-eight-days", 4_383_749)
    assert not result.commitment["ccgt_1"].iloc[-72:].any()


def test_an_edge_costs_nothing():
    result = solved("edge-commitment-costs-more", 2_152_739, slice_hours=24)
    assert not result.commitment["ocgt_2"].any()


def test_a_water_value_crosses_the_edge():
    result = solved("storage-price-wrong-after-weekly-edge", 360_000)
    np.testing.assert_allclose(result.prices_day_ahead["A"], 20, atol=1e-3)
    np.testing.assert_allclose(result.units["margin"], 0, atol=1.0)


def test_no_flow_goes_round_a_circle():
    flows = solved("flows-circle-a-triangle", 12_500).table("flow_day_ahead")
    np.testing.assert_allclose(flows[["A>B", "A>C"]], [[60, 40], [80, 120]], atol=1e-3)
    np.testing.assert_allclose(flows.drop(columns=["A>B", "A>C"]), 0, atol=1e-3)


def test_a_storage_with_nothing_to_earn_idles():
    result = solved("storage-pumps-only-to-spill", 1500)
    assert result.table("curtailed_day_ahead")["A"].sum() == pytest.approx(210)
    np.testing.assert_allclose(result.table("pump_day_ahead"), 0, atol=1e-6)


def test_a_unit_that_can_never_start_is_named(caplog):
    solved("unit-can-never-start-no-warning", 42_700)
    assert "'a' can never start" in caplog.text


def test_of_several_optimal_prices_the_last_marginal_cost_is_reported():
    units = [{"p_max": 100, "marginal_cost": cost} for cost in (10, 50)]
    case = tiny_case(units, [100, 200, 40], feed_in=hourly(DE=[0, 0, 40]))
    np.testing.assert_allclose(intrada.solve(case).prices_day_ahead["DE"], [10, 50, 0], atol=1e-6)


def test_a_huge_unit_pays_for_its_start():
    backstop = {"p_max": 1e10, "marginal_cost": 1000, "start_cost_hot": 5000, "initial_hours": -1}
    result = intrada.solve(tiny_case([{"p_max": 100, "marginal_cost": 10}, backstop], [101, 50]))
    assert result.summary["expected_cost"] == pytest.approx(1500 + 3000)
    np.testing.assert_allclose(result.prices_day_ahead["DE"], [1000, 10], atol=0.01)


def test_the_finishes_can_be_switched_off():
    case = CASES / "prices-unsettled-three-units-four-hours"
    result = intrada.solve(case, exact_prices="never", mip_finish="never", max_iterations=20)
    assert result.slices[["converged", "gap_met"]].to_numpy().tolist() == [[0, 0]]


def test_windows_improve_a_medium_case_alike_on_every_run():
    case = random_case(0, zones=("DE",), units=24, hours=20, intraday=())
    first, second = (intrada.solve(case, threads=threads) for threads in (1, 2))
    plain = intrada.solve(case, mip_finish="never", gap_tolerance=1.0)
    assert first.summary["expected_cost"] < plain.summary["expected_cost"]
    assert first.commitment.equals(second.commitment)


@pytest.mark.parametrize(
    ("seed", "shape"),
    [
        (1, Shape(5, 24, ramps=True, long_times=True)),
        (2, Shape(6, 12, zones=3, storages=2, slices=2)),
        (3, Shape(4, 10, scenarios=2, storages=1, slices=2, ramps=True)),
        (4, Shape(5, 12, ramps=True, storages=1, reserves=True, cost_steps=True, minutes=30)),
    ],
)
def test_seeded_cases(seed, shape):
    found = judge_small_case(seed, shape)
    assert found["cost_above_mip_bound"] >= -1e-6
    assert found["cost_above_mip"] <= 0.2
    assert found["bound_above_hull"] == pytest.approx(0, abs=1e-4)
    assert found["price_distance"] <= 0.1
    assert found["violations"] == 0


def test_a_dear_backstop_does_not_size_the_price_steps():
    units = [{"p_max": 100, "marginal_cost": cost} for cost in (10, 20, 30, 1e6)]
    nodes = build_nodes(to_system(tiny_case(units, [150, 250]), 0.8, 0.0))
    assert nodes.typical_price == pytest.approx((10 + 20 + 30 + 20 * 20) / 4)
