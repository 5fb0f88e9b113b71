"""Join the histories that the chunks of an experiment have recorded."""

import json
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from stochfire._support.parquet import parquet_reader, parquet_writer, read_frame, write_parquet
from stochfire.runs.aggregate import named
from stochfire.runs.arms import Record, arms_of, varying
from stochfire.runs.folder import labelled
from stochfire.runs.history import CHANCES, ROWS
from stochfire.runs.schema import ARM, HISTORY, with_settings

_SHARES = ["infection_chance", "dose_chance"]


def join_histories(sources: Sequence[str], settings: Sequence[Record], folder: Path) -> None:
    """`sources` are the chunks' folders, in the order of arms and samples."""
    arms = arms_of(settings)
    schema = with_settings(HISTORY, varying(arms))
    positions = {_identity(record): position for position, record in enumerate(settings)}
    counts: dict[int, pd.DataFrame] = {}
    with (folder / ROWS).open("wb") as file, parquet_writer(file, schema, {"settings": settings}) as writer:
        for source in map(Path, sources):
            with parquet_reader(source / ROWS) as (reader, metadata):
                (record,) = metadata["settings"]
                for group in range(reader.num_row_groups):
                    rows = reader.read_row_group(group, use_threads=False)
                    writer.write_table(labelled({name: rows[name] for name in HISTORY.names}, record, schema))
            arm, own = positions[_identity(record)], read_frame(source / CHANCES)[["label", *_SHARES]]
            # Back to whole numbers of runs, so that the result does not depend on the chunks.
            own[_SHARES] = (own[_SHARES] * _runs(record)).round()
            own[_SHARES] += counts[arm][_SHARES] if arm in counts else 0
            counts[arm] = own
    for arm, own in counts.items():
        own[_SHARES] /= _runs(settings[arm])
    names = arms[[*ARM, *varying(arms)]]
    chances = pd.concat((named(names.take([arm]), own) for arm, own in counts.items()), ignore_index=True)
    write_parquet(chances, folder / CHANCES, {"settings": settings})


def _identity(record: Record) -> str:
    return json.dumps({**record, "samples": 0}, sort_keys=True)


def _runs(record: Record) -> int:
    return record["samples"] * record["runs_per_sample"]
