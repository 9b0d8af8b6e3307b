"""A small study through Snakemake, from a misbehaving server to audited prices."""

import gzip
import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from support import entsoe_world as world
from support.entsoe_server import FAULTS, TOKEN, serving

from intrada.case.read import read_case
from intrada.locations import ROOT

HOURS = pd.date_range("2024-03-30T23:00Z", periods=47, freq="h")  # with the clock change
CONFIG = """
base: entsoe-2024
inputs: {start: 2024-03-31, hours: 47, zones: [DE, FR], cause_weeks: 0}
entsoe: {margin_days: 14, requests_per_minute: 60000, retry_pause: 0.01}
scenarios: {count: 4}
"""
OUTAGE = {
    "name": "repair",
    "plant": "11WDEB021",
    "unit": "11WDEB021A",
    "code": "B02",
    "size": 500,
    "left": 0,
    "start": HOURS[10],
    "end": HOURS[30],
}
RESULTS = "results/mine"


def snakemake(folder, *targets):
    command = [sys.executable, "-m", "snakemake", "-s", ROOT / "Snakefile", "-d", folder, "-c1"]
    arguments = ["--config", "study=mine", "--", *(f"{RESULTS}/{target}" for target in targets)]
    run = subprocess.run([*command, *arguments], capture_output=True, text=True)
    with (folder / "console.txt").open("a") as console:
        console.write(run.stdout + run.stderr)
    return run


pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """The first run ends in a lasting outage of the server; the second has to resume."""
    folder = tmp_path_factory.mktemp("entsoe")
    (folder / "config/studies").mkdir(parents=True)
    (folder / "config/studies/mine.yaml").write_text(CONFIG)
    with pytest.MonkeyPatch.context() as monkeypatch, serving(monkeypatch) as server:
        server.notices = [("DE", OUTAGE)]
        server.faults = [None] * 5 + ["503"] * 100
        failed = snakemake(folder, "entsoe/record/generation.parquet")
        assert failed.returncode != 0
        assert "Run again to resume" in failed.stderr
        answered, server.requests = server.requests[:5], []
        server.faults = [step for fault in FAULTS * 3 for step in (fault, None)]
        run = snakemake(folder, "stochastic/audit.json", "observed/prices.csv")
        assert run.returncode == 0, run.stderr
        assert not server.faults
        assert not [request for request in answered if request in server.requests]
    return folder


def test_prices_are_audited(study):
    result = study / RESULTS / "stochastic"
    assert json.loads((result / "audit.json").read_text())["passed"]
    prices = pd.read_csv(result / "prices_day_ahead.csv", index_col="time", parse_dates=True)
    assert list(prices.index) == list(HOURS)
    assert 20 < prices["DE"].mean() < 200
    observed = pd.read_csv(study / RESULTS / "observed/prices.csv")
    np.testing.assert_allclose(observed["DE"], world.price("DE", HOURS), atol=0.01)


def test_what_was_published_reaches_the_case(study):
    case = read_case(study / RESULTS / "case")
    unit = "DE Süd B02-1A"
    assert case.units.loc[unit, "p_max"] == 500
    assert not ((case.units["zone"] == "DE") & (case.units["fuel"] == "nuclear")).any()
    assert (case.availability[unit][10:30] == 0).all()
    assert case.availability[unit][:10].min() > 0
    assert case.lines["capacity"].to_dict() == {"DE>FR": 300, "FR>DE": 300}
    # The minimum flow counts as feed-in, and takes its share of the published level with it.
    release = world.generation("FR", pd.date_range(end=HOURS[-1], periods=336, freq="h"))["B12"]
    free = 1 - release.min() / release.mean()
    level = case.storages.at["FR reservoir", "initial_level"]
    assert level == pytest.approx(free * world.reservoir("FR", HOURS)[0], rel=0.05)
    outside = world.net_exports("FR", HOURS) - world.exchange("FR", "DE", HOURS)
    outside += world.exchange("DE", "FR", HOURS)
    np.testing.assert_allclose(
        case.load["FR"], world.load_forecast("FR", HOURS) + outside, rtol=0.01
    )


def test_the_token_is_nowhere(study):
    files = [path for path in study.rglob("*") if path.is_file()]
    assert {".snakemake", "resources", "results"} <= {p.relative_to(study).parts[0] for p in files}
    contents = {p: (gzip.decompress if p.suffix == ".gz" else bytes)(p.read_bytes()) for p in files}
    assert b"securityToken=[token]" in contents[study / "console.txt"]
    assert not [path for path, content in contents.items() if TOKEN.encode() in content]


def test_errors_are_fitted_to_the_zones_forecasts(study):
    quality = pd.read_csv(study / RESULTS / "case/data_quality.csv", index_col=["zone", "input"])
    assert "wind_offshore: fitted" in quality.loc[("DE", "forecast_errors"), "note"]
    assert "reservoir levels" in quality.loc[("FR", "inflow"), "note"]
    assert "month ahead NTC" in quality.loc[("DE", "borders"), "note"]
