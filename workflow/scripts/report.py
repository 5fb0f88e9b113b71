from pathlib import Path

from stochfire._support.files import write_text
from stochfire.pipeline.job import job
from stochfire.pipeline.report import page

with job(snakemake):
    write_text(snakemake.output[0], page(list(map(Path, snakemake.input))))
