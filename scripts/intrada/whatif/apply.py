"""From a study's base folder to its case: the what-if applied, and forecast errors drawn."""

import logging
import sys
from dataclasses import replace
from logging.handlers import BufferingHandler
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from intrada.case.build import case_frames, make_case
from intrada.case.model import Case
from intrada.case.read import read_case, read_conventions
from intrada.errors import InputError
from intrada.scenarios.case import case_sources, with_errors
from intrada.scenarios.model import RENEWABLES
from intrada.scenarios.simulate import Zone
from intrada.scenarios.weather import Weather, read_weather
from intrada.settings.scenarios import ScenarioSettings
from intrada.settings.whatif import WhatIfSettings
from intrada.whatif import additions, demand, fleet, fuel
from intrada.whatif.names import by_name, name_problems, unknown
from intrada.whatif.sweep import swept_keys
from intrada.whatif.tables import SideTables, read_side_tables

log = logging.getLogger(__name__)

# Alone, Germany's intraday prices would spread far wider than the observed ones.
GERMAN_INTRADAY_AREA = ("DE", "AT", "CH")


class Base(NamedTuple):
    folder: Path
    case: Case
    weather: Weather | None
    tables: SideTables


class Prepared(NamedTuple):
    case: Case
    quality: pd.DataFrame  # where the forecast errors come from: zone, input, quality, note


def read_base(folder: Path, timezone: str | None = None) -> Base:
    case = read_case(folder, timezone)
    conventions = read_conventions(folder, timezone)
    weather = read_weather(folder, case, conventions)
    return Base(folder, case, weather, read_side_tables(folder, case, conventions))


def prepare(base: Base, whatif: WhatIfSettings, scenarios: ScenarioSettings) -> Prepared:
    if problems := list(_problems(base, whatif, scenarios)):
        raise InputError(*problems)
    case = _changed(base, whatif)
    if draws_errors(base):
        sources, notes = error_sources(base, whatif, scenarios)
        count = whatif.scenario_count or scenarios.count
        case = with_errors(case, sources, scenarios.model_copy(update={"count": count}))
    else:
        zones = intraday_zones(base, whatif, scenarios)
        case = _scaled_errors(case, by_name(whatif.scale.forecast_errors, zones))
        notes = dict.fromkeys(zones, ("assumed", "the case's own"))
    rows = [(zone, "forecast_errors", *note) for zone, note in notes.items()]
    quality = pd.DataFrame(rows, columns=["zone", "input", "quality", "note"])
    return Prepared(_checked(case, whatif), quality)


def _checked(case: Case, whatif: WhatIfSettings) -> Case:
    """Reading the base has warned of its own rows, so only what the what-if made is warned of."""
    new = [*map(repr, whatif.added), "feed_in_errors"]
    package, caught = logging.getLogger("intrada"), BufferingHandler(sys.maxsize)
    package.addHandler(caught)
    passes_on, package.propagate = package.propagate, False
    try:
        checked = make_case(**case_frames(case))
    except InputError as error:
        raise InputError(*(f"whatif: in the changed case, {p}" for p in error.problems)) from None
    finally:
        package.removeHandler(caught)
        package.propagate = passes_on
    for message in (record.getMessage() for record in caught.buffer):
        if any(name in message for name in new):
            log.warning("whatif: in the changed case, %s", message)
    return checked


def draws_errors(base: Base) -> bool:
    """A case that brings its own errors keeps them."""
    return base.weather is not None and not base.case.intraday_zones


def intraday_zones(base: Base, whatif: WhatIfSettings, scenarios: ScenarioSettings) -> list[str]:
    case = base.case
    asked = scenarios.zones if whatif.intraday_zones is None else whatif.intraday_zones
    possible = case.zones if draws_errors(base) else case.intraday_zones
    if isinstance(asked, list):
        return [zone for zone in possible if zone in asked]
    if asked is None and draws_errors(base):
        if "DE" not in case.zones:
            return [str(case.load.sum().idxmax())]
        return [zone for zone in case.zones if zone in GERMAN_INTRADAY_AREA]
    return possible


def error_sources(
    base: Base, whatif: WhatIfSettings, scenarios: ScenarioSettings
) -> tuple[dict[str, Zone], dict[str, tuple[str, str]]]:
    """By intraday zone: what its errors are simulated from, and the quality of that."""
    assert base.weather is not None
    zones = intraday_zones(base, whatif, scenarios)
    growth = demand.growth(whatif.scale, zones)
    scale = by_name(whatif.scale.forecast_errors, zones)
    return case_sources(base.weather, base.case, growth, scale, scenarios)


def _changed(base: Base, whatif: WhatIfSettings) -> Case:
    case, tables = base.case, base.tables
    if (fuels := tables.fuels) is not None:
        prices = fuel.changed_prices(fuels, whatif)
        case = fuel.reprice(fuel.with_emissions(case, fuels), fuels, prices)
        tables = tables._replace(fuels=fuels._replace(prices=prices))
    case = fleet.retire(case, whatif.retire)
    factors = demand.growth(whatif.scale, case.zones)
    case = demand.scale_load(case, factors)
    if base.weather is not None:
        case = demand.scale_feed_in(case, factors, base.weather.forecasts, tables.bids)
    case = demand.change_borders(case, whatif)
    return fleet.set_risk(additions.add(case, whatif, base.case, tables), whatif)


def _scaled_errors(case: Case, factors: pd.Series) -> Case:
    """A case's own errors, in the zones that have `factors`."""
    if factors.empty:
        return case.deterministic()
    feed_in = case.feed_in_errors.filter(items=list(factors.index))
    return replace(
        case,
        forecast_errors=case.forecast_errors[factors.index] * factors,
        feed_in_errors=feed_in * factors[feed_in.columns],
    )


def _problems(base: Base, whatif: WhatIfSettings, scenarios: ScenarioSettings) -> list[str]:
    if swept := swept_keys(whatif) + ["periods"] * bool(whatif.periods):
        return [
            f"whatif.{swept[0]}: a sweep has no case of its own. "
            "Ask for that of a member, under the study's folder variants/."
        ]
    fuels = base.tables.fuels
    problems = list(name_problems(base.case, whatif, fuels.names if fuels else []))
    problems += fuel.unpriced(base.case, fuels, whatif) if fuels else []
    key, asked = "whatif.intraday_zones", whatif.intraday_zones
    if asked is None:
        key, asked = "scenarios.zones", scenarios.zones
    if isinstance(asked, list):
        drawn = draws_errors(base)
        known = base.case.zones if drawn else base.case.intraday_zones
        what = "zone" if drawn else "forecast errors for"
        problems += unknown(key, map(str, asked), known, what)
    grows = (demand.growth(whatif.scale, base.case.zones)[list(RENEWABLES)] != 1).any(axis=None)
    if grows and base.weather is None:
        problems.append(
            f"whatif.scale: {base.folder} does not say which feed-in is wind and which is solar. "
            "Add a table forecasts with time, zone, wind_onshore, wind_offshore and solar."
        )
    reprices = whatif.co2_price is not None or whatif.fuel_prices or whatif.scale.fuel_prices != 1
    if reprices and fuels is None:
        problems.append(
            f"whatif: fuel and CO2 prices cannot change, as {base.folder} does not say what its "
            "units burn. Add the tables unit_fuel and fuel_prices."
        )
    if whatif.scenario_count and not draws_errors(base):
        problems.append(
            "whatif.scenario_count: needs errors that the workflow draws. "
            f"Give {base.folder} a table forecasts, and none of forecast_errors."
        )
    return problems
