from importlib import import_module
from pathlib import Path

from stochfire._support.parquet import read_folder
from stochfire.pipeline.job import job
from stochfire.plotting.style import in_style, save_figure

names = snakemake.params.get("modules") or [snakemake.params.module]
modules = list(map(import_module, names))
with job(snakemake), in_style(snakemake.params.get("style", {}).get("source")):
    for place, module in enumerate(modules):
        # A folder of tables for each figure, or one for all.
        tables = read_folder(snakemake.input[place % len(snakemake.input)])
        name = module.__name__.rpartition(".")[2]
        save_figure(module.draw(tables), [file for file in snakemake.output if Path(file).stem == name])
