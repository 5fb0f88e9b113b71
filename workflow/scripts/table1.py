from stochfire._support.parquet import read_frame
from stochfire.paper.table1 import CAPTION, format_table
from stochfire.pipeline.job import job
from stochfire.plotting.tables import write_table

with job(snakemake):
    write_table(format_table(read_frame(*snakemake.input)), snakemake.output, CAPTION)
