"""The file of initial sets: a row per sample."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from stochfire._support.parquet import write_parquet
from stochfire.networks.network import Network


def save_initial_sets(
    network: Network, sets: Sequence[NDArray[np.int32]], path: str | Path, settings: Mapping[str, Any]
) -> None:
    """Store each set as the nodes' rows in the network's file and as their labels."""
    nodes = pa.array([np.unique(members) for members in sets], pa.large_list(pa.int32()))
    labels = pa.LargeListArray.from_arrays(nodes.offsets, network.label_array.take(nodes.values))
    table = pa.table({"sample": np.arange(len(sets), dtype=np.int32), "nodes": nodes, "labels": labels})
    write_parquet(table, path, {**settings, "network_checksum": network.checksum})
