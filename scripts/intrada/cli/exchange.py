"""The commands `intrada import` and `intrada export`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option, Typer

from intrada.cli.options import CaseFolder, Timezone

if TYPE_CHECKING:
    import pandas as pd

    from intrada.case.model import Case

importers = Typer(no_args_is_help=True, help="Make a case from another tool's files.")
exporters = Typer(no_args_is_help=True, help="Write a case in another tool's format.")

NewCase = Annotated[Path, Option(metavar="CASE", help="Folder for the case.")]


@importers.command("pglib")
def import_pglib(
    file: Annotated[Path, Argument(metavar="FILE", help="The instance's JSON file.")], out: NewCase
) -> None:
    """Make a case from an instance of PGLib-UC."""
    from intrada.exchange.pglib import read_pglib

    _save(read_pglib(file), out, file, {})


def _carriers(kind: str) -> Any:
    return Option(
        metavar="CARRIER", help=f"A carrier that becomes feed-in from {kind}. May repeat."
    )


@importers.command("pypsa")
def import_pypsa(
    network: Annotated[Path, Argument(metavar="NETWORK", help="A netCDF file or a CSV folder.")],
    out: NewCase,
    by_country: Annotated[
        bool, Option("--by-country", help="Make one zone of each country's buses.")
    ] = False,
    accept_loss: Annotated[
        bool, Option("--accept-loss", help="Go on without what cannot be expressed.")
    ] = False,
    wind_onshore: Annotated[list[str] | None, _carriers("onshore wind")] = None,
    wind_offshore: Annotated[list[str] | None, _carriers("offshore wind")] = None,
    solar: Annotated[list[str] | None, _carriers("the sun")] = None,
) -> None:
    """Make a case from a PyPSA network."""
    from intrada.exchange.pypsa.read import read_pypsa

    kinds = {"wind_onshore": wind_onshore, "wind_offshore": wind_offshore, "solar": solar}
    weather = {carrier: kind for kind, carriers in kinds.items() for carrier in carriers or ()}
    imported = read_pypsa(network, by_country=by_country, accept_loss=accept_loss, weather=weather)
    _save(imported.case, out, network, imported.weather)


@exporters.command("pypsa")
def export_pypsa(
    case: CaseFolder,
    out: Annotated[Path, Option(metavar="FILE", help="A file ending in .nc, or a CSV folder.")],
    result: Annotated[
        Path | None, Option(metavar="DIR", help="A result, to carry its prices and dispatch.")
    ] = None,
    timezone: Timezone = None,
) -> None:
    """Write a case as a PyPSA network."""
    from intrada.case.read import read_case
    from intrada.exchange.pypsa.write import write_pypsa
    from intrada.result.read import Result

    solved, inputs = (Result(result), [case, result]) if result else (None, [case])
    write_pypsa(read_case(case, timezone), out, solved, inputs)
    print(f"The network is in {out}.")


def _save(case: "Case", out: Path, source: Path, beside: "dict[str, pd.DataFrame]") -> None:
    from intrada.case.write import write_new_case

    write_new_case(case, out, [source], beside)
    counts = {
        "zone": len(case.zones),
        "unit": len(case.units),
        "storage": len(case.storages),
        "step": len(case.time),
    }
    sizes = ", ".join(f"{count:,} {word}{'s' * (count != 1)}" for word, count in counts.items())
    print(f"The case is in {out}: {sizes}.")
