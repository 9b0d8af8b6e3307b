import numpy as np
import pandas as pd
import pytest
from support.cases import errors_table, random_frames, tiny_case
from support.outcomes import plain_outcome, write_plain_result

from intrada.case.build import make_case
from intrada.result.read import Result
from intrada.result.write import write_result


@pytest.fixture(scope="module")
def market(tmp_path_factory):
    frames = random_frames(5, intraday=("DE", "NO"), intraday_starts=True, initial_states=False)
    frames["units"]["flexible_load"] = frames["units"]["name"] == "ccgt_3"
    folder = tmp_path_factory.mktemp("market")
    write_plain_result(folder, make_case(**frames))
    return Result(folder)


def test_payments_add_up(market):
    zones = market.zones
    paid = zones["load_payment"] + zones["error_payment"]
    received = zones[["plant_revenue", "feed_in_revenue", "imbalance_revenue"]].sum(axis=1)
    np.testing.assert_allclose(paid, received + zones["import_payment"], rtol=1e-10)
    assert zones["congestion_rent"].abs().min() > 100
    assert paid.sum() == pytest.approx(received.sum() + zones["congestion_rent"].sum(), rel=1e-10)


def test_zones_technologies_and_plants_add_up_to_the_summary(market):
    units, summary = market.units, market.summary
    assert market.zones["expected_cost"].sum() == pytest.approx(summary["expected_cost"], rel=1e-10)
    assert units["lost_opportunity_cost"].sum() == summary["lost_opportunity_cost"] == 3 * 14
    assert market.technologies["margin"].sum() == pytest.approx(units["margin"].sum())
    income = units[["revenue_day_ahead", "revenue_intraday", "consumption_value"]].sum(axis=1)
    costs = units[["fuel_cost", "no_load_cost", "start_cost"]].sum(axis=1)
    np.testing.assert_allclose(income - costs, units["margin"])
    margins = market.table("margins")
    weights = margins.index.get_level_values("scenario").map(summary["probabilities"])
    np.testing.assert_allclose(weights.to_numpy() @ margins, units["margin"])


def test_generation_meets_load_and_exports(market):
    zone = market.zones.loc["FR"]
    supplied = market.generation.xs("FR", level="zone").sum().sum() + zone["unserved"]
    assert supplied == pytest.approx(zone["load"] + zone["net_exports"] + zone["surplus"])
    consumed = market.units.loc["ccgt_3", "consumption"]
    assert market.generation["flexible_load"].sum() == pytest.approx(-consumed)


def test_a_unit_and_a_consumer_by_hand(tmp_path):
    gas = {"p_max": 100, "marginal_cost": 30, "no_load_cost": 50, "start_cost_hot": 200}
    case = tiny_case(
        [
            gas | {"initial_hours": -1, "emission_factor": 0.5, "no_load_emissions": 2},
            {"p_max": 10, "marginal_cost": 70, "flexible_load": True},
        ],
        load=[70],
        scenarios=pd.DataFrame({"scenario": [0, 1], "probability": [0.9, 0.1]}),
        forecast_errors=errors_table(DE=[[-10], [46]]),
    )
    system, outcome = plain_outcome(case)
    outcome = outcome._replace(
        price_day_ahead=np.array([[40.0]]),
        price_intraday=np.array([[[20.0], [80.0]]]),
        day_ahead=outcome.day_ahead._replace(output=np.array([[60.0], [0.0]])),
        intraday=outcome.intraday._replace(output=np.array([[[50.0], [100.0]], [[0.0], [10.0]]])),
    )
    write_result(tmp_path, case, [(system, outcome)], {})
    result = Result(tmp_path)
    # The margins are 2400 - 200 - 1500 - 250 = 450 and 2400 + 3200 - 3000 - 250 = 2350.
    unit = {"revenue_day_ahead": 2400, "revenue_intraday": 140, "fuel_cost": 1650, "starts": 1}
    unit |= {"margin": 640, "margin_cvar": 450, "objective": -640 - 0.5 * 450, "emissions": 29.5}
    unit |= {"full_load_hours": 0.55, "share_day_ahead": 60 / 55, "sold_intraday": 4}
    unit["margin_spread"] = 0.9 * 10 * (40 - 20)
    # It buys 10 MWh at 40 that are worth 70, and sells them back at 80 in the second scenario.
    consumer = {"revenue_day_ahead": -400, "revenue_intraday": 80, "consumption_value": 630}
    consumer |= {"margin": 310, "margin_cvar": 300, "consumption": 9, "generation": 0}
    consumer["margin_spread"] = 0.1 * 10 * (80 - 40)
    assert list(result.table("margins")["u0"]) == [450, 2350]
    zone = {"risk_premium": 14, "balancing_cost": 0.9 * 200 + 0.1 * 40 * 46, "load": 60}
    for row, expected in (
        (result.units.loc["u0"], unit),
        (result.units.loc["u1"], consumer),
        (result.zones.loc["DE"], zone),
    ):
        assert row[list(expected)].to_dict() == pytest.approx(expected)
