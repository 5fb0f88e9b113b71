from pathlib import Path

from stochfire.pipeline.job import logged
from stochfire.pipeline.published import Published
from stochfire.pipeline.verification import verify
from stochfire.runs.results import Results

with logged(snakemake.log[0]) as say:
    published = Published.load(Path(snakemake.params.published))
    say(verify(Results.gather(snakemake.input), snakemake.params.constant_rule, published))
