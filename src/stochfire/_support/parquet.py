"""Parquet files that carry their format version and how they were made."""

import json
import platform
from collections.abc import Mapping
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pyarrow as pa
import pyarrow.parquet as pq

from stochfire._support.files import atomic_path
from stochfire.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 1
_KEY = b"stochfire"
_PACKAGES = ("stochfire", "numpy", "numba", "pandas", "pyarrow", "igraph", "scipy", "highspy", "snakemake")


@cache
def _versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {name: version(name) for name in _PACKAGES}


def write_parquet(table: Any, path: str | Path, metadata: Mapping[str, Any] | None = None) -> None:
    """Write an Arrow table or a DataFrame atomically, with `metadata` as JSON under the key `stochfire`."""
    if not isinstance(table, pa.Table):
        table = pa.Table.from_pandas(table, preserve_index=False)
    record = {**(metadata or {}), "format_version": FORMAT_VERSION, "versions": _versions()}
    with atomic_path(path) as partial, partial.open("wb") as file:
        pq.write_table(table.replace_schema_metadata({_KEY: json.dumps(record)}), file, compression="zstd")


def read_parquet(path: str | Path) -> tuple[pa.Table, dict[str, Any]]:
    """Read a file that `write_parquet` wrote: its rows and its metadata."""
    try:
        with Path(path).open("rb") as file:
            table = pq.ParquetFile(file).read(use_threads=False)
    except (OSError, pa.ArrowInvalid) as error:
        raise InputError(f"cannot read {path} as Parquet: {error}") from error
    stored = (table.schema.metadata or {}).get(_KEY)
    if stored is None:
        raise InputError(f"{path} was not written by stochfire: it has no format version")
    metadata = json.loads(stored)
    if metadata["format_version"] > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {metadata['format_version']}, and this stochfire reads "
            f"up to {FORMAT_VERSION}: upgrade stochfire"
        )
    return table.replace_schema_metadata(None), metadata


def read_frame(*paths: str | Path) -> "pd.DataFrame":
    """The rows of one file, or of several with the same columns."""
    tables = [read_parquet(path)[0] for path in paths]
    return pa.concat_tables(tables, promote_options="permissive").to_pandas(use_threads=False)


def write_folder(tables: Mapping[str, Any], folder: str | Path, metadata: Mapping[str, Any]) -> None:
    """Write a new folder with a file per table. It appears only when all are complete."""
    with atomic_path(folder) as partial:
        for name, table in tables.items():
            write_parquet(table, partial / f"{name}.parquet", metadata)


def read_folder(folder: str | Path) -> dict[str, "pd.DataFrame"]:
    return {path.stem: read_frame(path) for path in sorted(Path(folder).glob("*.parquet"))}
