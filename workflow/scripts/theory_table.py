from importlib import import_module

from stochfire._support.parquet import read_folder
from stochfire.pipeline.job import job
from stochfire.plotting.tables import write_table

caption = import_module(f"stochfire.{snakemake.params.module}").CAPTION
with job(snakemake):
    write_table(read_folder(snakemake.input[0])[snakemake.wildcards.item], snakemake.output, caption)
