"""From a base folder through the steps of a sweep to its tables and figures."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support.cases import hourly, tiny_case
from support.weather import write_base

from intrada.case.read import read_case
from intrada.market.run import solve_case
from intrada.report.draw import draw
from intrada.report.figures.sweeps import HEADINGS, sweep_figure
from intrada.report.stored import read_stored
from intrada.result.read import Result
from intrada.settings.market import MarketSettings
from intrada.settings.whatif import WhatIfSettings
from intrada.steps import whatif as steps
from intrada.tables.write import write_csv
from intrada.whatif import sweep
from intrada.whatif.compare import ALL_PERIODS, compare, study_members
from intrada.whatif.earnings import day_ahead_margins, earnings

WHATIF = {
    "beta": [0, 2],
    "periods": {"winter": "2018-01-08", "summer": "2018-07-09"},
    "add_batteries": {"B$1": {"zone": "DE", "power": 20, "hours": 2}},
    "finance": {"B$1": {"lifetime": 10, "interest_rate": 0, "fixed_costs": 3}},
}
SCENARIOS = '{"count": 3, "paths": 100}'
PATHS = 5
QUICK = MarketSettings(gap_tolerance=1)  # no second attempts


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    study = tmp_path_factory.mktemp("study")
    members = sweep.members(str(study), WhatIfSettings(**WHATIF))
    for seed, period in enumerate(WHATIF["periods"]):
        write_base(study / period, seed=seed, zones=("DE", "FR"), hours=12)
    for name, run in sweep.replay_plans(members):
        folder, base = study / name, study / members[name].period
        whatif = members[name].whatif.model_dump_json()
        steps.case(base, folder / "case", whatif, SCENARIOS)
        case = read_case(folder / "case")
        solve_case(case, QUICK, folder / run, run == "deterministic", threads=1)
        out = folder / "replay" / f"{run}.csv"
        steps.replay(
            base,
            folder / "case",
            folder / run,
            out,
            PATHS,
            whatif,
            SCENARIOS,
            QUICK.model_dump_json(),
        )
    steps.compare(study, json.dumps(WHATIF))
    steps.worth(study, json.dumps(WHATIF))
    return study


def total(study, table, **values):
    rows = read_stored(study / "tables" / f"{table}.csv")
    wanted = pd.Series({"period": ALL_PERIODS, "variant": "beta 2", **values})
    ((_, row),) = rows[(rows[wanted.index] == wanted).all(axis=1)].iterrows()
    return row


def folders(study):
    return [study / "variants" / f"{period}_beta-2" for period in WHATIF["periods"]]


def test_totals_pool_the_periods(study):
    row = total(study, "sweep")
    results = [Result(folder / "stochastic") for folder in folders(study)]
    assert row["hours"] == 24
    assert row["expected_cost"] == pytest.approx(sum(r.summary["expected_cost"] for r in results))
    ahead = pd.concat([result.prices_day_ahead["DE"] for result in results])
    assert row["price_day_ahead_std"] == pytest.approx(ahead.std(ddof=0))
    later = pd.concat([result.prices_intraday["DE"] for result in results])
    weights = np.concatenate([[*r.summary["probabilities"].values()] * 12 for r in results])
    assert row["price_intraday_std"] ** 2 == pytest.approx(np.cov(later, aweights=weights, ddof=0))
    battery = total(study, "added_assets", name="B$1")
    assert battery["capacity"] == 20
    assert battery["margin"] == pytest.approx(sum(r.units["margin"]["B$1"] for r in results))


def test_periods_can_be_weighted(study):
    whatif = WhatIfSettings(**WHATIF, period_weights={"winter": 39, "summer": 13})
    members = list(study_members(study, whatif).values())
    results = [Result(folder / "stochastic") for folder in folders(study)]
    row, battery = compare(members).iloc[-1], earnings(members, whatif).iloc[-1]
    prices = [result.prices_day_ahead["DE"].mean() for result in results]
    assert row["price_day_ahead"] == pytest.approx(np.dot(prices, [0.75, 0.25]))
    yearly = [result.units["margin"]["B$1"] * 730 / 20_000 for result in results]
    assert battery["margin_per_kw"] == pytest.approx(np.dot(yearly, [0.75, 0.25]))
    assert battery["break_even_per_kw"] == pytest.approx(10 * (battery["margin_per_kw"] - 3))
    weeks = battery[["margin_week_low_per_kw", "margin_week_high_per_kw"]]
    assert weeks.tolist() == pytest.approx(sorted(yearly))
    low, high = battery[["margin_scenario_low_per_kw", "margin_scenario_high_per_kw"]]
    assert low <= battery["margin_per_kw"] <= high


def test_added_assets_are_valued_at_observed_prices_too(study):
    whatif = WhatIfSettings(**WHATIF)
    member = next(iter(study_members(study, whatif).values()))
    prices = member.result().prices_day_ahead
    write_csv(3 * prices, Path(member.folder) / "observed" / "prices.csv")
    row = earnings([member], whatif, observed=True).iloc[0]
    assert row["margin_day_ahead_observed"] == pytest.approx(3 * row["margin_day_ahead_only"])
    assert row["margin_day_ahead_only"] > 0


def test_savings_are_paired_by_path(study):
    deterministic, stochastic = (
        sum(pd.read_csv(folder / "replay" / f"{run}.csv")["cost"] for folder in folders(study))
        for run in ("deterministic", "stochastic")
    )
    saving = deterministic - stochastic
    half = 2.776 * saving.std() / PATHS**0.5  # Student's t with 4 degrees of freedom
    row = total(study, "replay", scenarios=3)
    assert half > 0
    assert row["saving"] == pytest.approx(saving.mean())
    assert row["saving_high"] - row["saving"] == pytest.approx(half, rel=1e-3)


def test_the_exhibits_are_drawn(study):
    names = {"risk_aversion", "sweep_figure", "sweep_table", "replay_figure", "replay_table"}
    names |= {"added_assets_figure", "added_assets_table", "added_assets_decision"}
    assert {exhibit.name for exhibit in draw(study, names)} == names
    shown = pd.read_csv(study / "figures" / "added_assets_table.csv").iloc[1]
    yearly = total(study, "added_assets")["margin"] * 365
    assert shown["Margin"] == pytest.approx(yearly / 20_000, rel=1e-2)


def test_the_sweep_figure_does_not_magnify_noise():
    figures = dict.fromkeys(HEADINGS, 40.0) | {"risk_premium": [0.0, 1e-15]}
    figures |= {"expected_cost": [1000e6, 1000.001e6], "price_intraday_std": [10.0, 30.0]}
    labels = {"whatif.scale.load": [1, 2], "period": "all periods", "zone": "DE"}
    panels = sweep_figure(pd.DataFrame(labels | figures))[0].axes
    spans = [top - bottom for bottom, top in (panel.get_ylim() for panel in panels)]
    assert spans[:4] == pytest.approx([1.1, 22, 1.1, 11], rel=1e-3)


def test_plans_that_differ_only_in_scenarios_share_the_deterministic_one():
    whatif = WhatIfSettings(scenario_count=[2, 5], co2_price=[10, 20])
    runs = [run for _, run in sweep.replay_plans(sweep.members("s", whatif))]
    assert runs == ["deterministic"] * 2 + ["stochastic"] * 4


def test_day_ahead_margins_by_hand():
    turbine = {"p_max": 10, "marginal_cost": 50, "start_cost_hot": 30, "initial_hours": -1}
    electrolyser = {"p_max": 4, "marginal_cost": 45, "flexible_load": True}
    battery = {"name": "b", "zone": "DE", "turbine_max": 5, "pump_max": 5, "energy_max": 5}
    battery |= {
        "turbine_efficiency": 1,
        "pump_efficiency": 0.8,
        "initial_level": 0,
        "final_level": 0,
    }
    case = tiny_case([turbine, electrolyser], [0, 0], storages=pd.DataFrame([battery]))
    margins = day_ahead_margins(case, hourly(DE=[20.0, 70.0]), ["u0", "u1", "b"])
    assert margins == pytest.approx([10 * 20 - 30, 4 * 25, 4 * 70 - 5 * 20])
    reserves = hourly(DE=[0.0, 25.0]), hourly(FR=[9.0, 9.0])
    held = day_ahead_margins(case, hourly(DE=[20.0, 70.0]), ["u0"], reserves)
    assert held == pytest.approx([10 * 25 - 30])
