"""What a case of many scenarios does to save work, against the programmes that it spares."""

import numpy as np
import pytest
from scipy.optimize import linprog
from support.cases import random_case
from support.outcomes import full_case

import intrada
from intrada.benchmarks.cases import with_reserves
from intrada.case.arrays import to_system
from intrada.market import size
from intrada.market.iteration import Market
from intrada.market.participants import storage_bound
from intrada.market.participants.network import Links, Network
from intrada.market.programme import Redispatch, Scope
from intrada.market.schedule import dispatch
from intrada.market.schedule.routing import cheapest_flows, grid_of, least_flows

ZONES = ("DE", "FR", "NL", "AT")


@pytest.mark.parametrize("seed", range(10))
def test_least_flows_equal_a_linear_programme(seed):
    rng, places, count = np.random.default_rng(seed), 8, 12
    source, sink = np.transpose([rng.choice(places, 2, replace=False) for _ in range(count)]).copy()
    low, high = rng.integers(0, 4, (2, count, 3)) * np.reshape([-50.0, 50.0], (2, 1, 1))
    flow = rng.uniform(low, high)
    links = Links(np.arange(count), source, sink, np.ones(count), low, high, flow, 0 * flow)
    incidence = np.eye(places)[:, source] - np.eye(places)[:, sink]
    exports = incidence @ flow

    least_flows(links, grid_of(links, places))
    np.testing.assert_allclose(incidence @ flow, exports, atol=1e-6)
    assert ((low - 1e-9 <= flow) & (flow <= high + 1e-9)).all()
    for t in range(3):
        bounds = [(0, most) for most in (*high[:, t], *-low[:, t])]
        both = np.hstack([incidence, -incidence])
        best = linprog(np.ones(2 * count), A_eq=both, b_eq=exports[:, t], bounds=bounds)
        assert np.abs(flow[:, t]).sum() == pytest.approx(best.fun)


@pytest.mark.parametrize("seed", range(3))
def test_cheapest_flows_leave_a_programme_of_flows_nothing_to_gain(seed):
    case = random_case(seed, zones=ZONES, intraday=ZONES, units=24, hours=12, scenarios=3)
    market = Market(to_system(case, 0.8, 0.0))
    before, links = market.settle(), market[Network].links["energy"]
    cheapest_flows(links, grid_of(links, len(market.nodes.zone)), market.merit)
    routed = market.settle()

    programme = Redispatch(market.nodes, Scope(), market.price, market.scale, market.premium)
    programme.add_merit_order(market.merit)
    market[Network].add_columns(programme)
    programme.apply()
    assert routed < before
    assert market.settle() == pytest.approx(routed, rel=1e-8)


def test_the_savings_cost_little_and_the_bound_still_holds(monkeypatch):
    case = random_case(1, zones=ZONES, intraday=ZONES, units=32, hours=24, scenarios=5)
    case, plain = with_reserves(case), {"exact_prices": "never", "mip_finish": "never"}
    settings = plain | {"slice_hours": 12, "gap_tolerance": 1.0, "max_iterations": 100}
    monkeypatch.setattr(dispatch, "SMALL", 0)
    usual = intrada.solve(case, **settings).summary
    for module, limit in ((size, "LARGE"), (storage_bound, "EXACT_RESERVES")):
        monkeypatch.setattr(module, limit, 0)
    result = intrada.solve(case, **settings)
    assert intrada.audit_result(case, result, in_full=True) == []
    assert result.summary["expected_cost"] == pytest.approx(usual["expected_cost"], rel=0.02)
    assert result.summary["lower_bound"] == pytest.approx(usual["lower_bound"], rel=0.005)


def test_slices_shorter_than_a_day_keep_a_limit_on_daily_cycles():
    case = full_case(0, 60, hours=24)
    assert np.isfinite(case.storages["max_cycles"]).any()
    result = intrada.solve(
        case, slice_hours=4, max_iterations=20, mip_finish="never", gap_tolerance=1
    )
    assert intrada.audit_result(case, result) == []
