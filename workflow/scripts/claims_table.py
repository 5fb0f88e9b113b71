import pandas as pd

from stochfire._support.parquet import read_folder, read_frame
from stochfire.paper.claims.experimental import check
from stochfire.paper.claims.table import CAPTION
from stochfire.pipeline.job import logged
from stochfire.plotting.results import titled
from stochfire.plotting.tables import write_table

PAPER_RULES = {"mgr", "egr", "constant"}

with logged(snakemake.log[0]):
    files, titles = snakemake.input, dict(snakemake.params.titles)
    summary, differences = (titled(read_frame(file), titles) for file in (files.summary, files.differences))
    # The paper's claims compare its own three rules, so they are judged only if all of those were run.
    rules = PAPER_RULES if set(summary["budget"]) >= PAPER_RULES else set()
    summary = summary[summary["budget"].isin(rules)]
    differences = differences[differences["first"].isin(rules) & differences["second"].isin(rules)]
    measured = check(summary, differences, read_frame(*files.statistics), read_folder(files.figure1))
    write_table(pd.concat([read_folder(files.claims)["claims"], measured]), snakemake.output, CAPTION)
