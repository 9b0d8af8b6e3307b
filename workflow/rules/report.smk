# From stored tables to figures, the HTML report and results/published.


report: "../report/workflow.rst"


rule draw:
    input:
        tables=report_inputs,
    output:
        figures=report(
            directory("results/{study}/figures"),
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
        "intrada step report draw {params.study:q} --processes {threads} > {log:q} 2>&1"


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
