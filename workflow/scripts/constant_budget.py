import pandas as pd

from stochfire._support.parquet import write_parquet
from stochfire.pipeline.job import logged
from stochfire.runs.constant_budget import RULES
from stochfire.runs.results import Results

with logged(snakemake.log[0]) as say:
    results, rule = Results.gather(snakemake.input), snakemake.params.constant_rule
    budget = RULES[rule](results.steps)
    say(f"{snakemake.wildcards.network}: the constant budget ({rule}) is {budget}")
    row = pd.DataFrame({"rule": [rule], "constant_budget": [budget]})
    write_parquet(row, snakemake.output[0], {"settings": results.settings})
