# Inputs of the rules in rules/benchmark.smk. None of them is part of the default target.

from intrada.benchmarks import plan as benchmark_plan

OWN_RUNS = [name for name, run in benchmark_plan.RUNS.items() if run.solver == "Intrada"]
OTHER_RUNS = [name for name in benchmark_plan.RUNS if name not in OWN_RUNS]


def benchmark_case(name):
    if name in benchmark_plan.DERIVED:
        return f"results/benchmark/cases/{name}/case.yaml"
    return f"results/benchmark/variants/{name}/case/case.yaml"


def case_of_run(wildcards):
    return benchmark_case(benchmark_plan.RUNS[wildcards.name].case)


def source_of_case(wildcards):
    source = benchmark_plan.DERIVED[wildcards.name]
    return [benchmark_case(source)] if source else []


def benchmark_section(name, *keys):
    """Like `section`, for rules that have no wildcard `study`."""
    wanted = set(keys) or None
    return lambda w: getattr(settings("benchmark"), name).model_dump_json(include=wanted)


def audit_of_year(wildcards):
    return f"results/{settings('benchmark').benchmark.year}/stochastic/audit.json"


def reading_of_year(wildcards):
    """The job record of the step that read the year's files."""
    inputs = settings(settings("benchmark").benchmark.year).inputs
    return f"{DOWNLOADS}/logs/{inputs.source}-{inputs.year}.tsv"


def market_of_year(wildcards):
    return settings(settings("benchmark").benchmark.year).market.model_dump_json()
