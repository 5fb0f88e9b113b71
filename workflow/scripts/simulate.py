from stochfire._support.parquet import read_parquet
from stochfire.networks.store import open_network
from stochfire.pipeline.arms import batch_of, run_chunk
from stochfire.pipeline.chunks import samples_of
from stochfire.pipeline.fingerprints import check_unchanged
from stochfire.pipeline.job import job

with job(snakemake) as say:
    files, arm, output = snakemake.input, snakemake.params.arm, snakemake.output
    constant = read_parquet(files.constant)[0]["constant_budget"][0].as_py() if files.constant else None
    batch = batch_of(open_network(files.network), arm.values, constant)
    check_unchanged(arm.fingerprints)
    run_chunk(batch, samples_of(snakemake.wildcards.chunk), output.steps, output.get("history"), say.progress)
