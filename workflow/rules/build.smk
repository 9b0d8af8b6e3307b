# From a year's record to a study's base case, and to what it is validated against.


rule complete_record:
    input:
        raw="results/{study}/entsoe/record/generation.parquet",
        facts=RECORD_FACTS,
    output:
        last="results/{study}/record/generation.parquet",
    log:
        "results/{study}/logs/complete_record.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs("complete_record"),
    params:
        raw=subpath(input.raw, parent=True),
        out=subpath(output.last, parent=True),
    shell:
        "intrada step inputs complete {params.raw:q} {params.out:q} > {log:q} 2>&1"


rule base:
    input:
        record=lambda wildcards: record_file(wildcards.study),
        facts=CASE_FACTS,
        outlook=outlook_files,
    output:
        tables=[f"results/{{study}}/base/{name}" for name in (*CASE_FILES, *BASE_FILES)],
        quality="results/{study}/base/data_quality.csv",
    log:
        "results/{study}/logs/base.log",
    benchmark:
        "results/{study}/logs/base.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs("base"),
    params:
        record=subpath(input.record, parent=True),
        out=subpath(output.quality, parent=True),
        settings=case_inputs,
    shell:
        "intrada step inputs base {params.record:q} {params.out:q} --settings {params.settings:q}"
        " > {log:q} 2>&1"


rule observed:
    input:
        record=lambda wildcards: record_file(wildcards.study),
        facts=facts("statistics", "fuel_prices", "fuel_delivery"),
    output:
        **{name: f"results/{{study}}/observed/{name}.csv" for name in OBSERVED_TABLES},
    log:
        "results/{study}/logs/observed.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs("observed"),
    params:
        record=subpath(input.record, parent=True),
        out=subpath(output.prices, parent=True),
        settings=section("inputs", "source", "year", "start", "hours", "zones", "fuel_prices"),
    shell:
        "intrada step inputs observed {params.record:q} {params.out:q}"
        ' --settings {params.settings:q} --mirror="$mirror" > {log:q} 2>&1'


rule causes:
    input:
        record=lambda wildcards: record_file(wildcards.study),
        facts=CASE_FACTS,
    output:
        table="results/{study}/tables/causes.csv",
    log:
        "results/{study}/logs/causes.log",
    benchmark:
        "results/{study}/logs/causes.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs("causes"),
    params:
        record=subpath(input.record, parent=True),
        inputs=section("inputs"),
        market=section("market", "max_iterations", "price_tolerance", "gap_tolerance"),
    shell:
        "intrada step causes table {params.record:q} {output.table:q}"
        ' --inputs {params.inputs:q} --market {params.market:q} --mirror="$mirror" > {log:q} 2>&1'
