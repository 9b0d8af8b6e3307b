# The comparison of a sweep's members, and the replay of their plans.


rule compare:
    input:
        audits=member_audits,
        observed=observed_prices,
    output:
        sweep="results/{study}/tables/sweep.csv",
        added="results/{study}/tables/added_assets.csv",
    log:
        "results/{study}/logs/compare.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs("compare"),
    params:
        study=subpath(output.sweep, ancestor=2),
        whatif=whole_whatif,
        observed=lambda wildcards, input: "--observed" if input.observed else "--no-observed",
    shell:
        "intrada step whatif compare {params.study:q} --whatif {params.whatif:q}"
        " {params.observed:q} > {log:q} 2>&1"


rule replay:
    input:
        base=lambda wildcards: base_files(inputs_owner(wildcards.study)),
        case="results/{study}/case/case.yaml",
        audit="results/{study}/{run}/audit.json",
    output:
        paths="results/{study}/replay/{run}.csv",
    log:
        "results/{study}/logs/replay_{run}.log",
    benchmark:
        "results/{study}/logs/replay_{run}.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs("replay"),
    params:
        base=lambda wildcards: base_folder(inputs_owner(wildcards.study)),
        case=subpath(input.case, parent=True),
        plan=subpath(input.audit, parent=True),
        number=lambda wildcards: settings(wildcards.study).whatif.replay_paths,
        whatif=case_changes,
        scenarios=section("scenarios"),
        market=section("market"),
        timezone=timezone_option,
    shell:
        "intrada step whatif replay {params.base:q} {params.case:q} {params.plan:q}"
        " {output.paths:q} {params.number:q} {params.timezone:q} --whatif {params.whatif:q}"
        " --scenarios {params.scenarios:q} --market {params.market:q} > {log:q} 2>&1"


rule worth:
    input:
        replays=member_replays,
    output:
        table="results/{study}/tables/replay.csv",
    log:
        "results/{study}/logs/worth.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs("worth"),
    params:
        study=subpath(output.table, ancestor=2),
        whatif=case_changes,
    shell:
        "intrada step whatif worth {params.study:q} --whatif {params.whatif:q} > {log:q} 2>&1"
