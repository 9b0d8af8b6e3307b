# It runs while the inputs are built, so that the first slices do not each compile the same code.
rule compile_solver:
    output:
        marker="results/.compiled",
    log:
        "results/logs/compile_solver.log",
    benchmark:
        "results/logs/compile_solver.tsv"
    priority: 10
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs("compile_solver"),
    shell:
        "intrada step market compile {output.marker:q} > {log:q} 2>&1"


rule storage_levels:
    input:
        case="results/{study}/case/case.yaml",
        compiled=ancient(rules.compile_solver.output.marker),
    output:
        levels="results/{study}/slices/levels.npz",
    log:
        "results/{study}/logs/storage_levels.log",
    benchmark:
        "results/{study}/logs/storage_levels.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs("storage_levels"),
    params:
        case=subpath(input.case, parent=True),
        settings=section("market", *PENALTIES),
    shell:
        "intrada step market levels {params.case:q} {output.levels:q}"
        " --settings {params.settings:q} > {log:q} 2>&1"


# A checkpoint, because only the case knows how many slices it has.
checkpoint plan:
    input:
        case="results/{study}/case/case.yaml",
        levels=rules.storage_levels.output.levels,
    output:
        planned=directory("results/{study}/slices/{run}/planned"),
    log:
        "results/{study}/logs/{run}/plan.log",
    benchmark:
        "results/{study}/logs/{run}/plan.tsv"
    conda:
        ENVIRONMENT
    threads: 2
    resources:
        **needs("plan"),
    params:
        case=subpath(input.case, parent=True),
        settings=section("market", *PLANNED_BY),
    shell:
        "intrada step market plan {params.case:q} {input.levels:q} {output.planned:q}"
        " --run {wildcards.run:q} --settings {params.settings:q} --threads {threads} > {log:q} 2>&1"


rule clear_slice:
    input:
        planned="results/{study}/slices/{run}/planned",
    output:
        cleared=directory("results/{study}/slices/{run}/cleared/{slices}"),
    log:
        "results/{study}/logs/{run}/slice_{slices}.log",
    benchmark:
        "results/{study}/logs/{run}/slice_{slices}.tsv"
    wildcard_constraints:
        slices=r"\d+-\d+",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **slice_needs(),
    params:
        planned=planned_slices,
        settings=section("market"),
    shell:
        "intrada step market slice {params.planned:q} {output.cleared:q}"
        " --settings {params.settings:q} > {log:q} 2>&1"


rule join:
    input:
        case="results/{study}/case/case.yaml",
        planned="results/{study}/slices/{run}/planned",
        cleared=cleared_slices,
    output:
        [f"results/{{study}}/{{run}}/{name}" for name in RESULT_FILES],
    log:
        "results/{study}/logs/{run}/join.log",
    benchmark:
        "results/{study}/logs/{run}/join.tsv"
    conda:
        ENVIRONMENT
    threads: 2
    resources:
        **needs("join"),
    params:
        case=subpath(input.case, parent=True),
        result=lambda wildcards, output: str(Path(output[0]).parent),
        settings=section("market"),
    shell:
        "intrada step market join {params.case:q} {input.planned:q} {input.cleared:q}"
        " {params.result:q} --run {wildcards.run:q} --settings {params.settings:q}"
        " --threads {threads} > {log:q} 2>&1"


rule audit:
    input:
        case="results/{study}/case/case.yaml",
        summary="results/{study}/{run}/summary.json",
    output:
        audit="results/{study}/{run}/audit.json",
    log:
        "results/{study}/logs/{run}/audit.log",
    benchmark:
        "results/{study}/logs/{run}/audit.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs("audit"),
    params:
        case=subpath(input.case, parent=True),
        result=subpath(input.summary, parent=True),
    shell:
        "intrada step audit audit {params.case:q} {params.result:q} {output.audit:q} > {log:q} 2>&1"
