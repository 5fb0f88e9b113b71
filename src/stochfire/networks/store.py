"""Keep a network as Parquet, so that each job of the workflow opens it in milliseconds."""

from pathlib import Path

import numpy as np
import pyarrow as pa

from stochfire._support.parquet import read_parquet, write_parquet
from stochfire.errors import InputError
from stochfire.networks.network import Network


def save_network(network: Network, path: str | Path) -> None:
    """A row per node: its label, and the row numbers of its neighbours."""
    neighbours = pa.LargeListArray.from_arrays(network.indptr, network.indices)
    metadata = {"network": network.name, "network_checksum": network.checksum, "notes": network.notes}
    write_parquet(pa.table({"label": network.label_array, "neighbours": neighbours}), path, metadata)


def open_network(path: str | Path) -> Network:
    table, metadata = read_parquet(path)
    labels, neighbours = (table[name].combine_chunks() for name in ("label", "neighbours"))
    indptr, indices = (np.asarray(array) for array in (neighbours.offsets, neighbours.values))
    network = Network(indptr, indices, labels, metadata["network"], tuple(metadata["notes"]))
    if network.checksum != metadata["network_checksum"]:
        raise InputError(f"{path} is damaged: its edges do not match its checksum")
    return network
