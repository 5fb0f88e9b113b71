from stochfire._support.parquet import read_parquet, write_parquet
from stochfire.networks.store import open_network
from stochfire.pipeline.arms import batch_of
from stochfire.pipeline.chunks import samples_of
from stochfire.pipeline.job import logged

with logged(snakemake.log[0]):
    files, samples = snakemake.input, samples_of(snakemake.wildcards.chunk)
    constant = read_parquet(files.constant)[0]["constant_budget"][0].as_py() if files.constant else None
    batch = batch_of(open_network(files.network), snakemake.params.arm, samples, constant)
    write_parquet(batch.steps(samples), snakemake.output[0], {"settings": [batch.record(samples)]})
