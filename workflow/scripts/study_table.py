from importlib import import_module
from pathlib import Path

from stochfire._support.parquet import read_folder
from stochfire.pipeline.job import job
from stochfire.plotting.tables import write_table
from stochfire.study.tables import LEGEND, readable

with job(snakemake):
    tables = read_folder(snakemake.input[0])
    for question in snakemake.params.questions:
        for name, caption in import_module(f"stochfire.study.{question}").TABLES.items():
            csv, *typeset = (file for file in snakemake.output if Path(file).stem == name)
            write_table(tables[name], [csv], caption)
            write_table(readable(tables[name]), typeset, caption + LEGEND)
