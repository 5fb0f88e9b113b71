from dataclasses import replace
from pathlib import Path

from stochfire.networks.raw import simplify
from stochfire.pipeline.job import logged
from stochfire.pipeline.network_input import read_source
from stochfire.pipeline.published import Published
from stochfire.pipeline.verification import verify_some

with logged(snakemake.log[0]) as say:
    params, data_dir = snakemake.params, snakemake.config["data_dir"]
    networks = (
        (simplify(replace(read_source(reading, location, data_dir), name=name)), arms)
        for name, reading, location, arms in params.networks
    )
    say(verify_some(networks, params.samples, params.constant_rule, Published.load(Path(params.published))))
