from pathlib import Path

from stochfire._support.parquet import read_frame, read_parquet, write_folder
from stochfire.pipeline.job import job
from stochfire.plotting import results
from stochfire.plotting.tables import write_table

with job(snakemake):
    titles = dict(snakemake.params.titles)
    tables = {name: results.titled(read_frame(file), titles) for name, file in snakemake.input.items()}
    for name, readable, caption in (
        ("summary", results.readable_summary, results.SUMMARY_CAPTION),
        ("differences", results.readable_differences, results.DIFFERENCES_CAPTION),
    ):
        csv, *typeset = snakemake.output[name]
        write_table(tables[name], [csv], caption)
        write_table(readable(tables[name]), typeset, caption)
    settings, plotted = read_parquet(snakemake.input.summary)[1]["settings"], Path(snakemake.output.plotted)
    write_folder({name: tables[name] for name in ("summary", "curves")}, plotted, {"settings": settings})
    # No other job would take away the plot of an earlier sweep.
    for file in () if snakemake.params.swept else plotted.parent.glob("figures/sweep.*"):
        file.unlink()
