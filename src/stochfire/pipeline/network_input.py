"""Read a configured network inside a job."""

from dataclasses import replace
from pathlib import Path

from stochfire.networks.load import load_raw
from stochfire.networks.raw import RawGraph
from stochfire.pipeline.fingerprints import Recipe, check_unchanged


def read_source(source: Recipe, name: str, location: str | None) -> RawGraph:
    """`location` is the file in which the download rule wrote where it left the network, if it ran."""
    values = source.values
    if location and (found := Path(Path(location).read_text(encoding="utf-8"))).exists():
        values = values | {"data_dir": found.parent}
    raw = load_raw(**values)
    check_unchanged(source.fingerprints)
    return replace(raw, name=name)
