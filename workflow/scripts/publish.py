from pathlib import Path

from stochfire._support.files import copy_into
from stochfire._support.parquet import read_parquet
from stochfire.errors import InputError
from stochfire.pipeline.job import logged
from stochfire.pipeline.published import SUMMARY, Published, by_arm, digests_of, summary_digest
from stochfire.pipeline.verification import summary_differences
from stochfire.runs.results import Results

with logged(snakemake.log[0]):
    source, target = Path(snakemake.input.steps).parent, Path(snakemake.params.target)
    results, versions = Results.load(source), read_parquet(snakemake.input.steps)[1]["versions"]
    if wrong := list(summary_differences(results.summary, source / SUMMARY)):
        raise InputError(f"nothing was published: {'; '.join(wrong)}")
    copy_into(target, snakemake.input.products, source)
    digests, settings = digests_of(results), by_arm(results.settings)
    Published(
        target, digests, settings, snakemake.params.constant_rule, summary_digest(target), versions
    ).save()
