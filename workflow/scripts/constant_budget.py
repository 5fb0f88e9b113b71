import pandas as pd

from stochfire._support.parquet import write_parquet
from stochfire.pipeline.job import job
from stochfire.runs.chunks import Chunks
from stochfire.runs.constant_budget import constant_budget

with job(snakemake) as say:
    chunks, rule = Chunks(snakemake.input), snakemake.params.constant_rule
    budget = constant_budget(rule, chunks)
    say(f"{snakemake.wildcards.network}: the constant budget ({rule}) is {budget}")
    row = pd.DataFrame({"rule": [rule], "constant_budget": [budget]})
    write_parquet(row, snakemake.output[0], {"settings": chunks.settings})
