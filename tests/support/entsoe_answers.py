"""What the loopback server publishes, with the real platform's areas and their dates."""

import numpy as np
import pandas as pd
from entsoe import Area
from support import entsoe_world as world
from support import entsoe_xml as xml

AREAS = {area.code: area.name for area in Area}
GERMAN = ("DE", "DE_LU", "DE_AT_LU", "DE_AMPRION")
NO_DATA = xml.acknowledgement("No matching data found for Data item and interval.")


class Refusal(Exception):
    pass


def answer(query, point_limit=None, notices=()):
    """The body for a request's parameters, whose names are in lower case."""
    start, end = (pd.to_datetime(query[f"period{edge}"], utc=True) for edge in ("start", "end"))
    kind = query["documenttype"]
    if kind in ("A65", "A69", "A75") and end - start > pd.Timedelta(days=30):
        raise Refusal("The requested period is larger than the maximum allowed period P1M.")
    names = ("in_domain", "outbiddingzone_domain", "biddingzone_domain")
    area = AREAS[next(query[name] for name in names if name in query)]
    time = pd.date_range(
        start, end, freq="15min" if area in (*GERMAN, "NL") else "h", inclusive="left"
    )
    origin = AREAS[query.get("out_domain", Area[area].code)]
    for name in (area, origin):
        if (name == "DE_LU" and end <= world.SPLIT) or (
            name == "DE_AT_LU" and start >= world.SPLIT
        ):
            return NO_DATA
    if kind in ("A77", "A80"):
        return _outages(kind, area, start, end, int(query.get("offset", 0)), notices)
    if "IE_SEM" in (area, origin) and kind != "A44":
        parts = _island(kind, origin, area, time, query)
    elif kind in ("A61", "A09", "A11"):
        parts = _border(kind, _country(origin), _country(area), time, query)
    elif _country(area) not in world.COUNTRIES or (area == "GB" and start >= world.GB_LEAVES):
        parts = []
    elif kind == "A44":
        parts = _prices(area, start, end, int(query.get("offset", 0)))
    elif kind in ("A68", "A71"):
        parts = _installed(kind, _country(area), (start + pd.Timedelta(days=1)).year)
    else:
        parts = _measured(kind, query["processtype"], _country(area), time, point_limit)
    return xml.document(body) if (body := "".join(parts)) else NO_DATA


def _country(area):
    return "DE" if area in GERMAN else {"IE_SEM": "IE"}.get(area, area)


def _island(kind, origin, area, time, query):
    """Load and trade of the bidding zone that is Ireland and Northern Ireland together."""
    if kind == "A65":
        load = world.load if query["processtype"] == "A16" else world.load_forecast
        total = sum(load(part, time) for part in world.ISLAND)
        yield xml.sampled(time, total, {"outBiddingZone_Domain.mRID": "-"})
    elif kind == "A75":
        parts = [world.generation(part, time) for part in world.ISLAND]
        for code in parts[0]:
            yield xml.sampled(time, sum(part[code] for part in parts), _typed(code))
    elif kind in ("A09", "A11") and "GB" in (origin, area):
        pairs = [(part, "GB") if area == "GB" else ("GB", part) for part in world.ISLAND]
        yield xml.sampled(time, sum(world.exchange(*pair, time) for pair in pairs))


def _typed(code, side="in"):
    return {f"{side}BiddingZone_Domain.mRID": "-", "MktPSRType": f"<psrType>{code}</psrType>"}


def _measured(kind, process, country, time, limit):
    installed = world.COUNTRIES[country][1]
    if kind == "A65":
        load = (world.load if process == "A16" else world.load_forecast)(country, time)
        yield xml.sampled(time, load, {"outBiddingZone_Domain.mRID": "-"}, limit=limit)
    elif kind == "A69":
        codes = sorted({"B16", "B18", "B19"} & set(installed))
        forecasts = {code: world.weather(country, code, time, forecast=True) for code in codes}
        for code, forecast in world.as_reported(country, forecasts).items():
            yield xml.sampled(time, forecast, _typed(code), limit=limit)
    elif kind == "A75":
        for code, output in world.as_reported(country, world.generation(country, time)).items():
            consumed = np.full(len(time), 77.0 if code == "B10" else np.nan)
            if (country, code) == ("FR", "B10"):
                # France publishes either side in an hour, and never both.
                output, consumed = np.where([output > 0, output <= 0], [output, consumed], np.nan)
            yield xml.sampled(time, output, _typed(code), limit=limit)
            yield xml.sampled(time, consumed, _typed(code, "out"))
    elif kind == "A72" and "B12" in installed:
        first = time[0].tz_convert("CET").normalize() - pd.DateOffset(days=time[0].weekday() + 7)
        weeks = pd.date_range(first, periods=len(time) // 168 + 5, freq="W-MON").tz_convert("UTC")
        levels = world.reservoir(country, weeks[:-1] + pd.Timedelta(hours=84))
        yield xml.series(xml.period(weeks[0], weeks[-1], "P7D", dict(enumerate(levels, 1))))


def _prices(area, start, end, offset):
    if area == "DE" or offset or (area == "AT" and end <= world.SPLIT):
        return
    time = pd.date_range(start, end, freq="h", inclusive="left")
    sequence = "classificationSequence_AttributeInstanceComponent.position"
    prices = world.price(_country(area), time)
    for number in (1, 2) if area in ("DE_LU", "AT") else (None,):
        tags = {"currency_Unit.name": "EUR", sequence: number}
        yield xml.sampled(time, prices + 500 * (number == 2), tags, "price.amount")


def _installed(kind, country, year):
    def whole_year(size):
        return xml.period(f"{year - 1}-12-31T23:00Z", f"{year}-12-31T23:00Z", "P1Y", {1: size})

    if kind == "A68":
        for code, size in world.capacity(country, year).items():
            yield xml.series(whole_year(size), _typed(world.filed_as(country, code)))
        return
    for eic, name, code, units in world.plants(country, year):
        members = "".join(
            f"<PowerSystemResources>{xml.elements({'mRID': e, 'name': n, 'nominalP': size})}"
            "</PowerSystemResources>"
            for e, n, size in units
        )
        tags = {
            "registeredResource.mRID": eic,
            "registeredResource.name": name,
            "MktPSRType": f"<psrType>{world.filed_as(country, code)}</psrType>{members}",
        }
        yield xml.series(whole_year(sum(size for *_, size in units)), tags)


def _border(kind, origin, destination, time, query):
    if (link := world.link(origin, destination)) is None:
        return
    size, horizon, _ = link
    contract = query.get("contract_marketagreement.type")
    flow = world.exchange(origin, destination, time)
    if kind != "A61":
        yield xml.sampled(time, flow, {"contract_MarketAgreement.type": contract})
    elif contract == horizon:
        # The day-ahead capacity is a quarter lower at night.
        night = (horizon == "A01") & (time.hour < 4)
        yield xml.sampled(time, np.where(np.isnan(flow), np.nan, size * (1 - 0.25 * night)))


def _outages(kind, area, start, end, offset, notices):
    if area == "DE":
        raise Refusal("The area is not valid for this data item.")
    countries = ("DE", "AT") if area == "DE_AT_LU" else (_country(area),)
    found = [
        xml.notice(**details)
        for country, details in notices
        if country in countries
        and (details["unit"] is None) == (kind == "A77")
        and pd.Timestamp(details["start"]) < end
        and pd.Timestamp(details["end"]) > start
    ]
    return xml.zipped(page) if (page := found[offset : offset + 200]) else NO_DATA
