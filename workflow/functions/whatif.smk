# Targets and inputs of the rules in rules/whatif.smk.

from intrada.whatif import sweep


def whatif_targets(study):
    whatif = settings(study).whatif
    tables = ["sweep", "added_assets"] if whatif.added or study not in sweep_members(study) else []
    tables += ["replay"] if whatif.replay_paths else []
    return [f"results/{study}/tables/{name}.csv" for name in tables]


def whole_whatif(wildcards):
    return settings(wildcards.study).whatif.model_dump_json(exclude_defaults=True)


def member_audits(wildcards):
    """Nothing is compared that has not passed its audit."""
    return [f"results/{name}/stochastic/audit.json" for name in sweep_members(wildcards.study)]


def observed_prices(wildcards):
    """Assets that are added to a past year as it was are also valued at its observed prices."""
    study = wildcards.study
    if not (has_observations(study) and settings(study).whatif.only_adds):
        return []
    return [f"results/{name}/observed/prices.csv" for name in sweep_members(study)]


def member_replays(wildcards):
    plans = sweep.replay_plans(sweep_members(wildcards.study))
    first = settings(plans[0][0])
    if first.case is None:
        with explained():
            sweep.check_replay(first.inputs.hours or 8760)
    return [f"results/{name}/replay/{run}.csv" for name, run in plans]
