# The tables that a study's report is drawn from.


def stage_targets(study):
    """A sweep has no case or runs of its own, only those of its members."""
    stages = [entsoe_targets, whatif_targets, validate_targets]
    if study in sweep_members(study):
        stages += [inputs_targets, scenarios_targets, decomposition_targets, price_method_targets]
    return [path for targets in stages for path in targets(study)]


def result_targets(study):
    """Snakemake makes a missing file again only if it is asked for, or if what follows it is due."""
    runs = RUNS if study in sweep_members(study) else RUNS[:1]
    files = ["case/case.yaml", *(f"{run}/summary.json" for run in runs)]
    return [f"results/{member}/{file}" for member in sweep_members(study) for file in files]
