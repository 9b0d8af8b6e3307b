"""What `intrada run` says when the workflow has ended."""

import os
import sys
import time
from pathlib import Path

from intrada.cli.display import Display
from intrada.cli.estimate import activity, spoken
from intrada.cli.failures import BAD_INPUT
from intrada.notices import PREFIX

LOG_LINES = 25
JOBS_SHOWN = 3
STUDIES_SHOWN = 3


def conclude(display: Display, folder: Path, code: int | str | None) -> None:
    """After a run in `folder`: its warnings and headline results, or else why it failed."""
    if display.run is None or code == BAD_INPUT:
        return
    if code:
        print(*_failure(display, folder), sep="\n", file=sys.stderr)
        return
    display.run.print_warnings()
    outputs = (Path(file) for job in display.run.workflow.dag.jobs for file in job.output)
    reports = sorted(folder / file for file in outputs if file.name == "report.html")
    for report in reports if len(reports) <= STUDIES_SHOWN else ():
        print("", *_headline(report.parent), "", sep="\n")
    took = spoken(time.monotonic() - display.began)
    print(f"Finished in {took}." if display.finished else "Nothing to be done: all is up to date.")
    for report in reports:
        print(f"Report: {_shown(report)}")


def _headline(study: Path) -> list[str]:
    from intrada.report import headline
    from intrada.report.stored import read_tables

    if not (study / "tables").is_dir():
        return []
    tables = read_tables(study / "tables")
    cards = list(headline.cards(tables))
    width = max((len(card.label) for card in cards), default=0)
    return [
        f"{study.name}: {', '.join(headline.scope(tables))}",
        *(f"  {c.label:<{width}}  {c.value:>8} {c.unit} ({c.note})" for c in cards),
        *(f"  {'' if n.good else '! '}{n.text}" for n in headline.notices(tables)),
    ]


def _failure(display: Display, folder: Path) -> list[str]:
    lines = []
    for rule, logs in list(display.failed.values())[:JOBS_SHOWN]:
        lines.append(f"error: {activity(rule)} failed (rule {rule}).")
        for log in (folder / name for name in logs):
            text = log.read_text("utf-8", "replace") if log.is_file() else ""
            said = [line for line in text.splitlines() if not line.startswith(PREFIX)]
            lines.append(f"Its log {_shown(log)} {'ends:' if said else 'is empty.'}")
            lines += [f"    {line}" for line in said[-LOG_LINES:]]
            if not said:
                lines.append("The job may have been killed, as happens when memory runs out.")
    if len(display.failed) > JOBS_SHOWN:
        lines.append(f"{len(display.failed) - JOBS_SHOWN} more jobs failed.")
    lines = lines or display.errors or ["The run was interrupted."]
    if display.finished:
        lines.append("Finished jobs are kept, so the same command goes on from here.")
    return [*lines, f"Snakemake's own records are in {_shown(folder / '.snakemake/log')}."]


def _shown(path: Path) -> str:
    return min(os.path.relpath(path), str(path), key=len)
