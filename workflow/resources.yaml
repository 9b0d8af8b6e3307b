# Memory (MB) and time (minutes) of a job's first attempt, by rule. Each retry doubles both.
# docs/cluster.md says how they were measured. Threads are declared in the rules.
default: {mem_mb: 2000, runtime: 15}

elmada_record: {mem_mb: 3000, runtime: 15}
paper_record: {mem_mb: 3000, runtime: 15}
public_record: {mem_mb: 3000, runtime: 15}
complete_record: {mem_mb: 3000, runtime: 15}
base: {mem_mb: 3500, runtime: 15}
case: {mem_mb: 2500, runtime: 15}
storage_levels: {mem_mb: 3500, runtime: 15}
plan: {mem_mb: 3500, runtime: 30}
clear_slice: {mem_mb: 2500, runtime: 15} # or the memory that `plan` estimates, if that is more
join: {mem_mb: 4500, runtime: 15}
audit: {mem_mb: 3000, runtime: 15}
validate: {mem_mb: 3000, runtime: 15}
explore: {mem_mb: 3000, runtime: 15}
causes: {mem_mb: 2000, runtime: 60}

decomposition_part: {mem_mb: 3000, runtime: 60}
decomposition_sweep: {mem_mb: 3000, runtime: 60}
benchmark_solve: {mem_mb: 14000, runtime: 30}
benchmark_reference: {mem_mb: 8000, runtime: 30}
benchmark_units: {mem_mb: 3000, runtime: 15}
benchmark_year: {mem_mb: 3000, runtime: 15}
