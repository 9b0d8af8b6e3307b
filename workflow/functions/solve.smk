# Inputs of the rules in rules/solve.smk.

from intrada.result.folder import RESULT_FILES
from intrada.settings.market import PENALTIES, PLANNED_BY


# Starting a job costs a third of what clearing a week does, so a long horizon has a few in each.
MOST_JOBS = 18


def cleared_slices(wildcards):
    count = len(list(Path(checkpoints.plan.get(**wildcards).output.planned).glob("[0-9]*.npz")))
    # A unit solver other than dp takes hours for a slice, and needs all of a cluster.
    size = -(-count // MOST_JOBS) if settings(wildcards.study).market.unit_solver == "dp" else 1
    folder = f"results/{wildcards.study}/slices/{wildcards.run}/cleared"
    return [f"{folder}/{at:04}-{min(at + size, count) - 1:04}" for at in range(0, count, size)]


def planned_slices(wildcards, input):
    first, last = map(int, wildcards.slices.split("-"))
    return [f"{input.planned}/{number:04}.npz" for number in range(first, last + 1)]
