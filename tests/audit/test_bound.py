import shutil

import numpy as np
import pytest
from support.cases import errors_table, tiny_case, two_zone_case
from support.outcomes import ALPHA, full_case, write_plain_result
from support.storages import costs, least_cost
from support.tampering import edit, with_cell
from typer.testing import CliRunner

from intrada.audit import bound
from intrada.audit.run import audit
from intrada.case.arrays import to_system
from intrada.case.write import write_case
from intrada.cli.main import app
from intrada.result.outcome import Certificate
from intrada.result.read import Result
from intrada.settings.market import BendersSettings
from intrada.storage.programme import storage_of
from intrada.thermal.problem import Prices, Tolerance, unit_of
from intrada.thermal.solvers import unit_solver


def random_prices(case, rng):
    """By zone: (energy or reserve up or down, scenario, step)."""
    prices = {}
    for zone in case.zones:
        shape = (len(bound.weights(case, zone)), len(case.time))
        wave = 40 * np.sin(np.arange(shape[1]) / 2 + rng.uniform(0, 6))
        reserves = rng.uniform(0, 60, (2, *shape)) * (rng.random((2, *shape)) < 0.6)
        prices[zone] = np.array([wave + rng.uniform(-20, 110, shape), *reserves])
    return prices


def unit_terms(case, prices, solver):
    fleet, solve = to_system(case, ALPHA, 0.0).fleet, unit_solver(solver, BendersSettings())
    terms = []
    for at, zone in enumerate(case.units["zone"]):
        weight, (energy, up, down) = bound.weights(case, zone), prices[zone]
        offered = Prices(weight @ energy, energy, weight, up, down)
        terms.append(solve(unit_of(fleet, at), offered, Tolerance(0, 0)).objective)
    return np.array(terms)


def certificate(case, prices, edge):
    """From the closed MIP, the storages' plain LP, and the system's arrays."""
    system = to_system(case, ALPHA, 0.0)
    zones, probability = system.zones, system.zones.probability
    full = np.array([p + np.zeros((len(probability), 1)) for p in prices.values()])
    level_price = np.array([[[5 / probability[0]], [-5 / probability[1]]]])
    storages = np.zeros(2)
    for at, zone in enumerate(system.storages.zone):
        for s, weight in enumerate(probability):
            level = (np.arange(system.hours) == edge - 1) * level_price[0, s] * (at == 0)
            store = storage_of(system.storages, at)
            storages[at] += weight * least_cost(store, costs(store, *full[zone, :, s], level))
    spread = full[system.lines.to_zone, 0] - full[system.lines.from_zone, 0]
    rent = np.where(
        system.intraday_lines[:, None], probability @ spread.clip(0), (probability @ spread).clip(0)
    )
    errors = np.zeros((2, *full[:, 0].shape))
    errors[:, zones.intraday] = zones.forecast_error, zones.feed_in_error
    needs = (zones.load - zones.feed_in)[:, None] + errors[0]
    value = full[:, 0] * needs + full[:, 1] * zones.reserve_up[:, None]
    value += full[:, 2] * zones.reserve_down[:, None]
    gains = np.minimum(zones.curtailment_cost[..., None, None] + full[:, :1], 0)
    value += (gains * zones.curtailment_share[:, :, None]).sum(axis=1) * (
        zones.feed_in[:, None] + errors[1]
    )
    return Certificate(
        *np.concatenate(list(prices.values()), axis=1),
        np.array([edge]),
        level_price,
        unit_terms(case, prices, "closed"),
        storages,
        -(rent * system.lines.capacity).sum(axis=1),
        value.sum(axis=2) @ probability,
    )


@pytest.fixture(scope="module")
def proven(tmp_path_factory):
    free = {"ramps": False, "initial_states": False, "outages": False}
    case = full_case(1, 30, hours=10, units=4, scenarios=2, intraday=("DE", "FR"), **free)
    case.units.loc["ccgt_3", "flexible_load"] = True
    proof = certificate(case, random_prices(case, np.random.default_rng(0)), edge=6)
    folder = tmp_path_factory.mktemp("proven")
    write_plain_result(folder, case, slice_hours=6, certify=lambda: proof)
    return case, folder


def raised(name, by):
    return lambda table: table.assign(term=table["term"] + by * (table["name"] == name))


def test_a_true_certificate_passes_and_the_audit_says_so(proven):
    findings = audit(proven[0], Result(proven[1]))
    assert findings == []
    assert "recomputed in full" in findings.report()


def test_each_raised_term_is_found_although_the_sum_agrees(proven, tmp_path):
    folder = shutil.copytree(proven[1], tmp_path / "result")
    names = list(Result(folder).table("certificate").index.get_level_values("name"))
    edit(folder / "certificate.csv", lambda table: table.assign(term=table["term"] + 1))
    edit(folder / "summary.json", lambda s: s | {"lower_bound": s["lower_bound"] + len(names)})
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("intrada.audit.findings.LISTED", 1000)
        found = [(f.rule, f.asset) for f in audit(proven[0], Result(folder))]
    assert sorted(found) == sorted(("certificate", name) for name in names)


@pytest.mark.parametrize(
    ("file", "change", "rule", "words"),
    [
        ("summary.json", lambda s: s | {"lower_bound": s["lower_bound"] - 1}, "lower_bound", ""),
        ("summary.json", lambda s: s | {"format_version": 1}, "summary", "later format"),
        ("certificate.csv", raised("lake", -1), "lower_bound", ""),
        ("certificate.csv", lambda table: table.head(0), "certificate", "one term per"),
        ("certificate_prices.parquet", None, "certificate", "is missing"),
        (
            "certificate_prices.parquet",
            lambda table: with_cell(table, 3, "energy", 3001.0),
            "certificate",
            "outside the penalties",
        ),
        (
            "certificate_levels.parquet",
            lambda table: table.assign(price=1.0),
            "certificate",
            "has a mean of 1",
        ),
    ],
)
def test_an_edited_proof_fails(proven, tmp_path, file, change, rule, words):
    folder = shutil.copytree(proven[1], tmp_path / "result")
    edit(folder / file, change) if change else (folder / file).unlink()
    assert any(f.rule == rule and words in f.detail for f in audit(proven[0], Result(folder)))


def test_a_price_must_not_rise_along_a_line_without_a_limit():
    case = two_zone_case()
    case.lines["capacity"] = np.inf
    for rise, term in ((-1.0, 0.0), (1e-7, -2 * 150e-7), (1e-5, -np.inf)):
        prices = {"FR": np.zeros((3, 1, 2)), "DE": np.full((3, 1, 2), rise)}
        assert bound.line_term(case, "FR>DE", prices) == pytest.approx(term)


def test_a_large_case_is_sampled_unless_all_is_asked_for(proven, tmp_path, monkeypatch):
    monkeypatch.setattr(bound, "BUDGET", 1)
    write_case(proven[0], tmp_path)
    command = ["audit", str(tmp_path), str(proven[1])]
    assert "sample of 1 of 4 units and 1 of 2 storages" in CliRunner().invoke(app, command).output
    assert "recomputed in full" in CliRunner().invoke(app, [*command, "--all"]).output


@pytest.mark.parametrize("seed", range(3))
def test_a_unit_term_is_the_optimum_with_ramps_reserves_and_initial_states(seed):
    case = full_case(seed, (60, 30, 15)[seed], hours=30, scenarios=2, intraday_starts=True)
    prices = random_prices(case, np.random.default_rng(seed))
    ours = list(bound.unit_terms(case, case.units.index, prices))
    np.testing.assert_allclose(ours, case.step_hours * unit_terms(case, prices, "dp"), atol=1e-3)


def test_a_unit_term_is_the_optimum_at_the_ends_of_every_rule():
    rng, blank = np.random.default_rng(0), np.nan
    choices = {
        "p_min": [0, 30, 100],
        "marginal_cost": [20, 45, 70],
        "no_load_cost": [0, 300, -100],
        "min_up": [1, 2, 7, 200],
        "min_down": [1, 3, 9],
        "ramp_up": [blank, 0, 1.3, 40],
        "ramp_down": [blank, 0, 2.1, 17],
        "startup_limit": [blank, 15, 30, 39],
        "shutdown_limit": [blank, 15, 30, 35],
        "start_cost_hot": [0, 500],
        "start_cost_cold": [900, 3000],
        "warm_after": [blank, 0, 2, 6],
        "cold_after": [blank, 4, 12],
        "stop_cost": [0, 200],
        "reserve_max": [blank, 0, 4, 25],
        "initial_hours": [blank, 1, 3, 30, -1, -4],
    }
    units = [
        {"p_max": 100} | {name: rng.choice(values) for name, values in choices.items()}
        for _ in range(150)
    ]
    case = tiny_case(units, [1] * 40, forecast_errors=errors_table(DE=np.zeros((3, 40))))
    prices = random_prices(case, rng)
    ours = list(bound.unit_terms(case, case.units.index, prices))
    np.testing.assert_allclose(ours, unit_terms(case, prices, "dp"), atol=1e-3)
