from stochfire._support.files import atomic_path
from stochfire.networks.store import open_network
from stochfire.pipeline.arms import start_of
from stochfire.pipeline.fingerprints import check_unchanged
from stochfire.pipeline.initial_sets import save_initial_sets
from stochfire.pipeline.job import job

params = snakemake.params
with job(snakemake), atomic_path(snakemake.output[0]) as folder:
    for (name, *_), recipe, file in zip(params.files, params.starts, snakemake.input.networks, strict=True):
        network, seed = open_network(file), recipe.values["seed"]
        start = start_of(network, recipe.values)
        check_unchanged(recipe.fingerprints)
        sets = [start.infected(seed, sample) for sample in range(params.samples)]
        save_initial_sets(network, sets, folder / f"{name}.parquet", recipe.values)
