"""The platform's replies as step curves.

entsoe-py's parsers are not used: they merge auctions, contracts and years, lose a day at the clock
change and drop the unit of an outage.
"""

import io
import math
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np
import pandas as pd

from intrada.sources.record import MARKET_TIME

# The server has cut periods off after this many points while still announcing their full length.
POINT_LIMIT = 1000
THOUSANDS = re.compile(r"-?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
CALENDAR_STEPS = {
    "D": ("days", 1),
    "W": ("weeks", 7),
    "M": ("months", 30.44),
    "Y": ("years", 365.25),
}


class UnreadableReply(ValueError):
    """The bytes are no whole document of the platform."""


@dataclass(frozen=True)
class Curve:
    """One period of a time series: `values[i]` holds from `edges[i]` to `edges[i + 1]`."""

    tags: dict[str, str]  # the series' elements by name; the document's begin with "document."
    step: int  # the resolution, in minutes
    edges: np.ndarray  # minutes since 1970, UTC
    values: np.ndarray  # NaN where a point is missing
    members: tuple[dict[str, str], ...] = ()  # the generating units of a plant


@dataclass(frozen=True)
class Reply:
    curves: list[Curve] = field(default_factory=list)
    instances: int = 0  # what the platform counts towards a page
    reason: str | None = None  # the text of an acknowledgement, which comes in place of data

    @property
    def no_data(self) -> bool:
        # Refusals carry the same code, 999, so only the text tells them apart.
        return "no matching data" in (self.reason or "").lower()

    @property
    def too_large(self) -> bool:
        pattern = r"exceeds|maximum allowed|allowed maximum|number of instances|must not span"
        return not self.no_data and bool(re.search(pattern, self.reason or "", re.IGNORECASE))


def minute(time: pd.Timestamp) -> int:
    return int(time.timestamp()) // 60


def moment(minutes: int) -> pd.Timestamp:
    return pd.Timestamp(int(minutes) * 60, unit="s", tz="UTC")


def number(text: str) -> float:
    """The platform has at times written a comma between thousands."""
    return float(text.replace(",", "") if THOUSANDS.fullmatch(text.strip()) else text)


def parse_reply(body: bytes) -> Reply:
    """Read XML or a ZIP of XML, whatever content type it came with."""
    if not body.strip():
        raise UnreadableReply("it is empty")
    try:
        if not body.startswith(b"PK"):
            return _document(body)
        with zipfile.ZipFile(io.BytesIO(body)) as archive:
            parts = [_document(archive.read(name)) for name in archive.namelist()]
    except UnreadableReply:
        raise
    except (ElementTree.ParseError, zipfile.BadZipFile, zlib.error, EOFError) as error:
        raise UnreadableReply(f"it is truncated or damaged ({error})") from None
    except (KeyError, ValueError) as error:
        raise UnreadableReply(f"it lacks an element or has a bad value ({error})") from None
    return Reply([curve for part in parts for curve in part.curves], len(parts))


def page_text(body: bytes) -> str:
    """The words of an error page."""
    return " ".join(re.sub(r"<[^>]*>", " ", body.decode(errors="replace")).split())[:300]


def _document(body: bytes) -> Reply:
    try:
        text = body.decode("utf-8-sig")
    except UnicodeDecodeError:
        text = body.decode("latin-1")
    if re.search(r"<html", text[:200], re.IGNORECASE):
        raise UnreadableReply(f"it is a web page that says: {page_text(body)}")
    if not text.lstrip().startswith("<"):
        raise UnreadableReply(f"it is plain text that says: {page_text(body)}")
    root = ElementTree.fromstring(text.lstrip())
    if _name(root) == "Acknowledgement_MarketDocument":
        return Reply(reason=" ".join(e.text or "" for e in root.iterfind("{*}Reason/{*}text")))
    if not _name(root).endswith("_MarketDocument"):
        raise UnreadableReply(f"<{_name(root)}> is no market document")
    header = {f"document.{key}": value for key, value in _leaves(root)}
    curves, all_series = [], root.findall("{*}TimeSeries")
    for series in all_series:
        tags = header | dict(_leaves(series))
        members = tuple(dict(_leaves(m)) for m in series.iterfind(".//{*}PowerSystemResources"))
        for period in series:
            if _name(period).endswith("Period") and period.find("{*}Point") is not None:
                curves.append(_curve(period, tags, members))
    return Reply(curves, len(all_series))


def _name(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _leaves(element: Element, prefix: str = "") -> Iterator[tuple[str, str]]:
    """Dotted names, since documents spell `a.b` both as one element and as two."""
    for child in element:
        name = _name(child)
        if not len(child):
            yield prefix + name, (child.text or "").strip()
        elif not name.endswith(("TimeSeries", "Period", "Point")):
            yield from _leaves(child, f"{prefix}{name}.")


def _curve(period: Element, tags: dict[str, str], members: tuple[dict[str, str], ...]) -> Curve:
    about = dict(_leaves(period))
    start, end = (pd.Timestamp(about[f"timeInterval.{edge}"]) for edge in ("start", "end"))
    grid = _grid(start, end, about["resolution"])
    points = {}
    for point in period.iterfind("{*}Point"):
        cells = {_name(cell): cell.text or "nan" for cell in point}
        value = cells["quantity"] if "quantity" in cells else cells["price.amount"]
        points[int(number(cells["position"])) - 1] = number(value)
    # Faulty clock-change days have had points beyond their period.
    positions = np.array(sorted(p for p in points if 0 <= p < grid.count), dtype=int)
    values = np.array([points[p] for p in positions], dtype=float)
    if not len(positions):
        raise UnreadableReply(f"the period from {start} has no point inside it")
    outage = _name(period) == "Available_Period"
    if outage or tags.get("curveType") == "A03":
        cut_off = len(points) == POINT_LIMIT and not outage
        last = positions[-1] + 1 if cut_off else grid.count
        return Curve(tags, grid.step, grid.edges(np.append(positions, last)), values, members)
    every = np.full(positions[-1] + 1, np.nan)
    every[positions] = values
    return Curve(tags, grid.step, grid.edges(np.arange(len(every) + 1)), every, members)


@dataclass(frozen=True)
class _Grid:
    """The steps of a period. They are never listed, since an outage may last for decades."""

    start: pd.Timestamp
    end: pd.Timestamp
    step: int  # minutes
    calendar: tuple[str, int] | None = None  # such as ("months", 1)

    @property
    def count(self) -> int:
        slack = 0.1 * self.step if self.calendar else 0
        return max(1, math.ceil((minute(self.end) - minute(self.start) - slack) / self.step))

    def edges(self, positions: np.ndarray) -> np.ndarray:
        """The minute at which each of these steps begins, or the period ends."""
        edges = minute(self.start) + self.step * positions
        inner = (positions > 0) & (positions < self.count)
        if self.calendar:
            # Days follow the local clock, and all of Europe changes clocks at the same instant.
            keyword, size = self.calendar
            local = self.start.tz_convert(MARKET_TIME).tz_localize(None)
            midnight = local.round("D")
            for at in np.flatnonzero(inner):
                later = pd.DateOffset(**{keyword: int(positions[at]) * size})
                wall = midnight + later + (local - midnight)
                edges[at] = minute(wall.tz_localize(MARKET_TIME, True, "shift_forward"))
        return np.where(positions < self.count, edges, minute(self.end))


def _grid(start: pd.Timestamp, end: pd.Timestamp, resolution: str) -> _Grid:
    match = re.fullmatch(r"P(T?)([1-9]\d*)([HDWMY])", resolution)
    if match is None:
        raise UnreadableReply(f"its resolution {resolution} is unknown")
    if end <= start:
        raise UnreadableReply(f"the period from {start} has no point inside it")
    size, unit = int(match[2]), match[3]
    if match[1]:
        return _Grid(start, end, size * {"M": 1, "H": 60}[unit])
    keyword, days = CALENDAR_STEPS[unit]
    return _Grid(start, end, round(size * days * 1440), (keyword, size))
