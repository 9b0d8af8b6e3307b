"""Snakemake deletes a job's outputs before it starts, whoever wrote them. This looks first."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from snakemake.io import is_flagged

from intrada.cli.stamps import stamped
from intrada.errors import InputError

WRITTEN_IN_FOLDERS = (".npz", ".png")  # what the rules with a folder as their output put there


def refuse_to_overwrite(workflow: Any) -> None:
    """Stop a run that would replace one of its own inputs, or a file that it did not write."""
    problems = (
        problem
        for job in workflow.dag.needrun_jobs()
        for output in job.output
        if not is_flagged(output, "update")  # Snakemake leaves these in place
        for problem in _losses(Path(output), job, workflow.persistence)
    )
    if found := dict.fromkeys(problems):
        raise InputError(*found)


def _losses(output: Path, job: Any, persistence: Any) -> Iterator[str]:
    if output.parts[0] != "results" or len(output.parts) < 3:
        return
    if stamped & {output.resolve(), output.parent.resolve()}:
        yield (
            f"{output.parent.absolute()}: holds an input of this run, which would also write "
            "there. Move the input out of it, or give the study another name."
        )
        return
    if not output.exists():
        return
    ran_before = Path(*output.parts[:2], "logs").is_dir() or persistence.has_metadata(job)
    inside = (file for file in output.rglob("[!.]*") if file.is_file())
    foreign = [f for f in inside if f.suffix not in WRITTEN_IN_FOLDERS] if ran_before else [output]
    for path in foreign:
        yield (
            f"{path.absolute()}: Intrada did not write this, and the run would delete it. "
            "Move it out of the way, and run again."
        )
