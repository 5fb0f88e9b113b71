from stochfire._support.files import write_text
from stochfire.networks.catalog import DATASETS
from stochfire.networks.fetch import fetch_dataset, fetch_url
from stochfire.pipeline.job import job

with job(snakemake):
    values = snakemake.params.source.values
    source, folders = values["source"], (values["data_dir"], "data")
    if source in DATASETS:
        path = fetch_dataset(source, *folders)
    else:
        path = fetch_url(source, values["sha256"], *folders)
    write_text(snakemake.output[0], str(path))
