"""Keep a network as Parquet, so that each job of the workflow opens it in milliseconds."""

from pathlib import Path

import numpy as np
import pyarrow as pa

from stochfire._support.parquet import read_parquet, write_parquet
from stochfire.errors import InputError
from stochfire.networks.network import Network


def save_network(network: Network, path: str | Path) -> None:
    """A row per node: its label, the row numbers of its neighbours, and any values of the arcs to them."""
    arcs = {"neighbours": network.indices, "weights": network.weights, "chances": network.chances}
    columns = {"label": network.label_array} | {
        name: pa.LargeListArray.from_arrays(network.indptr, values)
        for name, values in arcs.items()
        if values is not None
    }
    metadata = {"network": network.name, "network_checksum": network.checksum, "notes": network.notes}
    write_parquet(pa.table(columns), path, metadata | {"directed": network.directed})


def open_network(path: str | Path) -> Network:
    table, metadata = read_parquet(path)
    labels, neighbours = (table[name].combine_chunks() for name in ("label", "neighbours"))
    indptr, indices = (np.asarray(array) for array in (neighbours.offsets, neighbours.values))
    weights, chances = (
        np.asarray(table[name].combine_chunks().values) if name in table.column_names else None
        for name in ("weights", "chances")
    )
    name, notes, directed = metadata["network"], tuple(metadata["notes"]), metadata.get("directed", False)
    network = Network(indptr, indices, labels, name, notes, directed, weights, chances)
    if network.checksum != metadata["network_checksum"]:
        raise InputError(f"{path} is damaged: its edges do not match its checksum")
    return network
