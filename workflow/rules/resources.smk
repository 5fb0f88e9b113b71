# What each job asks a cluster for. On one machine these limit nothing, unless --resources says so.

from stochfire.pipeline import resources as costs
from stochfire.pipeline.chunks import samples_of
from stochfire.networks.catalog import DATASETS


def memory(job=lambda wildcards: costs.Cost()):
    """For `mem_mb`. `job` gives a Cost from the wildcards; leave it out for a job that is always small."""
    return lambda wildcards, attempt: job(wildcards).mem_mb(attempt)


def minutes(job=lambda wildcards: costs.Cost()):
    """For `runtime`."""
    return lambda wildcards, attempt: job(wildcards).runtime(attempt)


def needs(job):
    """For `resources: **needs(job)`. `job` gives a Cost from the wildcards."""
    return {"mem_mb": memory(job), "runtime": minutes(job)}


def source_size(network):
    own = settings.network_settings[network]
    files = own.source_files()
    if own.is_url and Path(location(network)).is_file():
        files = [Path(location(network)).read_text(encoding="utf-8")]
    return next((costs.size_of_file(Path(file)) for file in files if Path(file).is_file()), costs.PAPER_SIZE)


def network_size(network):
    """Nodes plus edges. Snakemake asks again when a job is ready, and by then the network has been read."""
    note = Path(rules.network.output.size.format(network=network))
    return sum(map(int, note.read_text().split())) if note.is_file() else source_size(network)


def network_job(wildcards):
    return costs.reading_cost(source_size(wildcards.network))


def statistics_job(wildcards):
    return costs.statistics_cost(source_size(wildcards.network))


def initial_sets_job(wildcards):
    own = network_settings(wildcards)
    initial = own.initial or Path(own.infected_files()[0]).stat().st_size // 4
    return costs.initial_sets_cost(network_size(wildcards.network), settings.samples, initial)


def runs_cost(network, runs, scenario):
    built_in = settings.network_settings[network].source in (*DATASETS, "demo")
    return costs.simulation_cost(network_size(network), runs, scenario, built_in)


def simulate_job(wildcards):
    runs = len(samples_of(wildcards.chunk)) * settings.runs
    return runs_cost(wildcards.network, runs, settings.scenario(wildcards.network, wildcards.budget))


def gathering_job(wildcards):
    return costs.gathering_cost(ALL_RUNS)


def verify_quick_job(wildcards):
    runs = 3 * settings.runs * len(settings.budgets) * len(settings.networks)
    size = max(map(source_size, settings.networks))
    return costs.simulation_cost(size, runs, settings.scenario(settings.networks[0], "egr"))


# Jobs that take seconds stay on the submit host. The size behind a URL is not known in time to decide.
ALL_RUNS = settings.samples * settings.runs * len(settings.budgets) * len(settings.networks)
FEW_RUNS = ALL_RUNS <= 50_000
SMALL_NETWORKS = all(
    not settings.network_settings[network].is_url and source_size(network) <= costs.PAPER_SIZE
    for network in settings.networks
)
