# snakemake --profile profiles/slurm. docs/reference/cluster.md says how to set a partition and an account.
executor: slurm
jobs: 200
# For the jobs that stay on the submit host, which others share.
local-cores: 2
# Each attempt asks for more memory and time.
retries: 2
# One job that fails for good should not cost the places of the others in the queue.
keep-going: true
# A shared file system may be slow to show a new file.
latency-wait: 60
# Otherwise a second shell reads the command, and expands a $ in a path.
slurm-pass-command-as-script: true
