# Targets and inputs of the rules in rules/decomposition.smk.

MODELS_PER_JOB = 500
JOBS_FOR_ALL_MODELS = 100
PRICE_METHOD_TABLES = ("method_summary", "method_history", "method_prices")
HARD_SAMPLES = ("marginal_sample", "ramp_sample")
BENCHMARK_SWEEPS = {
    "sensitivity": ["sensitivity_sample"],
    "scaling": ["scaling_sample", "scenario_counts", "hard_scenario_counts", *HARD_SAMPLES],
}


def decomposition_targets(study):
    chosen = settings(study).decomposition
    sizes = {
        "runs": chosen.sample,
        "sensitivity": chosen.sensitivity_sample,
        "scaling": chosen.scaling_sample,
    }
    return [
        f"results/{study}/tables/decomposition_{name}.csv"
        for name, size in sizes.items()
        if size and chosen.enabled and study in sweep_members(study)
    ]


def price_method_targets(study):
    names = PRICE_METHOD_TABLES if "default-path" in settings(study).variants else ()
    return [f"results/{study}/tables/{name}.csv" for name in names]


def decomposition_parts(wildcards):
    sample = settings(wildcards.study).decomposition.sample
    parts = JOBS_FOR_ALL_MODELS if sample == "all" else -(-sample // MODELS_PER_JOB)
    return [f"results/{wildcards.study}/decomposition/{n}-of-{parts}.csv" for n in range(parts)]


def benchmark_settings(*keys):
    return section("decomposition", "seed", "abs_tol", "rel_tol", *keys)


def benchmark_sweep_settings(wildcards):
    return benchmark_settings(*BENCHMARK_SWEEPS[wildcards.sweep])(wildcards)


# A timing job takes all cores, so that it runs alone. On a cluster it has a core of its own.
ALONE = (workflow.resource_settings.cores or 1) if workflow.local_exec else 1
