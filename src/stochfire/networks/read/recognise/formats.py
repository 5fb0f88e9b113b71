"""The registry of formats, and the choice among them. The command line imports this, so it stays light."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from stochfire.errors import InputError
from stochfire.networks.read.cells import clean_label
from stochfire.networks.read.opening import Content, first_bytes


@dataclass(frozen=True)
class Format:
    title: str
    parser: str
    """The module in `parse`, and its function."""
    options: tuple[str, ...]
    """The reading options that apply."""
    opening: str = "$^"
    """Matches the start of the text, below any comments."""
    suffix: str | None = None


_TABLE = ("encoding", "columns", "header", "delimiter", "weight", "edge_p")
_GRAPH = ("encoding", "label")
FORMATS = {
    "edgelist": Format("an edge list", "tables.parse_table", _TABLE),
    "mtx": Format("a Matrix Market file", "matrices.read_matrix_market", ("encoding",), suffix=".mtx"),
    "graphml": Format(
        "a GraphML file",
        "graphml.read_graphml",
        _GRAPH,
        r"<(\?xml|!--|!DOCTYPE|(\w+:)?graphml\b|gexf\b)",
        ".graphml",
    ),
    "gml": Format(
        "a GML file",
        "igraph_formats.read_gml",
        _GRAPH,
        r"""(\w+\s+("[^"]*"|[\d.]+)\s+){0,9}graph\s*\[""",
        ".gml",
    ),
    "pajek": Format("a Pajek file", "igraph_formats.read_pajek", _GRAPH, r"\*(vertices\s+\d|network\b)"),
    "parquet": Format("a Parquet file", "tables.read_parquet_edges", ("columns",), suffix=".parquet"),
}


def recognise_format(content: Content, stated: str | None) -> str:
    """The content decides. The file's name counts only where the content has no mark."""
    # A Parquet page header follows the mark, which keeps a list of genes that starts with PAR1 apart.
    if stated == "parquet" or re.match(rb"PAR1[\x00-\x08\x15\x19]", first_bytes(content.stream, 5)):
        return "parquet"
    lines = [line.strip() for line in content.text.head if line.strip()]
    if not lines and len(content.text.head) < 1000:
        raise InputError("the file is empty")
    if stated or (lines and re.match(r"%+ *MatrixMarket", lines[0], re.I)):
        return stated or "mtx"
    start = "\n".join(line for line in lines[:1000] if not line.startswith(("%", "#")))
    if re.match(r"""\{\s*"[^"]*"\s*:|\[\s*[\[{]""", start):
        raise InputError("this is JSON, which is not read: save the network as an edge list or GraphML")
    marked = [name for name, kind in FORMATS.items() if re.match(kind.opening, start or " ", re.I)]
    named = [name for name, kind in FORMATS.items() if kind.suffix == Path(content.name).suffix.lower()]
    if not marked and named == ["parquet"]:
        raise InputError("this is not a Parquet file, despite its name: give its format with --format")
    return [*marked, *named, "edgelist"][0]


def declared_labels(
    ids: Sequence[str], attributes: Mapping[str, Sequence[str]], label: str | None, usual: Sequence[str]
) -> tuple[list[str], list[str]]:
    """The labels of nodes that have ids and attributes, and a note on the choice.

    They come from the attribute `label`, or else from the first of the `usual` ones. A node without a
    value keeps its id. Nodes are never merged: if a usual attribute repeats a value, the ids are used.
    """
    present = [name for name, values in attributes.items() if any(values)]
    if label not in (None, "id", *present):
        raise InputError(f"--label: the nodes have no {label!r}; choose from {', '.join(['id', *present])}")
    chosen = label or next((name for name in usual if name in present), "id")
    labels, notes = list(ids), []
    if chosen != "id":
        named = [clean_label(value) or node for value, node in zip(attributes[chosen], ids, strict=True)]
        if (repeated := _repeated(named)) is None:
            return named, []
        if label:
            raise InputError(
                f"--label: several nodes have the {label} {repeated!r}; --label id uses their ids"
            )
        notes = [f"ids used as labels, because several nodes have the {chosen} {repeated!r}"]
    elif label is None and (
        other := next((name for name in present if name.lower() in ("label", "name")), None)
    ):
        notes = [f"ids used as labels (--label {other} uses that attribute)"]
    if (repeated := _repeated(labels)) is not None:
        raise InputError(f"several nodes have the id {repeated!r}")
    return labels, notes


def _repeated(labels: Sequence[str]) -> str | None:
    return Counter(labels).most_common(1)[0][0] if len(set(labels)) < len(labels) else None
