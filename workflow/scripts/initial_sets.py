from stochfire.networks.store import open_network
from stochfire.pipeline.arms import initial_sets
from stochfire.pipeline.initial_sets import save_initial_sets
from stochfire.pipeline.job import logged

with logged(snakemake.log[0]):
    network, start = open_network(snakemake.input.network), snakemake.params.start
    sets = initial_sets(network, start, range(snakemake.params.samples))
    save_initial_sets(network, list(sets.values()), snakemake.output[0], start)
