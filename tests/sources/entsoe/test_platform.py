import gzip
import logging
import subprocess
import sys
import time
import traceback

import numpy as np
import pandas as pd
import pytest
from support import entsoe_world as world
from support import entsoe_xml as xml
from support.entsoe_server import FAULTS, TOKEN, impatient

from intrada.errors import InputError
from intrada.sources.entsoe import hourly
from intrada.sources.entsoe.connection import RetrievalError
from intrada.sources.entsoe.platform import Platform

DAY = pd.date_range("2024-05-02", periods=24, freq="h", tz="UTC")
SPRING = pd.date_range("2024-03-01", "2024-06-01", freq="h", tz="CET")[:-1].tz_convert("UTC")


def french_load(folder, hours=DAY, **settings):
    curves = Platform(impatient(folder, **settings)).curves("load", ("FR",), hours)
    return hourly.hourly(curves, hours)


def assert_true_load(load):
    np.testing.assert_allclose(load, world.load("FR", load.index), atol=0.006)


def spans(server):
    return [
        [pd.to_datetime(r[f"period{edge}"]) for edge in ("start", "end")] for r in server.requests
    ]


def test_windows_are_short_and_lose_no_hour_at_their_edges_or_the_clock_change(server, tmp_path):
    assert_true_load(french_load(tmp_path, SPRING))
    assert len(SPRING) == 92 * 24 - 1
    assert max(end - start for start, end in spans(server)) == pd.Timedelta(days=28)


@pytest.mark.parametrize("fault", [*FAULTS, "silence"])
def test_a_fault_is_retried(server, tmp_path, fault):
    server.faults = [fault, fault]
    assert_true_load(french_load(tmp_path, timeout=0.2 if fault == "silence" else 60))
    assert len(server.requests) >= 3


@pytest.mark.parametrize("fault", FAULTS)
def test_a_lasting_fault_names_the_series_and_keeps_the_token_secret(
    server, tmp_path, caplog, fault
):
    caplog.set_level(logging.DEBUG)
    server.faults = [fault] * 3
    with pytest.raises(
        RetrievalError, match=r"load of FR, 2024-05-02.*3 attempts.*resume"
    ) as caught:
        french_load(tmp_path, attempts=3)
    chain, error = [], caught.value
    while error:
        chain.append(repr(error))
        error = error.__context__
    assert TOKEN not in "".join([*chain, *traceback.format_exception(caught.value), caplog.text])
    assert not list(tmp_path.rglob("*.gz"))


def test_debug_logs_and_stored_replies_hold_no_token(server, tmp_path, caplog):
    caplog.set_level(logging.DEBUG)
    server.faults = ["no data"]
    assert french_load(tmp_path).isna().all()
    (stored,) = tmp_path.rglob("*.gz")
    assert b"securityToken=[token]" in gzip.decompress(stored.read_bytes())
    assert "securityToken=[token]" in caplog.text
    assert TOKEN not in caplog.text


def test_an_unreachable_server_is_given_up_early(server, tmp_path):
    server.shutdown()
    server.server_close()
    with pytest.raises(RetrievalError, match="3 attempts") as caught:
        french_load(tmp_path)
    assert TOKEN not in str(caught.value)


@pytest.mark.parametrize(
    ("value", "message", "requests"),
    [
        ("", "ENTSOE_API_KEY is not set", 0),
        ("another", "rejects the token", 1),
    ],
)
def test_a_bad_token_is_not_retried(server, tmp_path, monkeypatch, value, message, requests):
    monkeypatch.setenv("ENTSOE_API_KEY", value)
    with pytest.raises(InputError, match=message):
        french_load(tmp_path)
    assert len(server.requests) == requests


def test_a_mistyped_endpoint_is_refused(tmp_path, monkeypatch):
    monkeypatch.setenv("ENTSOE_ENDPOINT_URL", "127.0.0.1:9")
    with pytest.raises(InputError, match="no http"):
        Platform(impatient(tmp_path))


def test_an_interrupted_download_resumes_and_a_whole_one_needs_no_token(
    server, tmp_path, monkeypatch
):
    server.faults = [None, None, "503"]
    with pytest.raises(RetrievalError):
        french_load(tmp_path, SPRING, attempts=1)
    french_load(tmp_path, SPRING)
    starts = [start for start, _ in spans(server)]
    assert len(starts) == len(set(starts)) + 1
    monkeypatch.delenv("ENTSOE_API_KEY")
    assert_true_load(french_load(tmp_path, SPRING))


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[:-3],
        lambda data: data[:200] + bytes([data[200] ^ 1]) + data[201:],
        lambda data: gzip.compress(gzip.decompress(data)[:-40]),
        lambda data: gzip.compress(gzip.decompress(data).replace(b">4", b">9"))[:-8] + data[-8:],
    ],
    ids=["emptied", "cut", "flipped bit", "half a document", "other digits"],
)
def test_a_damaged_stored_reply_is_downloaded_again(server, tmp_path, damage):
    french_load(tmp_path)
    (stored,) = tmp_path.rglob("*.gz")
    stored.write_bytes(damage(stored.read_bytes()))
    assert_true_load(french_load(tmp_path))
    assert len(server.requests) == 2


def test_a_reply_stored_before_its_period_was_over_expires(server, tmp_path):
    french_load(tmp_path)
    (stored,) = tmp_path.rglob("*.gz")
    stored.write_bytes(
        gzip.compress(gzip.decompress(stored.read_bytes()), mtime=DAY[5].timestamp())
    )
    french_load(tmp_path)
    assert len(server.requests) == 2


def test_an_empty_window_stays_a_hole(server, tmp_path):
    server.faults = [None, "no data"]
    load = french_load(tmp_path, SPRING)
    assert load.isna().sum() == 28 * 24
    assert_true_load(load.dropna())


def test_a_series_cut_off_at_1000_points_is_completed(server, tmp_path):
    server.point_limit = 1000
    hours = SPRING[: 40 * 24]
    curves = Platform(impatient(tmp_path)).curves("load", ("DE",), hours)
    quarters = pd.date_range(hours[0], periods=4 * len(hours), freq="15min")
    truth = world.load("DE", quarters).reshape(-1, 4).mean(axis=1)
    np.testing.assert_allclose(hourly.hourly(curves, hours), truth, atol=0.006)


@pytest.mark.parametrize("status", [200, 400])
def test_a_window_refused_as_too_large_is_halved(server, tmp_path, status):
    refusal = xml.acknowledgement("The number of instances (900) exceeds the allowed maximum (200)")
    server.override = lambda _: (
        (status, refusal) if np.ptp(spans(server)[-1]).seconds != 6 * 3600 else None
    )
    for _ in ("download", "stored"):
        assert_true_load(french_load(tmp_path))
        assert len(server.requests) == 7


def test_a_refusal_that_halving_cannot_cure_is_not_kept(server, tmp_path):
    server.override = lambda _: (400, xml.acknowledgement("The request exceeds a limit."))
    with pytest.raises(RetrievalError, match="even this is too much"):
        french_load(tmp_path)
    server.override = lambda _: None
    assert_true_load(french_load(tmp_path))


def test_another_refusal_is_reported_and_not_stored(server, tmp_path):
    platform = Platform(impatient(tmp_path))
    assert platform.curves("unit_outages", ("DE",), DAY) == []
    assert "not valid" in platform.refusals["unit_outages", ("DE",)]
    assert TOKEN not in str(platform.refusals)
    assert not list(tmp_path.rglob("*.gz"))


@pytest.mark.parametrize(("query", "unit"), [("unit_outages", "U"), ("plant_outages", None)])
@pytest.mark.parametrize("last_offset", [4800, 0])
def test_all_pages_of_outages_arrive(server, tmp_path, monkeypatch, query, unit, last_offset):
    monkeypatch.setattr("intrada.sources.entsoe.platform.LAST_OFFSET", last_offset)
    common = {"plant": "P", "unit": unit, "code": "B04", "size": 9, "left": 0}
    server.notices = [
        ("FR", common | {"name": f"n{k}", "start": DAY[k % 23], "end": DAY[k % 23 + 1]})
        for k in range(230)
    ]
    curves = Platform(impatient(tmp_path)).curves(query, ("FR",), DAY)
    assert len({curve.tags["document.mRID"] for curve in curves}) == 230


SPEND = """
import sys, time
from pathlib import Path
from intrada.sources.entsoe.budget import RateBudget
budget = RateBudget(Path(sys.argv[1]), per_minute=1200)
print(flush=True)
input()
for _ in range(5):
    budget.wait_for_turn()
"""


def test_processes_share_one_budget(tmp_path):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    jobs = [subprocess.Popen([sys.executable, "-c", SPEND, tmp_path], **pipes) for _ in range(3)]
    for job in jobs:
        job.stdout.readline()
    start = time.time()
    for job in jobs:
        job.stdin.write(b"\n")
        job.stdin.flush()
    for job in jobs:
        job.communicate()
    assert [job.returncode for job in jobs] == [0, 0, 0]
    assert time.time() - start >= 14 * 0.05


def test_a_ban_holds_back_the_other_jobs(server, tmp_path, monkeypatch):
    def killed(seconds):
        raise KeyboardInterrupt

    server.faults = ["429"]
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("intrada.sources.entsoe.budget.time.sleep", killed)
        french_load(tmp_path, retry_pause=0.7)
    french_load(tmp_path)
    assert server.arrivals[1] - server.arrivals[0] >= 0.7
