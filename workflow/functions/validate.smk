# Targets and inputs of the rules in rules/validate.smk.

from intrada.validation.tables import (
    KNOWN_BEFOREHAND,
    OBSERVED_TABLES,
    RECORD_TABLES,
    STUDY_TABLES,
    TABLED_VARIANTS,
)


def table_files(names):
    return [f"results/{{study}}/tables/{name}.csv" for name in names]


def validate_targets(study):
    """A sweep has no runs of its own, only the records of its members."""
    names = (*STUDY_TABLES, *RECORD_TABLES) if study in sweep_members(study) else RECORD_TABLES
    return [f"results/{study}/tables/{name}.csv" for name in names]


def tabled_variants(study):
    return [label for label in settings(study).variants if label.startswith(TABLED_VARIANTS)]


def compared_variant(study, label):
    return label if label in settings(study).variants else ""


def study_audits(wildcards):
    """Only audited runs reach a table: each member of a sweep, or else the study's own."""
    study = wildcards.study
    if study not in (members := sweep_members(study)):
        return [f"results/{member}/stochastic/audit.json" for member in members]
    runs = list(RUNS)
    runs += [f"variants/{label}/stochastic" for label in tabled_variants(study)]
    if label := compared_variant(study, KNOWN_BEFOREHAND):
        runs.append(f"variants/{label}/deterministic")
    return [f"results/{study}/{run}/audit.json" for run in runs]


def observed_folder(wildcards):
    return f"results/{wildcards.study}/observed" if has_observations(wildcards.study) else ""


def observed_files(wildcards):
    folder = observed_folder(wildcards)
    return [f"{folder}/{name}.csv" for name in OBSERVED_TABLES if folder]


def report_timezone(wildcards):
    """The clock of the figures. Europe's day-ahead markets run on Central European Time."""
    study = settings(wildcards.study)
    return study.timezone or ("UTC" if study.case else "Europe/Berlin")


def quality_file(wildcards):
    first = next(iter(sweep_members(wildcards.study)))
    return f"results/{first}/case/data_quality.csv"


def stated_settings(wildcards):
    """The settings that bear on a study's results, as JSON. A mirror does not."""
    study = settings(wildcards.study)
    unused = {"mirror", "whatif"}
    if study.case:
        unused |= {"inputs", "entsoe"}
    elif study.inputs.source != "entsoe":
        unused.add("entsoe")
    stated = study.model_dump(mode="json", exclude=unused)
    return json.dumps(
        stated | {"whatif": study.whatif.model_dump(mode="json", exclude_defaults=True)}
    )
