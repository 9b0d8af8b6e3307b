# Inputs of the rules in rules/solve.smk.

from intrada.result.folder import RESULT_FILES
from intrada.settings.market import MOST_SLICE_JOBS, PENALTIES, PLANNED_BY


def cleared_slices(wildcards):
    count = len(list(Path(checkpoints.plan.get(**wildcards).output.planned).glob("[0-9]*.npz")))
    # A unit solver other than dp takes hours for a slice, and needs all of a cluster.
    fast = settings(wildcards.study).market.unit_solver == "dp"
    size = -(-count // MOST_SLICE_JOBS) if fast else 1
    folder = f"results/{wildcards.study}/slices/{wildcards.run}/cleared"
    return [f"{folder}/{at:04}-{min(at + size, count) - 1:04}" for at in range(0, count, size)]


def slice_needs():
    """Memory grows with scenarios, intraday zones and steps, so `plan` estimates it."""

    def memory(wildcards, attempt):
        estimate = Path(f"results/{wildcards.study}/slices/{wildcards.run}/planned/mem_mb")
        amount = int(estimate.read_text()) if estimate.exists() else 0
        return max(amount, NEEDS["clear_slice"]["mem_mb"]) * 2 ** (attempt - 1)

    return needs("clear_slice") | {"mem_mb": memory}


def planned_slices(wildcards, input):
    first, last = map(int, wildcards.slices.split("-"))
    return [f"{input.planned}/{number:04}.npz" for number in range(first, last + 1)]
