"""The commands `intrada import` and `intrada export`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option, Typer

if TYPE_CHECKING:
    from intrada.case.model import Case

importers = Typer(no_args_is_help=True, help="Make a case from another tool's files.")

NewCase = Annotated[Path, Option(metavar="CASE", help="Folder for the case.")]


@importers.command("pglib")
def import_pglib(
    file: Annotated[Path, Argument(metavar="FILE", help="The instance's JSON file.")], out: NewCase
) -> None:
    """Make a case from an instance of PGLib-UC."""
    from intrada.exchange.pglib import read_pglib

    _save(read_pglib(file), out, file)


def _save(case: "Case", out: Path, source: Path) -> None:
    from intrada.case.write import write_new_case

    write_new_case(case, out, [source])
    counts = {
        "zone": len(case.zones),
        "unit": len(case.units),
        "storage": len(case.storages),
        "step": len(case.time),
    }
    sizes = ", ".join(f"{count:,} {word}{'s' * (count != 1)}" for word, count in counts.items())
    print(f"The case is in {out}: {sizes}.")
