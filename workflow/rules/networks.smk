# From a source to a network, its statistics and its initial sets.

from stochfire.pipeline.fingerprints import joined


rule download:
    """Find the file in a data folder, or fetch it. Compute nodes are often offline, so this stays local."""
    output:
        "results/networks/{network}/{key}/location.txt",
    log:
        "results/logs/download/{network}/{key}.log",
    priority: 100
    localrule: True
    resources:
        **SMALL,
    params:
        source=source,
    script:
        "../scripts/download.py"


rule network:
    input:
        location=lambda wildcards: location(wildcards.network),
    output:
        network="results/networks/{network}/{key}/network.parquet",
        size="results/networks/{network}/{key}/size.txt",
    log:
        "results/logs/network/{network}/{key}.log",
    priority: 90
    localrule: SMALL_NETWORKS
    resources:
        **needs(network_job),
    params:
        source=source,
        code=lambda wildcards: code("network") + reader_code(),
    script:
        "../scripts/network.py"


rule statistics:
    input:
        location=lambda wildcards: location(wildcards.network),
    output:
        "results/networks/{network}/{key}/statistics.parquet",
    log:
        "results/logs/statistics/{network}/{key}.log",
    localrule: SMALL_NETWORKS
    resources:
        **needs(statistics_job),
    params:
        source=source,
        title=lambda wildcards: settings.title(wildcards.network),
        skip=lambda wildcards: network_settings(wildcards).skip_statistics,
        code=lambda wildcards: code("network_statistics") + reader_code(),
    script:
        "../scripts/network_statistics.py"


rule initial_sets:
    """A record of the sets. Chunks draw their own by the same function, so that more samples rerun none."""
    input:
        networks=lambda wildcards: [
            network_file(name) for name, _ in experiment_of(wildcards).starts.values()
        ],
        compiled=COMPILED,
    output:
        directory("results/{experiment}/initial_sets"),
    log:
        "results/logs/{experiment}/initial_sets.log",
    localrule: SMALL_NETWORKS and FEW_RUNS
    resources:
        **needs(initial_sets_job),
    params:
        starts=lambda wildcards: joined([start for _, start in experiment_of(wildcards).starts.values()]),
        files=lambda wildcards: [
            [name, network, start.key] for name, (network, start) in experiment_of(wildcards).starts.items()
        ],
        samples=settings.samples,
        code=lambda wildcards: code("initial_sets") + reader_code(),
    script:
        "../scripts/initial_sets.py"
