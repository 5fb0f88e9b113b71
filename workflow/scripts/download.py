from stochfire._support.files import write_text
from stochfire.networks.catalog import DATASETS
from stochfire.networks.fetch import fetch_dataset, fetch_url
from stochfire.pipeline.job import logged

with logged(snakemake.log[0]):
    source, folders = snakemake.params.source, (snakemake.config["data_dir"], "data")
    if source in DATASETS:
        path = fetch_dataset(source, *folders)
    else:
        path = fetch_url(source, snakemake.params.sha256, *folders)
    write_text(snakemake.output[0], str(path))
