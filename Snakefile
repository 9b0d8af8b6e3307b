# Intrada: from public data to day-ahead and intraday prices. See docs/reproduction.md.


include: "workflow/functions/common.smk"
include: "workflow/functions/inputs.smk"
include: "workflow/functions/entsoe.smk"
include: "workflow/functions/scenarios.smk"
include: "workflow/functions/solve.smk"
include: "workflow/functions/whatif.smk"
include: "workflow/functions/decomposition.smk"
include: "workflow/functions/validate.smk"
include: "workflow/functions/report.smk"
include: "workflow/functions/benchmark.smk"
include: "workflow/functions/targets.smk"


wildcard_constraints:
    study=STUDY_PATTERN,
    run="|".join(RUNS),


rule all:
    default_target: True
    input:
        report_targets(STUDY),
        result_targets(STUDY),


include: "workflow/rules/retrieve.smk"
include: "workflow/rules/entsoe.smk"
include: "workflow/rules/build.smk"
include: "workflow/rules/scenarios.smk"
include: "workflow/rules/solve.smk"
include: "workflow/rules/whatif.smk"
include: "workflow/rules/decomposition.smk"
include: "workflow/rules/validate.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/benchmark.smk"


onstart:
    supervisor.started()


onsuccess:
    supervisor.ended()


onerror:
    supervisor.ended()
