from importlib import import_module

from stochfire._support.parquet import write_folder
from stochfire.pipeline.job import job

seed = snakemake.params.computing["seed"]
modules = [import_module(f"stochfire.{name}") for name in snakemake.params.computing["modules"]]
with job(snakemake) as say:
    for done, (module, folder) in enumerate(zip(modules, snakemake.output, strict=True)):
        say.progress(done / len(modules))
        write_folder(module.compute(seed), folder, {"seed": seed})
