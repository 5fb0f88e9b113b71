from pathlib import Path

from stochfire.pipeline.job import job
from stochfire.pipeline.published import Published
from stochfire.pipeline.verification import verify
from stochfire.runs.chunks import Chunks

with job(snakemake) as say:
    published = Published.load(Path(snakemake.params.published))
    say(verify(Chunks(snakemake.input), snakemake.params.constant_rule, published))
