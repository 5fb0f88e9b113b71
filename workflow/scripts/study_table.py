from stochfire._support.parquet import read_folder
from stochfire.pipeline.job import job
from stochfire.plotting.tables import write_table
from stochfire.study.tables import CAPTIONS, readable

with job(snakemake):
    name, (csv, *typeset) = snakemake.wildcards.table, snakemake.output
    table = read_folder(snakemake.input[0])[name]
    write_table(table, [csv], CAPTIONS[name])
    write_table(readable(table), typeset, CAPTIONS[name])
