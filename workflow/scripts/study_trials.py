from importlib import import_module

from stochfire._support.parquet import write_parquet
from stochfire.networks.store import open_network
from stochfire.pipeline.job import job
from stochfire.study.trials import Trials

with job(snakemake):
    trials = Trials(open_network(snakemake.input.network), **snakemake.params.trials)
    import_module(snakemake.params.module).run(trials, snakemake.params.argument)
    write_parquet(trials.runs, snakemake.output[0], {"settings": trials.settings})
