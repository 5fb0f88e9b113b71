"""Read a configured network inside a job."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from stochfire.networks.load import load_raw
from stochfire.networks.raw import RawGraph


def read_source(reading: Mapping[str, Any], location: str | None, data_dir: str | None) -> RawGraph:
    """`location` is the file in which the download rule wrote where it left the network, if it ran."""
    if location and (found := Path(Path(location).read_text(encoding="utf-8"))).exists():
        return load_raw(**reading, data_dir=found.parent)
    return load_raw(**reading, data_dir=data_dir)
