"""Writing a case as a PyPSA network."""

import logging
import shutil
import tempfile
from pathlib import Path

from intrada.case.model import Case
from intrada.destination import Inputs, check_destination, read_ledger, refuse_inputs, staged
from intrada.errors import InputError
from intrada.exchange.pypsa.dispatch import add_dispatch
from intrada.exchange.pypsa.library import Remarks, quiet_pypsa
from intrada.exchange.pypsa.network import build_network
from intrada.result.read import Result

log = logging.getLogger(__name__)


def write_pypsa(
    case: Case, out: Path | str, result: Result | None = None, inputs: Inputs = ()
) -> None:
    """Write a case as a network, and warn of what PyPSA cannot express.

    Args:
        case: The case.
        out: A netCDF file if it ends in `.nc`, and a folder of CSV files if it has no suffix.
        result: A result of the case, whose prices and dispatch become the network's solution.
        inputs: Files and folders that must not be written to.

    Raises:
        InputError: If `out` holds files that are not Intrada's, or the result is another case's.
    """
    out, inputs, remarks = Path(out), list(inputs), Remarks()
    if out.suffix not in (".nc", "") and not out.is_dir():
        raise InputError(f"{out}: must end in .nc for netCDF, or have no suffix for a CSV folder.")
    refuse_inputs(out, inputs)
    with quiet_pypsa() as pypsa:
        network = build_network(pypsa, case, remarks)
        if result is not None:
            add_dispatch(network, case, result)
        if out.suffix == ".nc":
            with staged(out.parent, [out.name]) as paths:
                network.export_to_netcdf(paths[out.name])
        else:
            with tempfile.TemporaryDirectory() as scratch:
                network.export_to_csv_folder(scratch)
                _replace_folder(Path(scratch), out)
    for remark in remarks:
        log.warning("%s: %s", out, remark)


def _replace_folder(new: Path, out: Path) -> None:
    """PyPSA reads every table of the folder, so none may stay from another network."""
    names = sorted((path.name for path in new.iterdir()), key=lambda name: name == "buses.csv")
    stale = [path.name for path in out.glob("*.csv") if path.name not in names]
    if stale and "buses.csv" not in read_ledger(out):
        raise InputError(f"{out}: holds {stale[0]}, which is no network's. Choose another folder.")
    check_destination(out, stale)
    with staged(out, names) as paths:
        for name in names:
            shutil.copyfile(new / name, paths[name])
    for name in stale:
        (out / name).unlink()
