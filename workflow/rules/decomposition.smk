# The paper's benchmarks of the unit solvers, and its price method beside the default path.


rule decomposition_part:
    input:
        case="results/{study}/case/case.yaml",
        day_ahead="results/{study}/stochastic/prices_day_ahead.csv",
        intraday="results/{study}/stochastic/prices_intraday.csv",
    output:
        table=r"results/{study}/decomposition/{part,\d+}-of-{parts,\d+}.csv",
    log:
        "results/{study}/logs/decomposition/{part}-of-{parts}.log",
    benchmark:
        "results/{study}/logs/decomposition/{part}-of-{parts}.tsv"
    conda:
        ENVIRONMENT
    threads: ALONE
    resources:
        **needs("decomposition_part"),
    params:
        case=subpath(input.case, parent=True),
        prices=subpath(input.day_ahead, parent=True),
        settings=benchmark_settings("sample", "repeats", *HARD_SAMPLES),
        market=section("market", "alpha", "beta", "slice_hours", "benders"),
    shell:
        "intrada step decomposition runs {params.case:q} {params.prices:q} {output.table:q}"
        " --settings {params.settings:q} --market {params.market:q}"
        " --part {wildcards.part:q} --parts {wildcards.parts:q} > {log:q} 2>&1"


rule decomposition_runs:
    input:
        decomposition_parts,
    output:
        table="results/{study}/tables/decomposition_runs.csv",
    log:
        "results/{study}/logs/decomposition/runs.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs("decomposition_runs"),
    shell:
        "awk 'NR == 1 || FNR > 1' {input:q} > {output.table:q} 2> {log:q}"


rule decomposition_sweep:
    input:
        **rules.decomposition_part.input,
    output:
        table="results/{study}/tables/decomposition_{sweep,sensitivity|scaling}.csv",
    log:
        "results/{study}/logs/decomposition/{sweep}.log",
    benchmark:
        "results/{study}/logs/decomposition/{sweep}.tsv"
    conda:
        ENVIRONMENT
    threads: ALONE
    resources:
        **needs("decomposition_sweep"),
    params:
        case=subpath(input.case, parent=True),
        prices=subpath(input.day_ahead, parent=True),
        settings=benchmark_sweep_settings,
        market=section("market", "alpha", "beta", "slice_hours", "benders"),
    shell:
        "intrada step decomposition {wildcards.sweep:q} {params.case:q} {params.prices:q}"
        " {output.table:q} --settings {params.settings:q} --market {params.market:q} > {log:q} 2>&1"


rule price_methods:
    input:
        chosen="results/{study}/stochastic/audit.json",
        default="results/{study}/variants/default-path/stochastic/audit.json",
    output:
        [f"results/{{study}}/tables/{name}.csv" for name in PRICE_METHOD_TABLES],
    log:
        "results/{study}/logs/price_methods.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs("price_methods"),
    params:
        chosen=subpath(input.chosen, parent=True),
        default=subpath(input.default, parent=True),
        tables=lambda wildcards, output: str(Path(output[0]).parent),
    shell:
        "intrada step price_methods compare {params.chosen:q} {params.default:q} {params.tables:q}"
        " > {log:q} 2>&1"
