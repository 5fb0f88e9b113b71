from importlib import import_module

from stochfire._support.parquet import read_folder
from stochfire.pipeline.job import logged
from stochfire.plotting.style import save_figure

draw = import_module(snakemake.params.module).draw
with logged(snakemake.log[0]):
    save_figure(draw(read_folder(snakemake.input[0])), snakemake.output)
