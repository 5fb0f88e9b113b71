from stochfire._support.parquet import read_frame
from stochfire.paper.table1 import CAPTION, format_table
from stochfire.pipeline.job import logged
from stochfire.plotting.tables import write_table

with logged(snakemake.log[0]):
    write_table(format_table(read_frame(*snakemake.input)), snakemake.output, CAPTION)
