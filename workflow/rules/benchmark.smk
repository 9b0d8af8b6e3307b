# The speed benchmark. A job that times Intrada takes every core, so that it runs alone.


rule benchmark_case:
    input:
        source=source_of_case,
    output:
        marker="results/benchmark/cases/{name}/case.yaml",
    log:
        "results/benchmark/logs/cases/{name}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs("benchmark_case"),
    params:
        source=lambda wildcards, input: [f"--source={Path(path).parent}" for path in input.source],
        folder=subpath(output.marker, parent=True),
        settings=benchmark_section("benchmark", "pglib_case", "seed"),
    shell:
        "intrada step benchmark case {wildcards.name:q} {params.folder:q} {params.source:q}"
        " --settings {params.settings:q} > {log:q} 2>&1"


# Fills the cache of compiled code. Force this rule to time Intrada again and keep the other solvers.
rule benchmark_warm_up:
    input:
        year=audit_of_year,
    output:
        marker="results/benchmark/.compiled",
    log:
        "results/benchmark/logs/warm_up.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs("benchmark_warm_up"),
    shell:
        "intrada step market compile {output.marker:q} > {log:q} 2>&1"


rule benchmark_solve:
    input:
        case=case_of_run,
        warm=rules.benchmark_warm_up.output.marker,
    output:
        record="results/benchmark/runs/{name}.json",
    log:
        "results/benchmark/logs/runs/{name}.log",
    wildcard_constraints:
        name="|".join(OWN_RUNS),
    conda:
        ENVIRONMENT
    threads: ALONE
    resources:
        **needs("benchmark_solve"),
    params:
        case=subpath(input.case, parent=True),
        market=benchmark_section("market"),
    shell:
        "intrada step benchmark solve {wildcards.name:q} {params.case:q} {output.record:q}"
        " --market {params.market:q} > {log:q} 2>&1"


# HiGHS solves a MIP on one thread. These jobs wait for the year, whose time they would disturb.
rule benchmark_reference:
    input:
        case=case_of_run,
        year=lambda wildcards: ancient(audit_of_year(wildcards)),
    output:
        record="results/benchmark/runs/{name}.json",
    log:
        "results/benchmark/logs/runs/{name}.log",
    wildcard_constraints:
        name="|".join(OTHER_RUNS),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs("benchmark_reference"),
    params:
        case=subpath(input.case, parent=True),
        settings=benchmark_section("benchmark", "mip_seconds", "pypsa_seconds"),
    shell:
        "intrada step benchmark reference {wildcards.name:q} {params.case:q} {output.record:q}"
        " --settings {params.settings:q} > {log:q} 2>&1"


rule benchmark_units:
    input:
        year=audit_of_year,
        warm=rules.benchmark_warm_up.output.marker,
    output:
        table="results/benchmark/tables/benchmark_units.csv",
    log:
        "results/benchmark/logs/units.log",
    conda:
        ENVIRONMENT
    threads: ALONE
    resources:
        **needs("benchmark_units"),
    params:
        study=subpath(input.year, ancestor=2),
        settings=benchmark_section("benchmark", "unit_sample", "seed"),
        market=market_of_year,
    shell:
        "intrada step benchmark units {params.study:q} {output.table:q}"
        " --settings {params.settings:q} --market {params.market:q} > {log:q} 2>&1"


rule benchmark_year:
    input:
        year=audit_of_year,
    output:
        record="results/benchmark/year.json",
    log:
        "results/benchmark/logs/year.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs("benchmark_year"),
    params:
        study=subpath(input.year, ancestor=2),
        reading=reading_of_year,
    shell:
        "intrada step benchmark year {params.study:q} {params.reading:q} {output.record:q}"
        " > {log:q} 2>&1"


rule benchmark_first_use:
    input:
        warm=rules.benchmark_warm_up.output.marker,
    output:
        record="results/benchmark/first_use.json",
    log:
        "results/benchmark/logs/first_use.log",
    conda:
        ENVIRONMENT
    threads: ALONE
    resources:
        **needs("benchmark_solve"),
    shell:
        "intrada step benchmark first-use {output.record:q} > {log:q} 2>&1"


rule benchmark_kernels:
    input:
        case=benchmark_case("zones"),
        warm=rules.benchmark_warm_up.output.marker,
    output:
        record="results/benchmark/kernels.json",
    log:
        "results/benchmark/logs/kernels.log",
    conda:
        ENVIRONMENT
    threads: ALONE
    resources:
        **needs("benchmark_solve"),
    params:
        case=subpath(input.case, parent=True),
    shell:
        "intrada step benchmark kernels {params.case:q} {output.record:q} > {log:q} 2>&1"


rule benchmark_warm_start:
    input:
        cases=[benchmark_case("winter"), benchmark_case("more-wind")],
        warm=rules.benchmark_warm_up.output.marker,
    output:
        record="results/benchmark/warm_start.json",
    log:
        "results/benchmark/logs/warm_start.log",
    conda:
        ENVIRONMENT
    threads: ALONE
    resources:
        **needs("benchmark_solve"),
    params:
        cases=lambda wildcards, input: [str(Path(path).parent) for path in input.cases],
        market=benchmark_section("market"),
    shell:
        "intrada step benchmark warm-start {params.cases:q} {output.record:q}"
        " --market {params.market:q} > {log:q} 2>&1"


rule benchmark:
    input:
        runs=expand("results/benchmark/runs/{name}.json", name=benchmark_plan.RUNS),
        units=rules.benchmark_units.output.table,
        year=rules.benchmark_year.output.record,
        first_use=rules.benchmark_first_use.output.record,
        kernels=rules.benchmark_kernels.output.record,
        warm_start=rules.benchmark_warm_start.output.record,
        race="results/benchmark/tables/benchmark_pypsa.csv",
    output:
        summary="results/benchmark/tables/benchmark.csv",
        runs="results/benchmark/tables/benchmark_runs.csv",
    log:
        "results/benchmark/logs/benchmark.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs("benchmark"),
    params:
        folder=subpath(output.summary, ancestor=2),
    shell:
        "(intrada step benchmark tables {params.folder:q}"
        " && intrada step report draw {params.folder:q}) 2>&1 | tee {log:q}"


rule benchmark_pypsa_run:
    input:
        case="results/benchmark/cases/plain-week/case.yaml",
    output:
        record="results/benchmark/pypsa/{name}.json",
    log:
        "results/benchmark/logs/pypsa/{name}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs("benchmark_reference"),
    params:
        case=subpath(input.case, parent=True),
        settings=benchmark_section("benchmark", "pypsa_seconds"),
    shell:
        "intrada step benchmark race {wildcards.name:q} {params.case:q} {output.record:q}"
        " --settings {params.settings:q} > {log:q} 2>&1"


rule benchmark_pypsa:
    input:
        "results/benchmark/runs/plain-week.json",
        expand("results/benchmark/pypsa/{name}.json", name=benchmark_plan.RACE),
    output:
        table="results/benchmark/tables/benchmark_pypsa.csv",
    log:
        "results/benchmark/logs/benchmark_pypsa.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs("benchmark_pypsa"),
    params:
        folder=subpath(output.table, ancestor=2),
    shell:
        "(intrada step benchmark race-table {output.table:q} {input:q}"
        " && intrada step report draw {params.folder:q}) 2>&1 | tee {log:q}"


# PGLib-UC and the small cases need no study and no download.
rule benchmark_pglib_solve:
    input:
        warm="results/.compiled",
    output:
        record="results/benchmark/pglib/{family}/{instance}.json",
    log:
        "results/benchmark/logs/pglib/{family}/{instance}.log",
    conda:
        ENVIRONMENT
    threads: ALONE
    resources:
        **needs("benchmark_pglib_solve"),
    shell:
        "intrada step benchmark pglib {wildcards.family:q}/{wildcards.instance:q}"
        " {output.record:q} > {log:q} 2>&1"


rule benchmark_pglib_mip:
    output:
        record="results/benchmark/pglib-mip/{family}/{instance}.json",
    log:
        "results/benchmark/logs/pglib-mip/{family}/{instance}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs("benchmark_reference"),
    params:
        settings=benchmark_section("benchmark", "mip_seconds"),
    shell:
        "intrada step benchmark pglib {wildcards.family:q}/{wildcards.instance:q}"
        " {output.record:q} --mip --settings {params.settings:q} > {log:q} 2>&1"


rule benchmark_pglib:
    input:
        expand("results/benchmark/pglib/{name}.json", name=benchmark_plan.pglib_instances()),
        expand("results/benchmark/pglib-mip/{name}.json", name=benchmark_plan.PGLIB_WITH_MIP),
    output:
        table="results/benchmark/tables/benchmark_pglib.csv",
    log:
        "results/benchmark/logs/benchmark_pglib.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs("benchmark_pglib"),
    params:
        folder=subpath(output.table, ancestor=2),
    shell:
        "(intrada step benchmark pglib-table {output.table:q} {input:q}"
        " && intrada step report draw {params.folder:q}) 2>&1 | tee {log:q}"


rule benchmark_small_share:
    input:
        warm="results/.compiled",
    output:
        record="results/benchmark/small/{job}.json",
    log:
        "results/benchmark/logs/small/{job}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs("benchmark_small_share"),
    params:
        settings=benchmark_section("benchmark", "small_cases", "seed", "mip_seconds"),
    shell:
        "intrada step benchmark small {wildcards.job:q} {output.record:q}"
        " --settings {params.settings:q} > {log:q} 2>&1"


rule benchmark_small:
    input:
        expand("results/benchmark/small/{job}.json", job=range(benchmark_plan.SMALL_CASE_JOBS)),
    output:
        table="results/benchmark/tables/benchmark_small.csv",
    log:
        "results/benchmark/logs/benchmark_small.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs("benchmark_small"),
    shell:
        "intrada step benchmark small-table {output.table:q} {input:q} 2>&1 | tee {log:q}"
