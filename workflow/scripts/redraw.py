from pathlib import Path

from stochfire.pipeline.drawing import redraw
from stochfire.pipeline.job import job

with job(snakemake) as say:
    params = snakemake.params
    count = redraw(Path(params.published), Path(params.target), params.formats, params.style, say.progress)
    say(f"Drew {count} figures from the tables in {params.published} into {Path(params.target).absolute()}")
