from dataclasses import replace

from stochfire._support.files import write_text
from stochfire.networks.raw import simplify
from stochfire.networks.store import save_network
from stochfire.pipeline.job import logged
from stochfire.pipeline.network_input import read_source

with logged(snakemake.log[0]) as say:
    raw = read_source(snakemake.params.reading, snakemake.input.location, snakemake.config["data_dir"])
    network = simplify(replace(raw, name=snakemake.wildcards.network))
    say(network.describe())
    save_network(network, snakemake.output.network)
    write_text(snakemake.output.size, f"{network.nodes} {network.edges}\n")
