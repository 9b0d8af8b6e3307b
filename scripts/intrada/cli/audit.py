"""The command `intrada audit`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument

import intrada
from intrada.cli.options import (
    CaseFolder,
    Timezone,
)


def audit(
    case: CaseFolder,
    result: Annotated[Path, Argument(metavar="RESULT", help="Folder of the result.")],
    timezone: Timezone = None,
) -> None:
    """Check a result against every rule of the model. Exits 1 if it breaks one."""
    findings = intrada.audit_result(case, result, timezone=timezone)
    if not findings:
        print("The audit passed.")
        return
    print(*findings, f"The audit failed with {len(findings)} finding(s).", sep="\n")
    raise typer.Exit(1)
