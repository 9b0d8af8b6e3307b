"""Hand exports in the shape of the downloads that they replace."""

from functools import reduce
from pathlib import Path

import pandas as pd

from intrada.errors import InputError
from intrada.settings.entsoe import Export
from intrada.sources.entsoe.hourly import sum_by_type
from intrada.sources.entsoe.zone import Zone
from intrada.sources.exports import read_export


def exported(zone: Zone, exports: list[Export]) -> pd.DataFrame:
    """Files of one series complement each other; where they overlap, the first counts."""
    table = reduce(pd.DataFrame.combine_first, [_read(zone, export) for export in exports])
    if exports[0].series == "capacity":
        return table.set_axis([zone.name])
    if exports[0].series == "prices":
        if list(table.columns) != [zone.name]:
            zone.note("prices", "derived", f"plain mean of {', '.join(table.columns)}")
        return table.mean(axis=1, skipna=False).to_frame("price")
    return table


def _read(zone: Zone, export: Export) -> pd.DataFrame:
    if export not in zone.exports:
        zone.exports[export] = read_export(
            Path(export.file), export.series, zone.name, export.timezone, 15, zone.by_bidding_zone
        )
    table = zone.exports[export]
    if export.series != "capacity":
        table = table.resample(f"{zone.step}min").mean()
    rows = pd.Index([zone.year]) if export.series == "capacity" else zone.times
    wanted = sum_by_type(((str(name), c) for name, c in table.reindex(rows).items()), rows)
    if wanted.empty:
        filled = table.dropna(how="all").index
        covered = f"covers {filled.min()} to {filled.max()}" if len(filled) else "has no values"
        raise InputError(
            f"{export.file}: {covered}, but the {export.series} of {zone.name} is needed from "
            f"{rows[0]} to {rows[-1]}. Export that period."
        )
    return wanted
