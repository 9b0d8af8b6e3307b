"""PyPSA's own optimum is the truth, for the export and for the import."""

import logging
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support.cases import hourly, random_frames
from typer.testing import CliRunner

import intrada
from intrada.case.arrays import to_system
from intrada.case.build import make_case
from intrada.case.model import with_shorter_steps
from intrada.case.read import read_case
from intrada.case.write import write_case
from intrada.cli.main import app
from intrada.errors import InputError
from intrada.exchange.pypsa.library import quiet_pypsa
from intrada.exchange.pypsa.read import read_pypsa
from intrada.exchange.pypsa.write import write_pypsa
from intrada.market.closed import solve_system

pypsa = pytest.importorskip("pypsa", reason="PyPSA is optional")
SEEDS = range(int(os.environ.get("INTRADA_SEEDS", 1)))


@pytest.fixture(autouse=True)
def offline():
    with quiet_pypsa():
        yield


def our_cost(case):
    return solve_system(to_system(case, 0, 0), gap=1e-7).expected_cost * case.step_hours


def optimum(network):
    options = {"output_flag": False, "threads": 1, "mip_rel_gap": 1e-7}
    assert network.optimize(solver_options=options, io_api="direct")[1] == "optimal"
    return network.objective


def imported(network, folder, **options):
    network.export_to_netcdf(folder / "network.nc")
    return read_pypsa(folder / "network.nc", **options).case


def shared_case(seed):
    """Everything that both tools can express."""
    frames = random_frames(seed, zones=("DE", "FR"), units=6, hours=12, intraday=(), must_run=False)
    units = frames["units"].drop(columns=["start_cost_warm", "start_cost_cold"]).set_index("name")
    units = units.reindex(columns=units.columns.union(["ramp_up", "ramp_down", "initial_hours"]))
    units["stop_cost"] = 300.0
    units["startup_limit"] = units["p_min"] + units["ramp_up"]
    units["shutdown_limit"] = units["p_min"] + units["ramp_down"]
    units.loc[units["initial_hours"].isna(), "min_down"] = 1
    plain = {"zone": "DE", "p_max": 80, "marginal_cost": 55}
    units.loc["plain"] = pd.Series(plain)
    units.loc["curved"] = pd.Series(plain | {"marginal_cost": 5, "p_min": 10})
    units.loc["heating"] = pd.Series(plain | {"p_min": 10, "no_load_cost": 90})
    units.loc["resting"] = pd.Series(plain | {"min_down": 3, "start_cost_hot": 50})
    frames["units"] = units
    frames["must_run"] = hourly(plain=[0, 30] * 6, heating=[20, 40] * 6)
    frames["cost_steps"] = pd.DataFrame({"name": "curved", "above": [30, 60], "extra_cost": 20})
    frames["storages"] = frames["storages"].assign(
        turbine_cost=1.5, standing_loss=[0.01, 0], min_level=[0, 10]
    )
    frames["feed_in"].iloc[9] *= 8
    return make_case(**frames)


@pytest.mark.parametrize("seed", SEEDS)
def test_an_export_costs_the_same_in_pypsa_and_after_importing_it(tmp_path, caplog, seed):
    case, out = shared_case(seed), tmp_path / ("folder" if seed % 2 else "network.nc")
    write_pypsa(case, out)
    again = read_pypsa(out).case
    assert not caplog.messages
    cost = our_cost(case)
    assert optimum(pypsa.Network(out)) == pytest.approx(cost, rel=1e-4)
    assert our_cost(again) == pytest.approx(cost, rel=1e-6)
    assert list(again.units.index) == list(case.units.index)
    pd.testing.assert_frame_equal(again.load, case.load)
    pd.testing.assert_frame_equal(again.feed_in, case.feed_in)


def written_network(seed):
    """With PyPSA's defaults for initial states, and in quarter-hours for every other seed."""
    rng, count, network = np.random.default_rng(seed), 10, pypsa.Network()
    if seed % 2:
        network.set_snapshots(range(count))
    else:
        network.set_snapshots(pd.date_range("2030", periods=count, freq="15min"))
        network.snapshot_weightings *= 0.25
    network.add("Bus", ["a", "b"])
    network.add("Bus", "tank", carrier="H2")
    states = [{}, {"up_time_before": 0}, {"down_time_before": 1}, {"p_init": 60}]
    for at, state in enumerate(states):
        network.add(
            "Generator",
            f"g{at}",
            bus="ab"[at % 2],
            committable=True,
            p_nom=100,
            p_min_pu=0.3,
            marginal_cost=rng.uniform(10, 60),
            stand_by_cost=rng.uniform(0, 200),
            start_up_cost=rng.uniform(0, 300),
            shut_down_cost=rng.uniform(0, 300),
            min_up_time=rng.integers(0, 4),
            min_down_time=rng.integers(0, 4),
            **dict.fromkeys(("ramp_limit_up", "ramp_limit_down"), 0.3),
            **dict.fromkeys(("ramp_limit_start_up", "ramp_limit_shut_down"), 0.5),
            **state,
        )
    add, buses = network.add, ["a", "b"]
    add("Generator", buses, suffix=" peak", bus=buses, p_nom=300, marginal_cost=150)
    add("Generator", buses, suffix=" dump", bus=buses, p_nom=200, sign=-1, marginal_cost=20)
    add("Generator", "wind", bus="a", p_nom=90, p_max_pu=rng.random(count))
    add("Generator", "slow", bus="b", p_nom=50, p_min_pu=0.1, marginal_cost=30, ramp_limit_up=0.1)
    add("Generator", "gone", bus="b", p_nom=500, active=False)
    add("Load", "a", bus="a", p_set=rng.uniform(40, 220, count))
    add("Load", "b", bus="b", p_set=rng.uniform(40, 160, count))
    add("Link", "ab", bus0="a", bus1="b", p_nom=20, p_min_pu=-0.5)
    add("Line", "ab", bus0="a", bus1="b", s_nom=20, s_max_pu=0.7, x=0.1)
    add("StorageUnit", "wind", bus="a", p_nom=20, max_hours=2, cyclic_state_of_charge=True)
    add("StorageUnit", "lake", bus="b", p_nom=9, p_min_pu=0, inflow=3, state_of_charge_initial=8)
    add("Store", "bare", bus="b", e_nom=5, e_initial=2, e_min_pu=0.2, standing_loss=0.02)
    add("Store", "tank", bus="tank", e_nom=30, e_cyclic=True)
    add("Link", "fill", bus0="a", bus1="tank", p_nom=15, efficiency=0.95, marginal_cost=1)
    add("Link", "burn", bus0="tank", bus1="a", p_nom=15, efficiency=0.9, marginal_cost=2)
    return network


@pytest.mark.parametrize("seed", SEEDS)
def test_a_network_costs_the_same_after_importing_it(tmp_path, caplog, seed):
    network = written_network(seed)
    case = imported(network, tmp_path)
    assert ["becomes a transfer limit" in message for message in caplog.messages] == [True]
    assert case.step_hours == (1 if seed % 2 else 0.25)
    assert our_cost(case) == pytest.approx(optimum(network), rel=2e-4)


def two_buses(**generator):
    network = pypsa.Network(snapshots=range(2))
    network.add("Bus", ["x", "y"], country="DE")
    network.add("Generator", "g", bus="x", **{"p_nom": 100, "marginal_cost": 10} | generator)
    network.add("Load", "l", bus="y", p_set=[30, 70])
    network.add("Link", "k", bus0="x", bus1="y", p_nom=80)
    return network


def test_losses_are_listed_by_component_and_stop_the_import_unless_accepted(tmp_path, caplog):
    network = two_buses(p_nom_extendable=True, marginal_cost_quadratic=0.1, e_sum_max=50)
    network.links["efficiency"] = 0.9
    network.snapshot_weightings *= 3.0
    network.add("Bus", "warm", carrier="heat")
    network.add("GlobalConstraint", "co2", constant=5)
    with pytest.raises(InputError) as error:
        imported(network, tmp_path)
    expected = ["Snapshots: their snapshot_weightings", "Bus 'warm'", "Link 'k': efficiency"]
    expected += [f"Generator 'g': {name}" for name in ("p_nom", "marginal_cost_quadratic", "e_sum")]
    expected += ["GlobalConstraint 'co2'"]
    assert len(error.value.problems) == len(expected) + 1
    case = read_pypsa(tmp_path / "network.nc", accept_loss=True).case
    assert all(part in str(error.value) and part in caplog.text for part in expected)
    assert case.zones == ["x", "y"]


def test_a_solved_network_gives_its_sizes_and_long_snapshots_become_hours(tmp_path):
    network = two_buses(p_nom=0, p_nom_extendable=True, capital_cost=5)
    network.set_snapshots(pd.date_range("2030", periods=2, freq="3h"))
    network.snapshot_weightings *= 3.0
    network.loads_t.p_set["l"] = [30.0, 70.0]
    optimum(network)
    case = imported(network, tmp_path, by_country=True)
    assert case.units.loc["g", "p_max"] == pytest.approx(70)
    assert case.load.to_dict("list") == {"DE": [30] * 3 + [70] * 3}
    assert case.lines.empty


def test_the_command_turns_carriers_into_feed_in_and_spares_the_users_files(tmp_path):
    network = two_buses()
    network.add("Generator", "pv", bus="y", carrier="pv", p_nom=40, p_max_pu=[0, 0.5])
    network.add("Generator", "boiler", bus="y", p_nom=5, p_min_pu=-1, p_max_pu=0, marginal_cost=8)
    network.export_to_csv_folder(tmp_path / "in")
    command = ["import", "pypsa", str(tmp_path / "in"), "--out", str(tmp_path / "case")]
    assert CliRunner().invoke(app, [*command, "--solar", "pv"]).exit_code == 0
    case = read_case(tmp_path / "case")
    assert (case.feed_in["y"].tolist(), case.load["y"].tolist()) == ([0, 20], [35, 75])
    assert case.units.loc["boiler", ["p_max", "flexible_load"]].tolist() == [5, True]
    assert pd.read_csv(tmp_path / "case/forecasts.csv")["solar"].tolist() == [0, 0, 0, 20]
    assert CliRunner().invoke(app, command).exit_code == 0
    assert not (tmp_path / "case/forecasts.csv").exists()
    (tmp_path / "case/load.csv").write_text("mine")
    assert "load.csv" in str(CliRunner().invoke(app, command).exception)
    assert (tmp_path / "case/load.csv").read_text() == "mine"


def test_pypsas_statistics_work_on_an_exported_result(tmp_path, caplog):
    frames = random_frames(zones=("DE", "FR"), units=4, hours=3, scenarios=2)
    frames["feed_in"].iloc[1] *= 20
    case = with_shorter_steps(make_case(**frames), 0.5)
    write_case(case, tmp_path / "case")
    result = intrada.solve(case, tmp_path / "result", beta=0, threads=1)
    command = ["export", "pypsa", str(tmp_path / "case"), "--result", str(tmp_path / "result")]
    CliRunner().invoke(app, [*command, "--out", str(tmp_path / "n.nc")], catch_exceptions=False)
    assert "The forecast errors are left out" in caplog.text
    assert "PyPSA has one start cost" in caplog.text
    network = pypsa.Network(tmp_path / "n.nc")
    balance = network.statistics.energy_balance(groupby="bus", nice_names=False)
    assert balance.groupby("bus").sum().abs().max() < 0.01
    assert balance["Load"].sum() == pytest.approx(-case.load.sum().sum() / 2)
    revenue = network.statistics.revenue(groupby=False, drop_zero=False)["Generator"]
    sold = result.units.loc[case.units.index, "revenue_day_ahead"]
    assert revenue[sold.index].to_numpy() == pytest.approx(sold.to_numpy(), abs=0.1)
    (tmp_path / "mine.nc").write_text("mine")
    with pytest.raises(InputError, match=r"would overwrite mine\.nc"):
        write_pypsa(case, tmp_path / "mine.nc")
    with pytest.raises(InputError, match="other steps or names"):
        write_pypsa(case.window(0, 2), tmp_path / "n.nc", result)


def test_what_is_no_network_is_refused(tmp_path):
    (tmp_path / "text.nc").write_text("text")
    for name, message in (("text.nc", "cannot read it"), ("absent", "neither a netCDF file")):
        with pytest.raises(InputError, match=message):
            read_pypsa(tmp_path / name)
    assert logging.getLogger().level == logging.WARNING


@pytest.mark.skipif("INTRADA_SAMPLES" not in os.environ, reason="INTRADA_SAMPLES is not set")
def test_published_networks():
    folder = Path(os.environ["INTRADA_SAMPLES"]) / "pypsa"
    network = pypsa.Network(folder / "unit-commitment.nc")
    case = read_pypsa(folder / "unit-commitment.nc").case
    assert our_cost(case) == pytest.approx(optimum(network), rel=1e-4)
    assert read_pypsa(folder / "base_s_4_elec.nc", by_country=True).case.zones == ["DE", "ES", "FR"]
    with pytest.raises(InputError, match="GlobalConstraint"):
        read_pypsa(folder / "storage-hvdc")
    assert len(read_pypsa(folder / "storage-hvdc", accept_loss=True).case.storages) == 6
