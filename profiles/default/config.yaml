# Snakemake reads this profile on every run, because it lies beside the Snakefile.
rerun-incomplete: true
show-failed-logs: true
scheduler: greedy
