# Targets and inputs of the rules in rules/report.smk.

ALWAYS_PUBLISHED = ("paper-2014", "europe-2018")
PUBLISHED_IF_RUN = ("europe-2019", "europe-2024", "winter-2026", "europe-2030")
PUBLISHED_IF_RUN += ("benchmark", "as-published", "paper-method")
PUBLISHED_IF_RUN += ("example-risk", "example-2030", "example-2024", "example-replay")


def report_targets(study):
    return [f"results/{study}/report.html"]


def report_inputs(wildcards):
    """A sweep has no run of its own to explore."""
    study = wildcards.study
    series = [f"results/{study}/tables/series.parquet"] if study in sweep_members(study) else []
    return stage_targets(study) + series


def published_studies(wildcards):
    finished = [name for name in PUBLISHED_IF_RUN if Path(f"results/{name}/report.html").exists()]
    return [*ALWAYS_PUBLISHED, *finished]


def named_study(wildcards):
    """`figures` redraws all that is stored, unless the command line names one study."""
    return f"--study={STUDY if 'study' in workflow.config_settings.config else ''}"


def reported_exhibit(wildcards):
    """Only `snakemake --report` calls this, so no other command waits for matplotlib."""
    from intrada.report.exhibits import catalogue

    return next(exhibit for exhibit in catalogue() if exhibit.name == wildcards.name)
