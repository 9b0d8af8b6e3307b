# Inputs of the rules in rules/solve.smk.

from intrada.result.folder import RESULT_FILES
from intrada.settings.market import PENALTIES, PLANNED_BY


def cleared_slices(wildcards):
    planned = Path(checkpoints.plan.get(**wildcards).output.planned)
    names = sorted(path.name for path in planned.glob("[0-9]*.npz"))
    return [f"results/{wildcards.study}/slices/{wildcards.run}/cleared/{name}" for name in names]
