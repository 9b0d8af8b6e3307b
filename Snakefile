"""Intrada: from public data to day-ahead and intraday prices. docs/settings.md has the options."""


include: "workflow/functions/common.smk"


wildcard_constraints:
    study=STUDY_PATTERN,
    run="|".join(RUNS),


onerror:
    supervisor.exit_on_bad_input()


def stage_targets(study):
    others = ("stage_targets", "report_targets")
    found = [f for name, f in list(globals().items()) if name.endswith("_targets") and name not in others]
    return [path for targets in found for path in targets(study)]


for rules_file in [
    *sorted((WORKFLOW / "functions").glob("*.smk")),
    *sorted((WORKFLOW / "rules").glob("*.smk"), key=lambda p: (p.stem == "report", p.name)),
]:
    if rules_file.name != "common.smk":

        include: rules_file


rule all:
    default_target: True
    input:
        lambda wildcards: [*stage_targets(STUDY), *globals().get("report_targets", lambda s: [])(STUDY)],
