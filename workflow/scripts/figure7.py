from stochfire._support.parquet import read_frame
from stochfire.paper.figure7 import draw
from stochfire.pipeline.job import logged
from stochfire.plotting.style import save_figure

with logged(snakemake.log[0]):
    curves, summary = read_frame(snakemake.input.curves), read_frame(snakemake.input.summary)
    save_figure(draw(curves, summary, dict(snakemake.params.titles)), snakemake.output)
