"""The audit as a rule of the workflow."""

import json
import math
from pathlib import Path

import typer

from intrada.audit.run import examine
from intrada.case.read import read_case
from intrada.files import atomic
from intrada.result.read import Result

app = typer.Typer()


@app.callback()
def main() -> None:
    """Check results against the model."""


@app.command()
def audit(case: Path, result: Path, out: Path) -> None:
    """Write what was checked and found to OUT, as JSON. Exits 1 if the result breaks the model."""
    log = examine(read_case(case), Result(result))
    findings = log.findings
    record = {
        "passed": not findings,
        "violations": sum(tally.violations for tally in log.rules.values()),
        "checks": [
            {"rule": rule, "checked": t.checked, "violations": t.violations, "largest": t.largest}
            for rule, t in log.rules.items()
        ],
        "findings": [str(finding) for finding in findings],
        "notes": findings.notes,
        "recomputed": {key: x if math.isfinite(x) else None for key, x in log.recomputed.items()},
    }
    with atomic(out) as scratch:
        scratch.write_text(json.dumps(record, indent=2) + "\n", encoding="utf-8")
    print(findings.report())
    raise typer.Exit(1 if findings else 0)
