"""Copy figures and tables to a folder that is kept, with what it takes to check and to redraw them."""

import json
import shutil
from collections.abc import Mapping, Sequence
from itertools import groupby
from pathlib import Path

from stochfire._support.files import copy_into, write_text
from stochfire._support.parquet import parquet_reader
from stochfire.errors import InputError
from stochfire.pipeline.drawing import INDEX, remove_other_formats
from stochfire.pipeline.job import remove_partial
from stochfire.pipeline.published import SUMMARY, Published, by_arm, digests_of, summary_digest
from stochfire.pipeline.verification import summary_differences
from stochfire.runs.chunks import Chunks


def publish(
    source: str,
    target: str,
    files: Sequence[str],
    figures: Mapping[str, Sequence[str]],
    constant_rule: str | None = None,
) -> None:
    """`figures` gives each one's module and folder of tables. With `constant_rule`, `source` holds runs."""
    origin, folder = Path(source), Path(target)
    runs = Chunks([origin / "steps.parquet"]) if constant_rule else None
    if runs and (wrong := list(summary_differences(runs.summary, runs.settings, origin / SUMMARY))):
        raise InputError(f"nothing was published: {'; '.join(wrong)}")
    copies = [folder / Path(file).relative_to(origin) for file in files]
    remove_partial([*copies, *(folder / name for name in Published.FILES)])
    copy_into(folder, files, origin)
    for _, formats in groupby(sorted(copies), lambda file: file.with_suffix("")):
        remove_other_formats(list(formats))
    _copy_tables(figures, folder / INDEX)
    if runs and constant_rule:
        with parquet_reader(origin / "steps.parquet") as (_, metadata):
            versions = metadata["versions"]
        digests, settings = digests_of(runs.settings, runs.pieces()), by_arm(runs.settings)
        Published(folder, digests, settings, constant_rule, summary_digest(folder), versions).save()


def _copy_tables(figures: Mapping[str, Sequence[str]], index: Path) -> None:
    if index.parent.exists():
        shutil.rmtree(index.parent)
    names: dict[str, str] = {}
    for figure, (_, tables) in figures.items():
        if tables not in names:
            names[tables] = figure if Path(tables).name == "plotted" else Path(tables).name
            copy_into(index.parent / names[tables], Path(tables).glob("*.parquet"), Path(tables))
    listed = {figure: [module, names[tables]] for figure, (module, tables) in figures.items()}
    # Written last, so that tables which are incomplete are never drawn.
    write_text(index, json.dumps(listed, indent=2) + "\n")
