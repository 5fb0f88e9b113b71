"""Read GML and Pajek with igraph, keeping it from changing any label, and the graph objects of libraries."""

import html
import math
import re
import tempfile
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from stochfire.errors import InputError
from stochfire.networks.network import check_size
from stochfire.networks.raw import RawGraph
from stochfire.networks.read.opening import TextFile
from stochfire.networks.read.recognise.formats import declared_labels

# A comment, or a key with a value that is not a list.
_GML_PAIR = re.compile(r'^[ \t]*#.*|\b([A-Za-z_]\w*)(\s+|(?="))("[^"]*"|[^\s\[\]"]+)', re.M)
_GML_GRAPH = re.compile(r"^graph\s*\[", re.M)
_PAJEK_VERTICES = re.compile(r"^[ \t]*\*vertices[ \t]+(\d+)", re.I | re.M)
_PAJEK_EDGES = re.compile(r"^[ \t]*(\*(?:edges|arcs|matrix)(?:list)?)\b.*", re.I | re.M)
_PAJEK_OTHER = re.compile(r"^[ \t]*\*(partition|vector|permutation|cluster|hierarchy)", re.I | re.M)
_ENTITY = re.compile(r"&(#\d+|#x[0-9a-fA-F]+|\w+);")

_IGNORED = "weights or other edge attributes ignored"


def read_gml(text: TextFile, label: str | None) -> RawGraph:
    numbers: dict[str, int] = {}

    def protect(match: re.Match[str]) -> str:
        """igraph reads 007 as 7, rounds long ids and refuses ids that are text."""
        key, gap, value = match.groups()
        if key is None:
            return ""
        bare = value.strip('"')
        if key in ("id", "source", "target"):
            return f"{key}{gap or ' '}{numbers.setdefault(bare, len(numbers))}"
        if key in ("label", "name", label):
            return f'{key}{gap}"{bare.replace("&", "&amp;")}"'
        return match[0]

    content = text.read()
    if len(_GML_GRAPH.findall(content)) > 1:
        raise InputError("the file holds several graphs: keep one")
    graph = _parse("GML", _GML_PAIR.sub(protect, content))
    originals = list(numbers)
    stored = graph.vs["id"] if "id" in graph.vs.attributes() else [""] * graph.vcount()
    if not all(map(attribute_text, stored)):
        raise InputError("a node has no id")
    ids = [_unescaped(originals[int(number)]) for number in stored]
    return _converted(graph, ids, label, ("label", "name"))


def read_pajek(text: TextFile, label: str | None) -> RawGraph:
    content = text.read()
    if len(re.findall(r"(?im)^[ \t]*\*network", content)) > 1:
        raise InputError("the file holds several networks: keep one")
    if other := _PAJEK_OTHER.search(content):
        content = content[: other.start()]
    vertices = _PAJEK_VERTICES.search(content)
    if vertices is None:
        raise InputError("a Pajek file needs a line such as *Vertices 10, and this one has none")
    check_size(int(vertices[1]), 0)
    if not _PAJEK_EDGES.search(content):
        raise InputError("the file is truncated: it has no *Edges or *Arcs")
    # igraph refuses the name of a relation after *Arcs, and takes the last section's word on directions.
    graph = _parse("Pajek", _PAJEK_EDGES.sub(r"\1", content) + "\n")
    if re.search(r"(?im)^[ \t]*\*arcs.*\s+\d", content) and not graph.is_directed():
        graph.to_directed("arbitrary")
    if "id" in graph.vs.attributes() and "name" not in graph.vs.attributes():  # Older versions of igraph.
        graph.vs["name"] = graph.vs["id"]
    return _converted(graph, [str(node + 1) for node in range(graph.vcount())], label, ("name",))


def _parse(kind: str, content: str) -> Any:
    import igraph

    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # About drawing attributes that it skips.
        path = Path(folder) / "graph"
        path.write_text(content, encoding="utf-8")
        try:
            return igraph.Graph.Read(str(path), format=kind.lower())
        except igraph.InternalError as error:
            reason = re.sub(r"^Error at \S+ | -- [^-]*$", "", str(error))
            if "unexpected end of line" in reason:  # igraph has counted that line end.
                reason = re.sub(r"(?<=line )\d+", lambda number: str(int(number[0]) - 1), reason)
            raise InputError(f"the file is truncated or is not valid {kind}: {reason}") from error


def _converted(graph: Any, ids: list[str], label: str | None, usual: tuple[str, ...]) -> RawGraph:
    for name in {*usual, label} & set(graph.vs.attributes()):
        graph.vs[name] = [_unescaped(attribute_text(value)) for value in graph.vs[name]]
    return igraph_graph(graph, label, ids, usual)


def _unescaped(text: str) -> str:
    return _ENTITY.sub(lambda match: html.unescape(match[0]), text)


def attribute_text(value: object) -> str:
    """A node attribute as a label, or "" if it is missing. igraph stores whole numbers as floats."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)


def igraph_graph(
    graph: Any,
    label: str | None,
    ids: Sequence[str] | None = None,
    usual: Sequence[str] = ("name", "_nx_name", "label"),
) -> RawGraph:
    """Nodes without a name are labelled by `ids`, or by their indices."""
    check_size(graph.vcount(), graph.ecount())
    attributes = {name: [attribute_text(value) for value in graph.vs[name]] for name in graph.vs.attributes()}
    attributes.pop("id", None)
    labels, notes = declared_labels(ids or [str(i) for i in range(graph.vcount())], attributes, label, usual)
    if graph.es.attributes():
        notes.append(_IGNORED)
    ends = np.array(graph.get_edgelist(), np.int32).reshape(-1, 2)
    return RawGraph(
        ends[:, 0],
        ends[:, 1],
        pa.array(labels, pa.large_string()),
        "igraph graph",
        tuple(notes),
        graph.is_directed(),
    )


def networkx_graph(graph: Any, label: str | None) -> RawGraph:
    """A node's label is `str(node)`."""
    check_size(len(graph), graph.number_of_edges())
    wanted = [label] if label else []
    attributes = {name: [attribute_text(value) for _, value in graph.nodes(data=name)] for name in wanted}
    labels, notes = declared_labels([str(node) for node in graph], attributes, label, ())
    if any(data for _, _, data in graph.edges(data=True)):
        notes.append(_IGNORED)
    position = {node: i for i, node in enumerate(graph)}
    ends = np.fromiter((position[node] for edge in graph.edges() for node in edge), np.int32)
    return RawGraph(
        ends[0::2],
        ends[1::2],
        pa.array(labels, pa.large_string()),
        "NetworkX graph",
        tuple(notes),
        graph.is_directed(),
    )
