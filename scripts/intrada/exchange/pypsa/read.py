"""A PyPSA network as a case."""

import logging
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from intrada.case.build import make_case
from intrada.case.model import Case
from intrada.errors import InputError
from intrada.exchange.pypsa.components import Components, Source
from intrada.exchange.pypsa.generators import read_generators
from intrada.exchange.pypsa.grid import read_lines, read_load, read_zones
from intrada.exchange.pypsa.library import Remarks, quiet_pypsa
from intrada.exchange.pypsa.snapshots import read_snapshots
from intrada.exchange.pypsa.storages import find_reservoirs, read_storages

log = logging.getLogger(__name__)

BESIDE_CASE = ("forecasts", "installed")


class Imported(NamedTuple):
    case: Case
    weather: dict[str, pd.DataFrame]  # `forecasts` and `installed`, to draw forecast errors from


def read_pypsa(
    path: Path | str,
    *,
    by_country: bool = False,
    accept_loss: bool = False,
    weather: Mapping[str, str] | None = None,
) -> Imported:
    """Make a case from a network.

    Args:
        path: A netCDF file, or a folder of CSV files.
        by_country: Whether the buses of a country form one zone.
        accept_loss: Whether to go on, with warnings, if parts cannot be expressed.
        weather: The carriers whose generators become feed-in, each with its kind:
            `wind_onshore`, `wind_offshore` or `solar`.

    Raises:
        InputError: If the network cannot be read, or parts would be lost. It lists them all.
    """
    path, lost, notes = Path(path), Remarks(), Remarks()
    try:
        with quiet_pypsa() as pypsa:
            network = _open(pypsa, path)
            source = Source(network, read_snapshots(network, lost, notes), lost, notes)
            frames = _frames(source, by_country, weather or {})
        if lost and not accept_loss:
            cure = "change the network, or pass --accept-loss to import it as described above."
            raise InputError(*lost, cure)
    except InputError as error:
        raise InputError(*(f"{path}: {problem}" for problem in error.problems)) from None
    for remark in (*lost, *notes):
        log.warning("%s: %s", path, remark)
    beside = {name: frames.pop(name) for name in BESIDE_CASE if name in frames}
    try:
        return Imported(make_case(timezone=None, **frames), beside)
    except InputError as error:
        raise InputError(*(f"{path}, as the table {text}" for text in error.problems)) from None


def _open(pypsa: Any, path: Path) -> Any:
    if not (path.is_file() or (path / "buses.csv").is_file()):
        raise InputError("is neither a netCDF file nor a folder with buses.csv.")
    network = pypsa.Network()
    try:
        (network.import_from_csv_folder if path.is_dir() else network.import_from_netcdf)(path)
    except Exception as error:  # PyPSA passes on whatever its readers raise
        reason = str(error).partition("\n")[0]
        raise InputError(f"PyPSA cannot read it ({reason}). Export the network again.") from None
    if network.has_scenarios:
        raise InputError(
            "Scenarios: PyPSA's differ in any input, but a case's only in forecast errors. Export "
            "one of them, from `n.get_scenario(name)`."
        )
    if isinstance(network.snapshots, pd.MultiIndex):
        raise InputError(
            "Investment periods: a case has one fleet. Export a network with the snapshots and the "
            "active components of one period."
        )
    return network


def _frames(
    source: Source, by_country: bool, weather: Mapping[str, str]
) -> dict[str, pd.DataFrame]:
    reservoirs = find_reservoirs(source)
    zones = read_zones(source, by_country, reservoirs.index)
    frames = read_generators(source, zones, read_load(source, zones), weather)
    frames |= read_lines(source, zones)
    text = "cannot be expressed. It is left out."
    source.lost.add("Process", Components(source, "Process").names, text)
    source.lost.add("GlobalConstraint", source.network.global_constraints.index, text)
    stored = read_storages(source, zones, reservoirs)
    # PyPSA lets components of different kinds share a name.
    shared = stored["storages"].index.intersection(frames["units"].index)
    names = {name: f"{name} storage" for name in shared}
    shares = [frames["availability"], stored["availability"].rename(columns=names)]
    return frames | {
        "storages": stored["storages"].rename(index=names),
        "inflow": stored["inflow"].rename(columns=names),
        "availability": pd.concat(shares, axis=1),
    }
