from stochfire._support.parquet import write_parquet
from stochfire.networks.catalog import DATASETS
from stochfire.networks.raw import simplify
from stochfire.paper.table1 import describe
from stochfire.pipeline.job import NOTICE, job
from stochfire.pipeline.network_input import read_source

with job(snakemake) as say:
    source, title, skip = snakemake.params.source, snakemake.params.title, snakemake.params.skip
    raw = read_source(source, snakemake.wildcards.network, snakemake.input.location)
    if len(raw.sources) > 1_000_000 and "diameter" not in skip:
        say(f"{NOTICE}{title}: the exact diameter may take long; `skip_statistics: [diameter]` leaves it out")
    reading = {key: value for key, value in source.values.items() if key != "data_dir"}
    network, dataset = simplify(raw), reading["source"] if reading["source"] in DATASETS else None
    rows = describe(raw, dataset, title, skip, network)
    write_parquet(rows, snakemake.output[0], {"reading": reading, "network_checksum": network.checksum})
