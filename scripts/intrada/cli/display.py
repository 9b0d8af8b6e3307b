"""A run as a person sees it: one line of progress in place of Snakemake's job records."""

import logging
import threading
import time
from types import TracebackType
from typing import Any, Self

from rich.console import Console
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text
from snakemake.logging import logger
from snakemake_interface_logger_plugins.common import LogEvent

from intrada.cli.estimate import Estimate, activity, spoken
from intrada.cli.supervisor import Supervisor

PREAMBLE = "Assuming unrestricted shared filesystem"


class Display(logging.Filter):
    """Takes the terminal over once Snakemake starts to run jobs. Its log file stays complete.

    A dry run, a graph or a listing is asked for because of its output, so it is left alone.
    """

    def __init__(self) -> None:
        super().__init__()
        self.run: Supervisor | None = None
        self.began = time.monotonic()
        self.finished = 0
        self.failed: dict[int, tuple[str, list[str]]] = {}  # the rule and logs of each job
        self.errors: list[str] = []
        self._console = Console(stderr=True, soft_wrap=True, highlight=False, markup=False)
        self._lock = threading.RLock()
        self._estimate = Estimate(0, 1)
        self._total = 0
        self._live: Live | None = None

    def __enter__(self) -> Self:
        logger.addFilter(self)
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        logger.removeFilter(self)
        if self._live:
            self._live.stop()

    def filter(self, record: logging.LogRecord) -> bool:
        event = getattr(record, "event", None)
        if str(record.msg).startswith(PREAMBLE):
            return False
        if event == LogEvent.WORKFLOW_STARTED and Supervisor.current:
            self._take_over(Supervisor.current)
        elif self.run and record.levelno == logging.WARNING:
            self._console.print(record.getMessage())
        elif self.run:
            with self._lock:
                self._follow(self.run.workflow, event, record)
        return True

    def _take_over(self, run: Supervisor) -> None:
        asked = run.workflow.output_settings
        if asked.dryrun or asked.quiet or asked.verbose or asked.printshellcmds or asked.debug_dag:
            return
        self.run = run
        self._estimate = Estimate(run.weeks, run.workflow.nodes or run.workflow.cores)
        for handler in logger.handlers:
            if handler.name == "DefaultStreamHandler":
                handler.addFilter(lambda record: False)
        if self._console.is_terminal and not self._console.is_dumb_terminal:
            self._live = Live(console=self._console, get_renderable=self._line, transient=True)
            self._live.start()

    def _follow(self, workflow: Any, event: LogEvent | None, record: logging.LogRecord) -> None:
        fields, now = vars(record), time.monotonic()
        if event == LogEvent.JOB_STARTED and len(workflow.dag) != self._total:
            self._total = len(workflow.dag)
            self._estimate.expect(job.rule.name for job in workflow.dag.needrun_jobs())
        elif event == LogEvent.JOB_INFO:
            self._estimate.start(fields["jobid"], fields["rule_name"], now)
        elif event == LogEvent.JOB_FINISHED:
            rule, _ = self._estimate.running.get(fields["job_id"], ("all", now))
            self._estimate.finish(fields["job_id"], now)
            self.failed.pop(fields["job_id"], None)
            self.finished += 1
            if not self._live and rule != "all":
                left = f", {self._time_left()}" if self.finished < self._total - 1 else ""
                self._console.print(f"[{self.finished}/{self._total}] done {activity(rule)}{left}")
        elif event == LogEvent.JOB_ERROR:
            self.failed[fields["jobid"]] = (
                fields["rule_name"],
                fields["log"],
            )
        elif record.levelno >= logging.ERROR:
            self.errors.append(record.getMessage())

    def _time_left(self) -> str:
        seconds = self._estimate.seconds_left(time.monotonic())
        return f"about {spoken(5 * (seconds // 5 + 1))} left"

    def _line(self) -> Table | Text:
        with self._lock:
            if not self._total:
                return Text("Planning the jobs")
            now = time.monotonic()
            spent, left = now - self.began, self._estimate.seconds_left(now)
            running = self._estimate.running.items()
            doing = dict.fromkeys(activity(r) for job, (r, _) in running if job not in self.failed)
            state = "a job failed" if self.failed else self._time_left()
        line = Table.grid(padding=(0, 2), expand=True)
        line.add_column(no_wrap=True)
        line.add_column(no_wrap=True)
        line.add_column(no_wrap=True, ratio=1, style="dim")
        line.add_row(
            ProgressBar(spent + left, spent, width=min(20, self._console.width // 5)),
            f"{self.finished}/{self._total} jobs, {state}",
            ", ".join(doing),
        )
        return line
