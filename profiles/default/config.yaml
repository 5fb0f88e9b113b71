cores: all
# Output that a killed run left unfinished is made again.
rerun-incomplete: true
# The default scheduler starts a solver for every decision, and nothing here needs one.
scheduler: greedy

# Only a profile is read before Snakemake opens a config and changes folder. This notes where relative
# paths start, and names the cause if a config cannot be read.
__use_yte__: true
__definitions__:
  - from stochfire.pipeline.config_files import before_snakemake
  - before_snakemake()
