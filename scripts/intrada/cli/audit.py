"""The command `intrada audit`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import intrada
from intrada.cli.options import CaseFolder, Timezone


def audit(
    case: CaseFolder,
    result: Annotated[Path, Argument(metavar="RESULT", help="Folder of the result.")],
    timezone: Timezone = None,
    in_full: Annotated[
        bool, Option("--all", help="Recompute every term of the bound, also in a large case.")
    ] = False,
) -> None:
    """Check a result against every rule of the model. Exits 1 if it breaks one."""
    from intrada.audit.run import audit as check

    findings = check(
        intrada.load_case(case, timezone=timezone), intrada.load_result(result), in_full
    )
    print(findings.report())
    if findings:
        raise typer.Exit(1)
