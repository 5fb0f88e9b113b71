from importlib import import_module

from stochfire._support.parquet import write_folder
from stochfire.pipeline.job import logged

compute, seed = import_module(snakemake.params.module).compute, snakemake.params.seed
with logged(snakemake.log[0]):
    write_folder(compute(seed), snakemake.output[0], {"seed": seed})
