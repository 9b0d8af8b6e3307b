# From a study's audited runs to the small tables that its figures are drawn from.


rule validate:
    input:
        audits=study_audits,
        case="results/{study}/case/case.yaml",
        observed=observed_files,
        references=RESOURCES / "reference_prices.csv",
    output:
        tables=table_files(STUDY_TABLES),
    log:
        "results/{study}/logs/validate.log",
    benchmark:
        "results/{study}/logs/validate.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs("validate"),
    params:
        study=subpath(input.case, ancestor=2),
        observed=observed_folder,
        variants=lambda wildcards: "/".join(tabled_variants(wildcards.study)),
        beforehand=lambda wildcards: compared_variant(wildcards.study, KNOWN_BEFOREHAND),
        timezone=report_timezone,
    shell:
        "intrada step validate results {params.study:q} --observed={params.observed:q}"
        " --variants={params.variants:q} --beforehand={params.beforehand:q}"
        " --timezone={params.timezone:q} > {log:q} 2>&1"


rule records:
    input:
        audits=study_audits,
        quality=quality_file,
    output:
        tables=table_files(RECORD_TABLES),
    log:
        "results/{study}/logs/records.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs("records"),
    params:
        study=lambda wildcards, output: str(Path(output.tables[0]).parents[1]),
        settings=stated_settings,
    shell:
        "intrada step validate records {params.study:q} {input.audits:q}"
        " --quality {input.quality:q} --settings {params.settings:q} > {log:q} 2>&1"
