from pathlib import Path

from stochfire.pipeline.job import logged
from stochfire.runs.results import Results

with logged(snakemake.log[0]):
    Results.gather(snakemake.input).save(Path(snakemake.output.steps).parent)
