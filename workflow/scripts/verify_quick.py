import itertools
from collections.abc import Iterator
from pathlib import Path

from stochfire.networks.raw import simplify
from stochfire.pipeline.job import job
from stochfire.pipeline.network_input import read_source
from stochfire.pipeline.published import Published
from stochfire.pipeline.verification import verify_some

params = snakemake.params
count, done = sum(len(arms) for *_, arms in params.networks), itertools.count()


def counted(arms: list[dict]) -> Iterator[dict]:
    for arm in arms:
        say.progress(next(done) / count)
        yield arm


with job(snakemake) as say:
    published = Published.load(Path(params.published))
    networks = (
        (simplify(read_source(source, name, location)), counted(arms))
        for name, source, location, arms in params.networks
    )
    say(verify_some(networks, params.samples, params.constant_rule, published))
