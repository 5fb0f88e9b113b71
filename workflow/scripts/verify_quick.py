from pathlib import Path

from stochfire.networks.raw import simplify
from stochfire.pipeline.job import job
from stochfire.pipeline.network_input import read_source
from stochfire.pipeline.published import Published
from stochfire.pipeline.verification import verify_some

with job(snakemake) as say:
    params = snakemake.params
    published = Published.load(Path(params.published))
    networks = (
        (simplify(read_source(source, name, location)), arms)
        for name, source, location, arms in params.networks
    )
    say(verify_some(networks, params.samples, params.constant_rule, published))
