"""How much of a run is done, and how long the rest will take."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import cache
from statistics import fmean
from typing import Any

from intrada.locations import WORKFLOW
from intrada.settings.market import MOST_SLICE_JOBS
from intrada.tables.config import read_config

PRIOR = 10.0  # seconds of work at the table's pace that the measured pace starts from


@cache
def durations() -> dict[str, Any]:
    return read_config(WORKFLOW / "durations.yaml")


def activity(rule: str) -> str:
    return durations()["rules"].get(rule, {}).get("doing", rule.replace("_", " "))


def spoken(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


class Estimate:
    """A job takes as long as the finished jobs of its rule.

    Until there is one, it takes what workflow/durations.yaml says, at the pace of this run so far.
    """

    def __init__(self, weeks: float, workers: int) -> None:
        self.weeks, self.workers = weeks, workers
        self.waiting: Counter[str] = Counter()
        self.running: dict[int, tuple[str, float]] = {}  # the rule and start of each job
        self.taken: dict[str, list[float]] = defaultdict(list)

    def expect(self, unfinished_rules: Iterable[str]) -> None:
        self.waiting = Counter(unfinished_rules) - Counter(r for r, _ in self.running.values())

    def start(self, job: int, rule: str, now: float) -> None:
        if job not in self.running:  # else it is tried again
            self.waiting -= Counter([rule])
        self.running[job] = rule, now

    def finish(self, job: int, now: float) -> None:
        if job in self.running:
            rule, began = self.running.pop(job)
            self.taken[rule].append(now - began)

    def seconds_left(self, now: float) -> float:
        pace = self._pace(now)

        def expected(rule: str) -> float:
            return fmean(self.taken[rule]) if rule in self.taken else pace * self._typical(rule)

        # A job that is overdue is taken to need a fifth of its time again.
        started = [
            max(expected(rule) - (now - began), 0.2 * (now - began))
            for rule, began in self.running.values()
        ]
        waiting = self.waiting.copy()
        # The slices become jobs only when their plan is done.
        plans = waiting["plan"] + sum(rule == "plan" for rule, _ in self.running.values())
        waiting["clear_slice"] += plans * self._slice_jobs
        work = sum(started) + sum(count * expected(rule) for rule, count in waiting.items())
        return max([work / self.workers, *started])

    def _typical(self, rule: str) -> float:
        once, per_week = durations()["rules"].get(rule, {}).get("seconds", (2, 0))
        return once + per_week * self.weeks / (self._slice_jobs if rule == "clear_slice" else 1)

    @property
    def _slice_jobs(self) -> int:
        return min(max(round(self.weeks), 1), MOST_SLICE_JOBS)

    def _pace(self, now: float) -> float:
        """Seconds taken per second in the table, by the finished jobs and the overdue ones."""
        jobs = [(rule, len(times), sum(times)) for rule, times in self.taken.items()]
        jobs += [(r, 1, now - t) for r, t in self.running.values() if now - t > self._typical(r)]
        # A cache or a network sets the time of these two.
        jobs = [job for job in jobs if job[0] not in ("compile_solver", "download")]
        typical = sum(count * self._typical(rule) for rule, count, _ in jobs)
        return (PRIOR + sum(seconds for *_, seconds in jobs)) / (PRIOR + typical)
