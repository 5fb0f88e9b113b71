"""The arguments and options through which commands take a network and lists of nodes."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from stochfire.cli.output import notice
from stochfire.errors import InputError
from stochfire.networks.read.cells import clean_label
from stochfire.networks.read.options import DELIMITERS, SHAPES, split_commas
from stochfire.networks.read.recognise.formats import FORMATS

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from stochfire.networks.network import Network
    from stochfire.networks.raw import RawGraph

_Command = Callable[..., Any]

_NETWORK_OPTIONS = {
    "source": click.argument("source", metavar="NETWORK"),
    "columns": click.option(
        "--columns", metavar="A,B", help="An edge's two ends, or a node and its contacts: names or from 1."
    ),
    "header": click.option(
        "--header/--no-header", default=None, help="Whether the first row names the columns."
    ),
    "delimiter": click.option(
        "--delimiter", metavar="CHAR", help=f"Between columns: a character, {', '.join(DELIMITERS)}."
    ),
    "encoding": click.option("--encoding", metavar="NAME", help="The file's encoding, such as cp1252."),
    "format": click.option("--format", metavar="NAME", help=f"The file's format: {', '.join(FORMATS)}."),
    "label": click.option(
        "--label",
        metavar="NAME",
        help="The node attribute that holds the labels, or id.",
    ),
    "sheet": click.option("--sheet", metavar="NAME", help="A workbook's sheet, by name or from 1."),
    "shape": click.option("--shape", metavar="NAME", help=f"What a table holds: {', '.join(SHAPES)}."),
    "missing": click.option(
        "--missing", metavar="A,B", help="The labels that stand for nobody, such as NA. '' is none."
    ),
    "tie": click.option("--tie", metavar="COLUMN|none", help="The column in which 0 means no edge."),
    "two_mode": click.option(
        "--two-mode/--one-mode", default=None, help="Whether sources and targets are two kinds of nodes."
    ),
    "weight": click.option(
        "--weight",
        metavar="COLUMN|rows",
        help="The edges' weights: a column or attribute, or a count of rows.",
    ),
    "edge_p": click.option(
        "--edge-p", metavar="COLUMN", help="The column or attribute with each edge's own chance of infection."
    ),
    "directed": click.option(
        "--directed/--undirected", default=None, help="Whether edges point from source to target."
    ),
    "sha256": click.option("--sha256", metavar="HEX", help="The file's checksum. A URL needs one."),
}

_NODE_LIST_OPTIONS = {
    "list_column": click.option(
        "--list-column", metavar="A", help="The column of labels in the node files, by name or from 1."
    ),
    "list_header": click.option(
        "--list-header/--no-list-header", default=None, help="Whether the node files start with a header."
    ),
    "list_encoding": click.option("--list-encoding", metavar="NAME", help="The node files' encoding."),
    "list_sheet": click.option(
        "--list-sheet", metavar="NAME", help="The sheet of node files that are workbooks."
    ),
}


@dataclass(frozen=True)
class NetworkLoader:
    """The network on the command line, not yet read, so that a command can check its other options first."""

    source: str
    options: dict[str, Any]

    def __call__(self) -> Network:
        """Read the network, and say what was done to the input."""
        return self.simplify(self.raw())

    def raw(self) -> RawGraph:
        """Read the graph with its directions, loops and duplicates."""
        from stochfire.networks.load import load_raw

        return load_raw(self.source, **self.options)

    def simplify(self, raw: RawGraph) -> Network:
        """Reduce what `raw()` returned to a network, and say what was done to the input."""
        from stochfire.networks.raw import simplify

        network = simplify(raw)
        notice(network.describe())
        return network


def network_options(command: _Command) -> _Command:
    """Add NETWORK and the options that describe it. The command gets `load`, a `NetworkLoader`."""
    return _bundle(command, _NETWORK_OPTIONS, "load", lambda source, **rest: NetworkLoader(source, rest))


def node_list_options(command: _Command) -> _Command:
    """Add the options that describe files of nodes. The command gets `read_nodes(path, network)`."""
    return _bundle(command, _NODE_LIST_OPTIONS, "read_nodes", NodeListReader)


@dataclass(frozen=True)
class NodeListReader:
    """Reads a file of labels as the command line describes it, and returns the nodes' indices."""

    list_column: str | None
    list_header: bool | None
    list_encoding: str | None
    list_sheet: str | None = None

    def __call__(self, path: str | Path, network: Network) -> NDArray[np.int32]:
        from stochfire.networks.read.files import read_node_list

        return read_node_list(
            path,
            network,
            column=self.list_column,
            header=self.list_header,
            encoding=self.list_encoding,
            sheet=self.list_sheet,
        )


def parse_labels(text: str) -> list[str]:
    """The labels in `A,B`. One that holds a comma is quoted as in a CSV file: `"Smith, J",B`."""
    labels = [label for label in map(clean_label, split_commas(text)) if label]
    if text.strip() and not labels:
        raise InputError(f"{text!r} holds no label")
    return labels


def _bundle(command: _Command, options: dict[str, Any], name: str, build: Callable[..., Any]) -> _Command:
    """Add `options` to a command, which gets one argument, built from their values, in their place."""

    @wraps(command)
    def bundled(*args: Any, **values: Any) -> Any:
        values[name] = build(**{key: values.pop(key) for key in options})
        return command(*args, **values)

    for option in reversed(options.values()):
        bundled = option(bundled)
    return bundled
