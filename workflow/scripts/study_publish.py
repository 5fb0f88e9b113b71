from pathlib import Path

from stochfire._support.files import copy_into
from stochfire.pipeline.job import logged

with logged(snakemake.log[0]):
    copy_into(Path(snakemake.params.target), snakemake.input, Path("results"))
