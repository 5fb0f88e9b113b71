from stochfire._support.parquet import write_parquet
from stochfire.networks.catalog import DATASETS
from stochfire.networks.raw import simplify
from stochfire.paper.table1 import describe
from stochfire.pipeline.job import logged
from stochfire.pipeline.network_input import read_source

with logged(snakemake.log[0]) as say:
    reading, title, skip = snakemake.params.reading, snakemake.params.title, snakemake.params.skip
    raw = read_source(reading, snakemake.input.location, snakemake.config["data_dir"])
    if len(raw.sources) > 1_000_000 and "diameter" not in skip:
        say(f"{title}: the exact diameter may take long; `skip_statistics: [diameter]` leaves it out")
    network, dataset = simplify(raw), reading["source"] if reading["source"] in DATASETS else None
    rows = describe(raw, dataset, title, skip, network)
    write_parquet(rows, snakemake.output[0], {"reading": reading, "network_checksum": network.checksum})
