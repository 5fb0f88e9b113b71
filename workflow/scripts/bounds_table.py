from stochfire._support.parquet import read_folder
from stochfire.paper.bounds import CAPTION
from stochfire.pipeline.job import logged
from stochfire.plotting.tables import write_table

with logged(snakemake.log[0]):
    write_table(read_folder(snakemake.input[0])["bounds"], snakemake.output, CAPTION)
