"""Whole series from the platform: short windows, pages, cut-off replies and resumption."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from urllib.parse import urlsplit

import pandas as pd
from entsoe import EntsoeRawClient as Client

from intrada.settings.entsoe import EntsoeSettings
from intrada.sources.entsoe.connection import HIDDEN, Connection, RetrievalError, endpoint
from intrada.sources.entsoe.documents import Curve, Reply, moment
from intrada.sources.entsoe.hourly import grouped, is_output_or_load, production_code
from intrada.sources.entsoe.store import load_reply, save_reply

log = logging.getLogger(__name__)

HOUR = pd.Timedelta(hours=1)
LAST_OFFSET = 4800
WAYS_ROUND = (
    "Run again to resume, since replies so far are kept; or replace the series through "
    "entsoe.exports, or leave it out through entsoe.skip"
)
# Windows lie on one grid, so that studies of different periods share their replies.
GRID_ORIGIN = pd.Timestamp("2014-12-31T23:00Z")


@dataclass(frozen=True)
class Query:
    send: Callable[..., object]  # takes the client, the areas, start and end, and a page's offset
    days: int | None = 28  # even one calendar month can be refused; None asks for all at once
    page: int | None = None
    continuous: bool = True  # a reply that ends early may have been cut off


def _prices(client: Client, area: str, start: pd.Timestamp, end: pd.Timestamp, offset: int) -> None:
    coupled_auction = {"sequence": 1} if area in ("DE_LU", "AT") else {}
    client.query_day_ahead_prices(area, start, end, offset, **coupled_auction)


def _plant_outages(
    client: Client, area: str, start: pd.Timestamp, end: pd.Timestamp, offset: int
) -> None:
    # The public method for this document cannot turn pages.
    client._query_unavailability(area, start, end, doctype="A77", offset=offset)


QUERIES = {
    "load": Query(Client.query_load),
    "load_forecast": Query(Client.query_load_forecast),
    "wind_solar_forecast": Query(Client.query_wind_and_solar_forecast),
    "generation": Query(Client.query_generation),
    "capacity": Query(Client.query_installed_generation_capacity, None, continuous=False),
    "units": Query(Client.query_installed_generation_capacity_per_unit, None, continuous=False),
    "unit_outages": Query(Client.query_unavailability_of_generation_units, 28, 200, False),
    "plant_outages": Query(_plant_outages, 28, 200, False),
    "day_ahead_ntc": Query(Client.query_net_transfer_capacity_dayahead),
    "week_ahead_ntc": Query(Client.query_net_transfer_capacity_weekahead, 364, continuous=False),
    "month_ahead_ntc": Query(Client.query_net_transfer_capacity_monthahead, 364, continuous=False),
    "year_ahead_ntc": Query(Client.query_net_transfer_capacity_yearahead, 364, continuous=False),
    "schedules": Query(Client.query_scheduled_exchanges),
    "flows": Query(Client.query_crossborder_flows),
    "reservoirs": Query(
        Client.query_aggregate_water_reservoirs_and_hydro_storage, 364, None, False
    ),
    "prices": Query(_prices, page=100),
}


@dataclass(frozen=True)
class Window:
    query: str
    areas: tuple[str, ...]
    start: pd.Timestamp
    end: pd.Timestamp

    def between(self, start: pd.Timestamp, end: pd.Timestamp) -> "Window":
        return Window(self.query, self.areas, start, end)

    def __str__(self) -> str:
        period = f"{self.start:%Y-%m-%d %H:%M} to {self.end:%Y-%m-%d %H:%M} UTC"
        return f"{self.query} of {'>'.join(self.areas)}, {period}"


class Platform:
    def __init__(self, settings: EntsoeSettings) -> None:
        # Replies of a test server must never pass for the live service's.
        self._folder = Path(settings.replies) / str(urlsplit(endpoint()).hostname)
        self._connection = Connection(settings, self._folder)
        self._client = Client(HIDDEN, session=self._connection, retry_count=1)
        self._known: dict[Window, list[Curve]] = {}
        self.refusals: dict[tuple[str, tuple[str, ...]], str] = {}

    def curves(self, query: str, areas: tuple[str, ...], hours: pd.DatetimeIndex) -> list[Curve]:
        """All that is published for an area, or from one area to another; it may exceed `hours`."""
        if hours.empty:
            return []
        edges = [hours[0], hours[-1] + HOUR]
        if days := QUERIES[query].days:
            grid = pd.date_range(GRID_ORIGIN, hours[-1], freq=f"{24 * days}h")
            edges[1:1] = grid[grid > hours[0]]
        whole = Window(query, areas, edges[0], edges[-1])
        if whole not in self._known:
            log.info("%s", whole)
            windows = [whole.between(start, end) for start, end in pairwise(edges)]
            self._known[whole] = [curve for window in windows for curve in self._covering(window)]
        return self._known[whole]

    def _covering(self, window: Window) -> list[Curve]:
        """Ask again from where the first series stops, for as long as that brings more."""
        curves = self._pages(window)
        if not QUERIES[window.query].continuous:
            return curves
        # Consumption by type comes and goes, so its end says nothing about the reply's.
        series = grouped(filter(is_output_or_load, curves), production_code).values()
        stops = [moment(max(curve.edges[-1] for curve in group)).floor("h") for group in series]
        early = [stop for stop in stops if window.start < stop < window.end]
        return curves + self._covering(window.between(min(early), window.end)) if early else curves

    def _pages(self, window: Window) -> list[Curve]:
        page, curves = QUERIES[window.query].page, []
        for offset in range(0, LAST_OFFSET + 1, page or LAST_OFFSET + 1):
            body, reply = self._reply(window, offset)
            if reply.too_large:
                curves = self._halves(window)
                if body:  # stored only now, lest a refusal that halving cannot cure be kept
                    save_reply(self._path(window, offset), body)
                return curves
            curves += reply.curves
            if page is None or reply.instances < page:
                return curves
        return self._halves(window)

    def _halves(self, window: Window) -> list[Curve]:
        middle = (window.start + (window.end - window.start) / 2).floor("h")
        if middle == window.start:
            raise RetrievalError(f"ENTSO-E, {window}: even this is too much. {WAYS_ROUND}")
        first, second = window.between(window.start, middle), window.between(middle, window.end)
        return self._covering(first) + self._covering(second)

    def _path(self, window: Window, offset: int) -> Path:
        name = f"{window.start:%Y%m%d%H}-{window.end:%Y%m%d%H}-{offset}.gz"
        return self._folder / window.query / "-".join(window.areas) / name

    def _reply(self, window: Window, offset: int) -> tuple[bytes | None, Reply]:
        """The reply, with its bytes if it was downloaded just now."""
        path = self._path(window, offset)
        if reply := load_reply(path, window.end):
            return None, reply
        query = QUERIES[window.query]
        paging = {"offset": offset} if query.page else {}
        try:
            query.send(self._client, *window.areas, window.start, window.end, **paging)
        except RetrievalError as error:
            raise RetrievalError(f"ENTSO-E, {window}: {error}. {WAYS_ROUND}") from None
        body, reply = self._connection.body, self._connection.reply
        if reply.reason is None or reply.no_data:
            save_reply(path, body)
        elif not reply.too_large:
            log.warning("%s is refused: %s", window, reply.reason)
            self.refusals[window.query, window.areas] = reply.reason
        return body, reply
