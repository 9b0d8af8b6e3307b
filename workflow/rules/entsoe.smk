# Observations from the ENTSO-E Transparency Platform. The token stays in the environment.


rule entsoe_zone:
    input:
        exports=lambda wildcards: contents(*[export.file for export in entsoe_exports(wildcards)]),
    output:
        marker="results/{study}/entsoe/zones/{zone}/generation.parquet",
    log:
        "results/{study}/logs/entsoe_{zone}.log",
    wildcard_constraints:
        zone="[A-Z]{2}(_[A-Z0-9]+)?",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs("entsoe_zone"),
        # Not among the params, since a new time-out is no reason to solve the year again.
        pace=section("entsoe", *ENTSOE_PACE),
    params:
        folder=subpath(output.marker, parent=True),
        inputs=section("inputs", *ENTSOE_PERIOD),
        settings=entsoe_zone_settings,
    shell:
        "intrada step entsoe retrieve {wildcards.zone:q} {params.folder:q}"
        " --inputs {params.inputs:q} --settings {params.settings:q} --pace {resources.pace:q}"
        " > {log:q} 2>&1"


rule entsoe_record:
    input:
        zones=lambda wildcards: [
            f"results/{wildcards.study}/entsoe/zones/{zone}/generation.parquet"
            for zone in entsoe_zones(wildcards.study)
        ],
    output:
        marker="results/{study}/entsoe/record/generation.parquet",
    log:
        "results/{study}/logs/entsoe_record.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs("entsoe_record"),
    params:
        folder=subpath(output.marker, parent=True),
        zones=lambda wildcards, input: [str(Path(marker).parent) for marker in input.zones],
        inputs=section("inputs", *ENTSOE_PERIOD),
    shell:
        "intrada step entsoe join {params.folder:q} {params.zones:q} --inputs {params.inputs:q}"
        " > {log:q} 2>&1"
