"""A single saved reply as a table, to see what the platform sent."""

import gzip
import zlib
from pathlib import Path

import pandas as pd

from intrada.errors import InputError
from intrada.sources.entsoe import hourly, outages
from intrada.sources.entsoe.documents import Curve, UnreadableReply, moment, parse_reply
from intrada.sources.entsoe.units import listed_units

UNIT_NAME = "MktPSRType.PowerSystemResources.name"
OUTAGES = ("A77", "A80")
LONGEST_SHOWN = pd.Timedelta(days=731)  # after the last change; a notice may end decades ahead


def read_saved_reply(path: Path, step: int = 60) -> pd.DataFrame:
    body = path.read_bytes()
    try:
        reply = parse_reply(gzip.decompress(body) if path.suffix == ".gz" else body)
    except (UnreadableReply, gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"{path}: is no reply with data, since {error}") from None
    if not reply.curves:
        raise InputError(f"{path}: holds no data. ENTSO-E says: {reply.reason or 'nothing'}")
    start = moment(min(curve.edges[0] for curve in reply.curves)).floor("h")
    end = moment(max(curve.edges[-1] for curve in reply.curves)).ceil("h")
    if reply.curves[0].tags.get("document.type") in OUTAGES:
        latest = moment(max(curve.edges[-2] for curve in reply.curves)).ceil("h")
        end = min(end, latest + LONGEST_SHOWN)
    hours = pd.date_range(start, end, freq="h", inclusive="left", name="time")
    table = _table(reply.curves, hours, step)
    if table.isna().all(axis=None):
        raise InputError(
            f"{path}: holds nothing that a study uses. Prices must be the coupled day-ahead "
            "auction's, in euros; intraday auctions are not read."
        )
    return table


def _table(curves: list[Curve], hours: pd.DatetimeIndex, step: int) -> pd.DataFrame:
    year = hours[-1].year if len(hours) < 48 else hours[-48].year
    match curves[0].tags.get("document.type"):
        case "A44":
            return hourly.day_ahead_prices(curves, hours, step).to_frame("price")
        case "A69" | "A75":
            return hourly.output_by_type(curves, hours, step)
        case "A68":
            return hourly.capacity_by_type(curves, year).rename_axis("type").to_frame("capacity")
        case "A71":
            return listed_units(curves, year).set_index("eic")
        case "A72":
            return hourly.reservoir_levels(curves, hours).to_frame("level")
        case kind if kind in OUTAGES:
            notices = hourly.grouped(outages.notices_in_force(curves), outages.resource)
            lost = {eic: outages.lost_in_plant(group, 0, hours) for eic, group in notices.items()}
            return pd.DataFrame(lost, index=hours)
    output = [curve for curve in curves if hourly.is_output_or_load(curve)]
    named = hourly.grouped(
        output, lambda c: c.tags.get(UNIT_NAME, c.tags.get(hourly.CONTRACT, "MW"))
    )
    return pd.DataFrame({name: hourly.hourly(group, hours, step) for name, group in named.items()})
