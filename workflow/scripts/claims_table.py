import pandas as pd

from stochfire._support.parquet import read_folder, read_frame
from stochfire.paper.claims.experimental import check, check_runs
from stochfire.paper.claims.table import CAPTION
from stochfire.pipeline.job import job
from stochfire.plotting.results import titled
from stochfire.plotting.tables import write_table

with job(snakemake):
    files, titles = snakemake.input, dict(snakemake.params.titles)
    summary, differences = (titled(read_frame(file), titles) for file in (files.summary, files.differences))
    if files.get("claims"):
        table1, figure1 = read_frame(*files.statistics), read_folder(files.figure1)
        measured = check(summary, differences, table1, figure1, snakemake.params.not_plain)
        claims = pd.concat([read_folder(files.claims)["claims"], measured])
    else:
        claims = check_runs(summary, differences, snakemake.params.not_plain)
    write_table(claims, snakemake.output, CAPTION)
