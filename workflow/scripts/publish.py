from pathlib import Path

from stochfire.pipeline.job import job
from stochfire.pipeline.publishing import publish

with job(snakemake) as say:
    for publication in snakemake.params.publications:
        publish(**publication)
        say(f"Published {publication['source']} in {Path(publication['target']).absolute()}")
