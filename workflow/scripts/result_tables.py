from stochfire._support.parquet import read_frame
from stochfire.pipeline.job import logged
from stochfire.plotting import results
from stochfire.plotting.tables import write_table

with logged(snakemake.log[0]):
    titles = dict(snakemake.params.titles)
    for name, readable, caption in (
        ("summary", results.readable_summary, results.SUMMARY_CAPTION),
        ("differences", results.readable_differences, results.DIFFERENCES_CAPTION),
    ):
        table, (csv, *typeset) = (
            results.titled(read_frame(snakemake.input[name]), titles),
            snakemake.output[name],
        )
        write_table(table, [csv], caption)
        write_table(readable(table), typeset, caption)
