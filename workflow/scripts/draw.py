from importlib import import_module

from stochfire.pipeline.drawing import draw_figure
from stochfire.pipeline.job import job

drawing, folders = snakemake.params.drawing, snakemake.input
modules = [import_module(f"stochfire.{name}") for name in drawing["modules"]]
with job(snakemake):
    # The inputs are a folder of tables for each figure, or one for all; the outputs, each figure's files.
    each = len(snakemake.output) // len(modules)
    for place, module in enumerate(modules):
        files = snakemake.output[place * each : (place + 1) * each]
        draw_figure(module, folders[place % len(folders)], files, drawing["style"])
