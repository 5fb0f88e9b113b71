"""Read GraphML.

igraph's reader rounds long integer attributes and skips nested graphs, so this one uses the XML parser.
"""

import re
from array import array
from collections import defaultdict
from xml.parsers import expat

import numpy as np
import pyarrow as pa

from stochfire.errors import InputError
from stochfire.networks.network import check_size
from stochfire.networks.raw import RawGraph
from stochfire.networks.read.cells import clean_label
from stochfire.networks.read.opening import TextFile
from stochfire.networks.read.recognise.formats import declared_labels


def read_graphml(text: TextFile, label: str | None) -> RawGraph:
    document = _Document()
    try:
        for line, block in text.blocks():
            # Nothing may precede the XML declaration, but blank lines often do.
            document.parser.Parse(re.sub(r"^(\s*)<\?xml[^>]*>", r"\1", block) if line == 1 else block)
            check_size(len(document.positions), len(document.ends) // 2)
        document.parser.Parse("", True)
    except expat.ExpatError as error:
        raise InputError(f"the file is truncated or is not valid XML: {error}") from error
    for node, line in document.undeclared.items():
        raise InputError(f"line {line} has an edge to {node!r}, which is not a node")

    ids = list(document.positions)
    attributes = {
        name: [values.get(node, "") for node in ids] for name, values in document.attributes.items()
    }
    # igraph and yEd make up the ids n0, n1, ..., and keep the user's labels in an attribute.
    made_up = all(re.fullmatch(r"n\d+(::n\d+)*", node) for node in ids)
    labels, notes = declared_labels(ids, attributes, label, ("name", "label", "Label") if made_up else ())
    if document.weighted:
        notes.append("weights or other edge attributes ignored")
    ends = np.asarray(document.ends)
    return RawGraph(
        ends[0::2],
        ends[1::2],
        pa.array(labels, pa.large_string()),
        notes=tuple(notes),
        directed=document.directed,
    )


class _Document:
    """Collects nodes and edges as the parser meets them."""

    def __init__(self) -> None:
        self.positions: dict[str, int] = {}
        self.undeclared: dict[str, int] = {}
        self.attributes: dict[str, dict[str, str]] = defaultdict(dict)
        self.ends = array("i")
        self.directed = self.weighted = False
        self._key_names: dict[str, str] = {}
        self._open: list[tuple[str, dict[str, str]]] = []
        self._graphs = 0
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = lambda _: self._open.pop()
        self.parser.CharacterDataHandler = self._text

    def _start(self, name: str, values: dict[str, str]) -> None:
        tag, parent = name.rpartition(":")[2], self._open[-1][0] if self._open else None
        self._open.append((tag, values))
        if parent is None and tag != "graphml":
            raise InputError(f"this is XML, but not GraphML: it starts with <{name}>")
        if tag == "key":
            self._key_names[values.get("id", "")] = values.get("attr.name", values.get("id", ""))
        elif tag == "graph":
            self._graphs += parent == "graphml"
            if self._graphs > 1:
                raise self._error("starts a second graph: keep one in the file")
            self.directed |= values.get("edgedefault") == "directed"
        elif tag == "hyperedge":
            raise self._error("has a hyperedge: write its pairs as edges")
        elif tag == "node" and parent == "graph":
            node = self._id(values, "id")
            if node in self.positions and self.undeclared.pop(node, None) is None:
                raise self._error(f"declares the node {node!r} again")
            self.positions.setdefault(node, len(self.positions))
        elif tag == "edge" and parent == "graph":
            self.directed |= values.get("directed") == "true"
            for node in (self._id(values, "source"), self._id(values, "target")):
                if node not in self.positions:
                    self.undeclared[node] = self.parser.CurrentLineNumber
                self.ends.append(self.positions.setdefault(node, len(self.positions)))
        elif tag == "data" and parent == "edge":
            self.weighted = True

    def _text(self, text: str) -> None:
        tag, values = self._open[-1]
        if tag == "NodeLabel":  # yEd
            name = "label"
        elif tag == "data" and self._open[-2][0] == "node":
            name = self._key_names.get(values.get("key", ""), values.get("key", ""))
        else:
            return
        for outer, node_values in reversed(self._open):
            if outer == "node":
                node = self._id(node_values, "id")
                self.attributes[name][node] = (self.attributes[name].get(node, "") + text).lstrip()
                return

    def _id(self, values: dict[str, str], name: str) -> str:
        if not (node := clean_label(values.get(name, ""))):
            raise self._error(f"has an element with no {name}")
        return node

    def _error(self, problem: str) -> InputError:
        return InputError(f"line {self.parser.CurrentLineNumber} {problem}")
