"""One door for every source of a network: a file, a data set's name, a URL or an object."""

import hashlib
import logging
import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from stochfire.errors import InputError
from stochfire.networks.catalog import DATASETS
from stochfire.networks.fetch import fetch_dataset, fetch_url
from stochfire.networks.generate import demo_graph
from stochfire.networks.network import Network
from stochfire.networks.raw import RawGraph, simplify
from stochfire.networks.read.files import read_graph
from stochfire.networks.read.options import Column, ReadOptions, flag
from stochfire.networks.read.parse.igraph_formats import igraph_graph, networkx_graph
from stochfire.networks.read.parse.matrices import matrix_graph
from stochfire.networks.read.parse.tables import frame_graph


def load_network(
    source: Any,
    *,
    columns: Sequence[Column] | str | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    format: str | None = None,
    label: str | None = None,
    weight: Column | None = None,
    edge_p: Column | None = None,
    directed: bool | None = None,
    sha256: str | None = None,
    data_dir: str | Path | None = None,
) -> Network:
    """Load a network as a simple undirected graph. Its `notes` say what was done to the input.

    Args:
        source: A path; "enron", "eu" or "demo"; an http(s) URL; a `Network`; an igraph or NetworkX
            graph; a SciPy sparse matrix; or a DataFrame of edges.
        columns: The two columns that hold an edge's ends, by name or by position from 1.
        header: Whether a row of column names comes first.
        delimiter: The character between columns, or "tab", "comma", "semicolon", "pipe" or "space".
        encoding: The text encoding, such as "cp1252".
        format: "edgelist", "mtx", "graphml", "gml", "pajek" or "parquet".
        label: The node attribute that holds the labels, or "id".
        sha256: The file's checksum. A URL needs one.
        data_dir: A folder that is searched before any download.

    What is left out is worked out from the source. Where that would be a guess, `InputError` names
    the option to give.
    """
    options = ReadOptions(format, columns, header, encoding, delimiter, label, weight, edge_p, directed)
    if isinstance(source, Network):
        _refuse_changes(source, options, sha256)
        return source
    network = simplify(load_raw(source, sha256=sha256, data_dir=data_dir, **vars(options)))
    if network.notes:
        logging.getLogger("stochfire").warning("%s", network.describe())
    return network


def _refuse_changes(network: Network, options: ReadOptions, sha256: str | None) -> None:
    for name, value in {**vars(options), "sha256": sha256}.items():
        if value is not None and (name, value) != ("directed", network.directed):
            raise InputError(f"{flag(name)} does not apply to a Network: give it when loading the source")


def load_raw(
    source: Any, *, sha256: str | None = None, data_dir: str | Path | None = None, **reading: Any
) -> RawGraph:
    """Like `load_network`, but keep directions, loops and duplicates."""
    options = ReadOptions(**reading)
    graph = _source_graph(source, options, sha256, data_dir)
    if options.weight == "rows":
        graph = replace(graph, values=np.ones(len(graph.sources)))
    return replace(graph, are_chances=options.edge_p is not None, keep_directions=bool(options.directed))


def _source_graph(
    source: Any, options: ReadOptions, sha256: str | None, data_dir: str | Path | None
) -> RawGraph:
    if isinstance(source, str) and source.lower().startswith(("http://", "https://")):
        if sha256 is None:
            raise InputError(f"{source} needs a checksum, so that results can be repeated: give --sha256")
        return read_graph(fetch_url(source, sha256, data_dir), options)
    named = isinstance(source, str) and (source == "demo" or source in DATASETS)
    if isinstance(source, str | os.PathLike) and not named:
        return read_graph(_checked_path(source, sha256), options)
    if sha256 is not None:
        raise InputError("--sha256 applies only to a file or a URL")
    if not named:
        return _object_graph(source, options)
    options.allow_only(f"the built-in network {source}; for a file of that name, write ./{source}")
    if source == "demo":
        return replace(demo_graph(), directed=False)
    return replace(read_graph(fetch_dataset(source, data_dir), options), name=source)


def _checked_path(source: str | os.PathLike[str], sha256: str | None) -> Path:
    path = Path(source).expanduser()
    if not str(source) or not os.path.exists(path):  # noqa: PTH110 - Path.exists raises on a name too long.
        raise InputError(
            f"there is no file {str(source)!r}: a network is a file, an http(s) URL, "
            f"{', '.join(DATASETS)} or demo"
        )
    if sha256 is not None:
        with path.open("rb") as file:
            found = hashlib.file_digest(file, "sha256").hexdigest()
        if found != str(sha256).lower():
            raise InputError(f"{path} has the SHA-256 checksum {found}, not {sha256}")
    return path


def _object_graph(source: Any, options: ReadOptions) -> RawGraph:
    # Telling objects by their package spares importing the libraries that the caller does not use.
    classes = {(kind.__module__.partition(".")[0], kind.__name__) for kind in type(source).__mro__}
    if ("pandas", "DataFrame") in classes:
        options.allow_only("a DataFrame", "columns")
        graph = frame_graph(source, options)
    elif ("igraph", "Graph") in classes:
        options.allow_only("an igraph graph", "label")
        graph = igraph_graph(source, options.label)
    elif ("networkx", "Graph") in classes:
        options.allow_only("a NetworkX graph", "label")
        graph = networkx_graph(source, options.label)
    elif hasattr(source, "tocoo"):
        options.allow_only("a matrix")
        graph = matrix_graph(source)
    elif isinstance(source, Network):
        options.allow_only("a Network")
        edges = source.edge_array()
        graph = RawGraph(edges[:, 0], edges[:, 1], source.label_array, source.name, source.notes, False)
    else:
        raise InputError(
            f"cannot load a network from an object of type {type(source).__name__}: give a path, an igraph "
            "or NetworkX graph, a SciPy sparse matrix, or a pandas DataFrame with one edge a row"
        )
    if not len(graph.labels):
        raise InputError("the network has no nodes")
    return graph
