# From stored tables to figures, the HTML report and results/published.


report: "../report/workflow.rst"


rule explore:
    input:
        audit="results/{study}/stochastic/audit.json",
        case="results/{study}/case/case.yaml",
    output:
        series="results/{study}/tables/series.parquet",
        plants="results/{study}/tables/plants.parquet",
    log:
        "results/{study}/logs/explore.log",
    benchmark:
        "results/{study}/logs/explore.tsv"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs("explore"),
    params:
        study=subpath(input.case, ancestor=2),
    shell:
        "intrada step report explore {params.study:q} > {log:q} 2>&1"


# Snakemake empties a folder that is an output, and figures/ may hold a user's own files. So the
# output is a folder of copies, from which `snakemake --report` takes its images.
rule draw:
    input:
        tables=report_inputs,
    output:
        gallery=report(
            directory("results/{study}/.gallery"),
            patterns=["{name}.png"],
            caption="../report/figure.rst",
            category=lambda wildcards: reported_exhibit(wildcards).topic.capitalize(),
            labels=lambda wildcards: {
                "study": wildcards.study,
                "figure": reported_exhibit(wildcards).title,
            },
        ),
        page=report(
            "results/{study}/report.html",
            caption="../report/page.rst",
            category="Full report",
            labels={"study": "{study}"},
        ),
    log:
        "results/{study}/logs/draw.log",
    benchmark:
        "results/{study}/logs/draw.tsv"
    conda:
        ENVIRONMENT
    threads: 2
    resources:
        **needs("draw"),
    params:
        study=subpath(output.page, parent=True),
    shell:
        "intrada step report draw {params.study:q} --gallery {output.gallery:q}"
        " --processes {threads} > {log:q} 2>&1"


# Only runs if the folder is named as a target.
rule figure_folder:
    input:
        "results/{study}/report.html",
    output:
        update(directory("results/{study}/figures")),
    log:
        "results/{study}/logs/figure_folder.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs("figure_folder"),
    params:
        study=subpath(input[0], parent=True),
    shell:
        "intrada step report draw {params.study:q} > {log:q} 2>&1"


# It declares no input, so that it can never cause a download or a solve.
rule figures:
    log:
        "results/logs/figures.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 4
    resources:
        **needs("figures"),
    params:
        study=named_study,
    shell:
        "intrada step report redraw results {params.study:q} --processes {threads} 2>&1 | tee {log:q}"


# It declares no output: Snakemake would delete the committed files before it starts.
rule publish:
    input:
        reports=expand("results/{study}/report.html", study=ALWAYS_PUBLISHED),
    log:
        "results/logs/publish.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 4
    resources:
        **needs("publish"),
    params:
        studies=published_studies,
    shell:
        "intrada step report publish results {params.studies:q} --processes {threads} 2>&1 | tee {log:q}"
