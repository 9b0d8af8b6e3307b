import numpy as np
import pytest
from support.units import (
    fleet_of,
    is_feasible,
    random_prices,
    random_unit,
    reserves_fit,
    with_full_costs,
    with_reserves,
)

from intrada.errors import SolverError
from intrada.system import FORCED_ON, FREE
from intrada.thermal.dp.solver import solve_dp
from intrada.thermal.edges import cut, witness
from intrada.thermal.problem import Tolerance, day_ahead_only, unit_of

HOURS = 40


def random_schedule(rng, fleet):
    shape = fleet.low.shape
    cost = rng.normal(rng.normal(0, 0.5, (shape[0], 1)), 1, shape).astype(np.float32)
    return witness(fleet, cost, rng.choice([0.0, 200.0, 1e4], shape))


@pytest.mark.parametrize("length", [1, 2, 3, 7, 16])
def test_any_schedules_of_the_slices_join_into_a_feasible_one(length):
    rng = np.random.default_rng(length)
    units = [random_unit(rng, HOURS, ramps=index % 3 > 0) for index in range(200)]
    fleet = fleet_of(units)
    guide = random_schedule(rng, fleet)
    slices = [cut(fleet, guide, start, start + length) for start in range(0, HOURS, length)]
    parts = [random_schedule(rng, part) for part in slices]
    on, output = (np.hstack(arrays) for arrays in zip(*parts, strict=True))
    assert all(map(is_feasible, units, on, output))
    assert not np.array_equal(output, guide.output)
    for number, part in enumerate(slices):
        hours = slice(number * length, (number + 1) * length)
        own = [unit_of(part, index) for index in range(len(units))]
        assert all(map(is_feasible, own, guide.on[:, hours], guide.output[:, hours]))


@pytest.mark.parametrize("length", [1, 5])
def test_the_reserves_of_joined_slices_obey_every_rule(length):
    rng = np.random.default_rng(length)
    units = [with_full_costs(rng, random_unit(rng, 15, beta=0.0)) for _ in range(80)]
    fleet = fleet_of(units)
    guide = random_schedule(rng, fleet)
    slices = [cut(fleet, guide, start, start + length) for start in range(0, 15, length)]
    for index, unit in enumerate(units):
        parts = []
        for part in slices:
            prices = with_reserves(rng, random_prices(rng, length, 1))
            found = solve_dp(unit_of(part, index), prices, Tolerance())
            parts.append(np.vstack([found.commitment, found.output, *found[-2:]]))
        on, output, up, down = np.hstack(parts)
        assert is_feasible(unit, on, output)
        assert reserves_fit(unit, on, output, up, down)


def test_a_slow_unit_holds_reserve_on_both_sides_of_an_edge():
    limits = {"low": np.full(4, 40.0), "high": np.full(4, 100.0), "forced": np.ones(4, np.int8)}
    slow = {"ramp_up": 10.0, "ramp_down": 10.0, "initial_hours": 5, "initial_output": 70.0}
    fleet = fleet_of([random_unit(np.random.default_rng(0), 4, **limits, **slow)])
    guide = witness(fleet, np.zeros((1, 4)), np.full((1, 4), 70.0))
    for start, hour in ((0, -1), (2, 0)):
        unit = unit_of(cut(fleet, guide, start, start + 2), 0)
        paid = np.ones((1, 2))
        prices = day_ahead_only(unit.marginal_cost)._replace(reserve_up=paid, reserve_down=paid)
        found = solve_dp(unit, prices, Tolerance(0, 0))
        assert found.reserve_up[0, hour] + found.reserve_down[0, hour] == pytest.approx(10)


def test_a_unit_without_binding_ramps_only_holds_its_state_for_the_minimum_time():
    rng = np.random.default_rng(0)
    limits = {"low": np.full(12, 40.0), "high": np.full(12, 100.0), "forced": np.zeros(12, np.int8)}
    unit = random_unit(rng, 12, False, min_up=3, initial_hours=0, shutdown_limit=40.0, **limits)
    fleet = fleet_of([unit])
    part = cut(fleet, witness(fleet, -np.ones((1, 12)), np.zeros((1, 12))), 0, 6)
    assert part.forced[0].tolist() == [FREE] * 3 + [FORCED_ON] * 3
    assert (part.low[0, -1], part.high[0, -1]) == (40, 100)


def test_an_impossible_unit_has_no_witness():
    unit = random_unit(np.random.default_rng(0), 4)._replace(
        initial_hours=-1, min_down=3, forced=np.full(4, FORCED_ON, np.int8)
    )
    with pytest.raises(SolverError, match="no feasible schedule"):
        witness(fleet_of([unit]), np.zeros((1, 4)), np.zeros((1, 4)))
