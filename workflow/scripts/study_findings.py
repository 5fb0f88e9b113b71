from stochfire._support.parquet import read_frame, read_parquet, write_folder
from stochfire.pipeline.job import job
from stochfire.plotting.results import titled
from stochfire.study.findings import findings

with job(snakemake):
    tables = findings(**{part: read_frame(*files) for part, files in snakemake.input.items()})
    tables = {name: titled(table, dict(snakemake.params.titles)) for name, table in tables.items()}
    settings = [arm for file in snakemake.input for arm in read_parquet(file)[1]["settings"]]
    write_folder(tables, snakemake.output[0], {"settings": settings})
