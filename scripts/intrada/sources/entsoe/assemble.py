"""The zones' parts as one record."""

import logging
from dataclasses import fields

import pandas as pd

from intrada.errors import InputError
from intrada.sources.entsoe.hourly import steps_of
from intrada.sources.record import QUALITY_COLUMNS, Record

log = logging.getLogger(__name__)

LEAST_COVERAGE = 0.6  # share of hours with generation below which a zone cannot be modelled
ROW_TABLES = ("capacity", "units", "quality")


def assemble(parts: dict[str, Record], study: pd.DatetimeIndex, all_required: bool) -> Record:
    """A zone without enough generation is left out, and its neighbours' trade with it is fixed."""
    kept = {zone: part for zone, part in parts.items() if _coverage(part, study) >= LEAST_COVERAGE}
    lacking = {zone: _lack(zone, part, study) for zone, part in parts.items() if zone not in kept}
    if lacking and (all_required or not kept):
        cure = "Supply it through entsoe.exports, or change inputs.zones or the period."
        raise InputError(*(f"{why}. {cure}" for why in lacking.values()))
    for why in lacking.values():
        log.warning("%s, so it is left out", why)
    hours = _published_hours(kept, study)
    tables = {}
    for name in (table.name for table in fields(Record)):
        found = [table for part in kept.values() if not (table := getattr(part, name)).empty]
        if found and name in ROW_TABLES:
            tables[name] = pd.concat(found, ignore_index=name != "capacity")
        elif found:
            times = steps_of(hours, 15 if name == "quarter_hours" else 60)
            tables[name] = pd.concat([table.reindex(times) for table in found], axis=1)
    if "borders" in tables:
        lines = [line for line in tables["borders"] if str(line).partition(">")[2] in kept]
        tables["borders"] = tables["borders"][lines]
    trade = {zone: p.net_exports.reindex(hours) for zone, p in kept.items() if p.net_exports.size}
    tables["net_exports"] = pd.DataFrame({zone: _total(t) for zone, t in trade.items()})
    outside = {zone: t.drop(columns=list(kept), errors="ignore") for zone, t in trade.items()}
    tables["outside_exports"] = pd.DataFrame({zone: _total(t) for zone, t in outside.items()})
    left_out = [(zone, "zone", "assumed", f"left out: {why}") for zone, why in lacking.items()]
    notes = [tables.get("quality"), pd.DataFrame(left_out, columns=QUALITY_COLUMNS)]
    return Record(**tables | {"quality": pd.concat(notes, ignore_index=True)})


def _reporting(part: Record) -> pd.Series:
    return part.generation.notna().any(axis=1)


def _coverage(part: Record, study: pd.DatetimeIndex) -> float:
    """A hole in a short study can be filled from the days around it."""
    reporting = _reporting(part)
    return max(reporting.mean(), reporting.reindex(study, fill_value=False).mean())


def _lack(zone: str, part: Record, study: pd.DatetimeIndex) -> str:
    refusals = "".join(f" ({note})" for note in part.quality.get("note", []) if "refused" in note)
    return f"{zone} has generation for {_coverage(part, study):.0%} of the hours{refusals}"


def _published_hours(parts: dict[str, Record], study: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """The study's hours, and as much of the margin as has data; the rest may be yet to come."""
    reporting = pd.concat(map(_reporting, parts.values()), axis=1).any(axis=1)
    known = reporting.index[reporting].union(study)
    return pd.DatetimeIndex(reporting.loc[known[0] : known[-1]].index)


def _total(trade: pd.DataFrame) -> pd.Series:
    """A border may open or close, so it is 0 outside its figures; gaps between them are holes."""
    known = trade.mask(trade.ffill().isna() | trade.bfill().isna(), 0.0)
    total = known.sum(axis=1, skipna=False)
    return total.where(trade.notna().any(axis=1)) if trade.size else total
