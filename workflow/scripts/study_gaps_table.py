from stochfire._support.parquet import read_folder
from stochfire.pipeline.job import job
from stochfire.plotting.tables import write_table
from stochfire.study.gaps import CAPTION

with job(snakemake):
    write_table(read_folder(snakemake.input[0])["gaps"], snakemake.output, CAPTION)
