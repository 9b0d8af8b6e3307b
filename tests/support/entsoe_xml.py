"""Documents in the form of ENTSO-E's replies."""

import io
import re
import zipfile

import numpy as np
import pandas as pd

PSR = "production_RegisteredResource"


def elements(tags):
    return "".join(f"<{name}>{value}</{name}>" for name, value in tags.items() if value is not None)


def period(start, end, resolution, points, name="Period", value="quantity"):
    """`points` maps positions to values."""
    start, end = (f"{pd.Timestamp(edge):%Y-%m-%dT%H:%MZ}" for edge in (start, end))
    body = "".join(
        f"<Point><position>{p}</position><{value}>{v:.2f}</{value}></Point>"
        for p, v in points.items()
    )
    head = elements(
        {"timeInterval": elements({"start": start, "end": end}), "resolution": resolution}
    )
    return f"<{name}>{head}{body}</{name}>"


def series(periods, tags=None, curve="A03"):
    return f"<TimeSeries>{elements({**(tags or {}), 'curveType': curve})}{periods}</TimeSeries>"


def sampled(time, values, tags=None, value="quantity", limit=None):
    """An A03 series without its repeated values. A gap ends a period; no values, no series."""
    step, periods = pd.Timedelta(time.freq), ""
    edges = np.flatnonzero(np.diff(~np.isnan(values), prepend=False, append=False))
    for first, end in edges.reshape(-1, 2):
        known = np.round(values[first:end], 2)
        changes = np.flatnonzero(np.diff(known, prepend=np.inf))[:limit]
        points = dict(zip(changes + 1, known[changes], strict=True))
        resolution = f"PT{step // pd.Timedelta(minutes=1)}M"
        periods += period(time[first], time[end - 1] + step, resolution, points, value=value)
    return periods and series(periods, tags)


def with_thousands(body):
    """A document whose positions and quantities have commas between thousands."""
    pattern = r"(?:(?<=<position>)|(?<=<quantity>)|(?<=<nominalP>))\d+"
    return re.sub(pattern, lambda digits: f"{int(digits[0]):,}", body.decode()).encode()


def document(body, kind="GL"):
    root = f"{kind}_MarketDocument"
    head = '<?xml version="1.0" encoding="UTF-8"?>'
    return f'{head}<{root} xmlns="urn:iec62325.351:tc57wg16:451">{body}</{root}>'.encode()


def acknowledgement(text):
    return document(f"<Reason><code>999</code><text>{text}</text></Reason>", "Acknowledgement")


def notice(name, plant, unit, code, size, left, start, end, revision=1, status=None):
    tags = {
        f"{PSR}.mRID": plant,
        f"{PSR}.pSRType.psrType": code,
        f"{PSR}.pSRType.powerSystemResources.mRID": unit,
        f"{PSR}.pSRType.powerSystemResources.nominalP": size,
    }
    state = status and f"<value>{status}</value>"
    head = elements({"mRID": name, "revisionNumber": revision, "docStatus": state})
    available = period(start, end, "PT1M", {1: left}, "Available_Period")
    return document(
        "<type>A80</type>" * bool(unit) + head + series(available, tags), "Unavailability"
    )


def zipped(documents):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for number, content in enumerate(documents):
            archive.writestr(f"{number:03}.xml", content)
    return buffer.getvalue()
