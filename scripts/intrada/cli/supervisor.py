"""What the process that runs the workflow does around its jobs.

Snakemake announces each event through its logger, so a filter on that logger sees them all, in
order and before anything is printed.
"""

import gc
import logging
import os
import sys
from typing import Any, ClassVar

from snakemake.logging import logger
from snakemake_interface_logger_plugins.common import LogEvent

from intrada import notices
from intrada.cli import orphans
from intrada.cli.failures import BAD_INPUT, PROBLEMS_VARIABLE, explained
from intrada.cli.guard import refuse_to_overwrite
from intrada.machine import memory_mb


class Supervisor(logging.Filter):
    """One run of the workflow. The Snakefile makes it, and calls it from its handlers."""

    current: ClassVar["Supervisor | None"] = None

    def __init__(self, workflow: Any, weeks: float) -> None:
        super().__init__()
        self.workflow, self.weeks = workflow, weeks
        self._journal: orphans.Journal | None = None
        self._warned = False
        self._problems = orphans.STATE.absolute() / f"problems-{os.getpid()}.txt"
        if not workflow.output_settings.dryrun:
            orphans.recover(unlocking="--unlock" in sys.argv)
        self._problems.unlink(missing_ok=True)
        os.environ[PROBLEMS_VARIABLE] = str(self._problems)
        gc.set_threshold(50_000)  # else a fifth of a large sweep's planning goes to collections
        given = workflow.resource_settings
        if given.nodes is None and not {"mem", "mem_mb", "mem_mib"} & set(given.resources):
            workflow.register_resource("mem_mb", memory_mb())
        if Supervisor.current:
            logger.removeFilter(Supervisor.current)
        logger.filters.insert(0, self)
        Supervisor.current = self

    def started(self) -> None:
        with explained():
            refuse_to_overwrite(self.workflow)
        executor = self.workflow.scheduler._executor
        self._journal = orphans.Journal(slurm_name=getattr(executor, "run_uuid", None))

    def ended(self) -> None:
        """Print the warnings, and end as a command would if bad input made the run fail."""
        self._note_running()
        self.print_warnings()
        if self._problems.exists():
            lines = self._problems.read_text(encoding="utf-8").splitlines()
            self._problems.unlink()
            print(*dict.fromkeys(lines), sep="\n", file=sys.stderr)
            raise SystemExit(BAD_INPUT)

    def print_warnings(self) -> None:
        """Those of every job behind the targets, whether it ran now or earlier."""
        if not self._warned:
            self._warned = True
            logs = sorted({str(log) for job in self.workflow.dag.jobs for log in job.log})
            for warning in notices.in_logs(self._problems.parents[1] / log for log in logs):
                print(notices.PREFIX + warning, file=sys.stderr)

    def filter(self, record: logging.LogRecord) -> bool:
        for field in ("msg", "cmd"):
            if isinstance(text := getattr(record, field, None), str):
                setattr(record, field, notices.without_passwords(text))
        event = getattr(record, "event", None)
        if event in (LogEvent.JOB_STARTED, LogEvent.JOB_FINISHED):
            self._note_running()
        elif event == LogEvent.JOB_ERROR and self._problems.exists():
            # More memory cures no bad input.
            self.workflow.get_rule(vars(record)["rule_name"]).restart_times = 0
        return True

    def _note_running(self) -> None:
        if self._journal:
            running = list(self.workflow.scheduler.running)
            self._journal.note(str(file) for job in running for file in job.output)
