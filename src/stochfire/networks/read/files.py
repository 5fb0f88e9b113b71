"""Read a network file of any format."""

import re
from dataclasses import replace
from pathlib import Path
from typing import IO

from stochfire.errors import InputError
from stochfire.networks.raw import RawGraph
from stochfire.networks.read.containers import first_bytes, open_content
from stochfire.networks.read.edge_lists import read_edge_list
from stochfire.networks.read.frames import read_parquet_edges
from stochfire.networks.read.graphml import read_graphml
from stochfire.networks.read.igraph_formats import read_gml, read_pajek
from stochfire.networks.read.matrices import read_matrix_market
from stochfire.networks.read.options import ReadOptions
from stochfire.networks.read.text import TextFile

_UNSPECIFIED = ReadOptions()
# Matched at the first line that is not blank or a comment.
_OPENINGS = {
    "graphml": r"<(\?xml|!--|!DOCTYPE|(\w+:)?graphml\b|gexf\b)",
    "pajek": r"\*(vertices\s+\d|network\b)",
    "gml": r"""(\w+\s+("[^"]*"|[\d.]+)\s+){0,9}graph\s*\[""",
    "json": r"""\{\s*"[^"]*"\s*:|\[\s*[\[{]""",
}
_SUFFIXES = {".mtx": "mtx", ".graphml": "graphml", ".gml": "gml", ".parquet": "parquet"}
_READERS_WITH_LABELS = {"graphml": read_graphml, "gml": read_gml, "pajek": read_pajek}


def read_graph(path: str | Path, options: ReadOptions = _UNSPECIFIED) -> RawGraph:
    """Read a network file, keeping its directions, loops and duplicates."""
    with open_content(path) as (stream, name):
        graph = _read(stream, _SUFFIXES.get(Path(name).suffix.lower()), options)
        if not len(graph.labels):
            raise InputError("the network has no nodes")
    return replace(graph, name=Path(path).name)


def _read(stream: IO[bytes], by_suffix: str | None, options: ReadOptions) -> RawGraph:
    # A Parquet page header follows the mark, which keeps a list of genes that starts with PAR1 apart.
    if options.format == "parquet" or re.match(rb"PAR1[\x00-\x08\x15\x19]", first_bytes(stream, 5)):
        options.allow_only("a Parquet file", "format", "columns")
        return read_parquet_edges(stream, options)
    text = TextFile(stream, options.encoding)
    if not first_bytes(stream, 1) or (len(text.head) < 1000 and not "".join(text.head).strip()):
        raise InputError("the file is empty")
    kind = options.format or _format_of(text.head) or by_suffix or "edgelist"
    if kind == "json":
        raise InputError("this is JSON, which is not read: save the network as an edge list or GraphML")
    if kind == "parquet":
        raise InputError("this is not a Parquet file, despite its name: give its format with --format")
    if kind == "edgelist":
        options.allow_only(
            "an edge list", "format", "encoding", "columns", "header", "delimiter", "weight", "edge_p"
        )
        graph = read_edge_list(text, options)
    elif kind == "mtx":
        options.allow_only("a Matrix Market file", "format", "encoding")
        graph = read_matrix_market(text)
    else:
        options.allow_only(f"the format {kind}", "format", "encoding", "label")
        graph = _READERS_WITH_LABELS[kind](text, options.label)
    return replace(graph, notes=(*text.notes, *graph.notes))


def _format_of(head: list[str]) -> str | None:
    lines = [line.strip() for line in head if line.strip()]
    if lines and re.match(r"%+ *MatrixMarket", lines[0], re.I):
        return "mtx"
    start = "\n".join(line for line in lines[:1000] if not line.startswith(("%", "#")))
    return next((kind for kind, opening in _OPENINGS.items() if re.match(opening, start, re.I)), None)
