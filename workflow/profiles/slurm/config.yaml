# Memory and time per job are in workflow/resources.yaml. See docs/cluster.md.
executor: slurm
jobs: 200
local-cores: 2
retries: 2
keep-going: true
latency-wait: 60

# Most clusters need these two:
# default-resources:
#   slurm_account: my-account
#   slurm_partition: my-partition
