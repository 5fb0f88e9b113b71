"""Read UCINET's DL files of one relation: full matrices, edge lists and node lists."""

import re
from array import array
from collections.abc import Iterator
from dataclasses import replace

import pyarrow as pa

from stochfire.errors import InputError
from stochfire.networks.raw import RawGraph
from stochfire.networks.read.build import TEXT, check_declared, numbered_graph, once_each_way
from stochfire.networks.read.cells import ZERO, clean_label, declared_count, is_count
from stochfire.networks.read.opening import Content
from stochfire.networks.read.options import ReadOptions

_CELL = re.compile(r'"([^"\n]*)"|([^\s,"]+)')
_SECTION = re.compile(r"(?i)\b((?:(?:row|col|column|level|matrix) )?labels|data)[ \t]*:")
_Rows = list[tuple[int, list[str]]]


def read_dl(content: Content, options: ReadOptions) -> RawGraph:
    text = content.text.read()
    if (data := re.search(r"(?i)\bdata[ \t]*:", text)) is None:
        raise InputError("the file is truncated: it has no data: line")
    top, embedded = re.subn(r"(?i)\b(\w+ )??labels\s*=?\s*embedded:?", " ", text[: data.start()])
    keywords, *parts = _SECTION.split(top)
    sections = {name.lower(): _cells(body) for name, body in zip(parts[::2], parts[1::2], strict=True)}
    sizes = {key: declared_count(n) for key, n in re.findall(r"\b(n[rcm]?)[\s=]+(\d+)", keywords.lower())}
    form = stated[1].lower() if (stated := re.search(r"(?i)\bformat[\s=]+(\w+)", top)) else "fullmatrix"
    partly = (
        re.search(r"(?i)\b(row|col|column) labels\s*=?\s*embedded", text[: data.start()]) and embedded < 2
    )
    if form not in ("fullmatrix", "fm", "edgelist1", "el1", "nodelist1", "nl1") or "n" not in sizes or partly:
        raise InputError(
            "this UCINET DL file is not read: only one-mode data as fullmatrix, edgelist1 or nodelist1 is. "
            "Export it as an edge list"
        )
    if sizes.get("nm", 1) > 1:
        raise InputError(f"this UCINET DL file holds {sizes['nm']} relations: export the one that is meant")
    first_line, nodes = text.count("\n", 0, data.end()) + 1, sizes["n"]
    lines = enumerate(text[data.end() :].split("\n"), first_line)
    rows = [(number, cells) for number, line in lines if (cells := _cells(line))]
    check_declared(nodes, sum(len(cells) for _, cells in rows))

    labels = sections.get("labels") or sections.get("row labels") or []
    known = {label: i for i, label in enumerate(labels, 1)}
    if len(known) < len(labels):
        raise InputError("several nodes have the same label")
    ends, places, weights = array("q"), array("q"), []
    matrix = form.startswith("f")
    diagonal = not re.search(r"(?i)diagonal[\s=]+absent", top)
    entries = (
        _matrix(rows, nodes, diagonal, bool(embedded), known) if matrix else _lists(rows, form[0] == "e")
    )
    for number, source, target, weight in entries:
        for cell in (source, target):
            if not embedded and not is_count(cell):
                raise InputError(f"line {number}: {cell[:40]!r} is not the number of a node")
            ends.append(known.setdefault(cell, len(known) + 1) if embedded else int(cell))
        places.append(number)
        weights.append(weight)
    if embedded and not matrix:
        for _, cells in rows:
            known.setdefault(cells[0], len(known) + 1)
    graph = numbered_graph(nodes, ends, places, weights, None, options)
    if known:
        if len(known) > nodes or (len(known) < nodes and not embedded):
            raise InputError(f"the file declares {nodes:,} nodes, and has {len(known):,} labels")
        graph = replace(graph, labels=pa.array(list(known), TEXT))
        if len(known) < nodes:
            graph = graph.noting(
                f"{nodes - len(known):,} of the declared nodes left out, as they have no label"
            )
    return once_each_way(graph, options) if matrix else graph


def _cells(text: str) -> list[str]:
    return [cell for quoted, bare in _CELL.findall(text) if (cell := clean_label(quoted or bare))]


def _lists(rows: _Rows, are_edges: bool) -> Iterator[tuple[int, str, str, str]]:
    for number, (source, *rest) in rows:
        for target in rest[:1] if are_edges else rest:
            yield number, source, target, "".join(rest[1:2]) if are_edges else ""


def _matrix(
    rows: _Rows, nodes: int, diagonal: bool, embedded: bool, known: dict[str, int]
) -> Iterator[tuple[int, str, str, str]]:
    """The entries that are not 0. A row of the matrix may run over several lines."""
    cells = [(number, cell) for number, row in rows for cell in row]
    width = nodes - (not diagonal) + embedded
    if len(cells) != (expected := nodes * (width + embedded)):
        raise InputError(
            f"the file is truncated or damaged: its matrix has {len(cells):,} of {expected:,} cells"
        )
    names = [cell for _, cell in cells[:nodes]] if embedded else [str(i + 1) for i in range(nodes)]
    for name in names if embedded else ():
        known.setdefault(name, len(known) + 1)
    for row in range(nodes):
        start = nodes * embedded + row * width
        entries = cells[start : start + width]
        source = entries.pop(0)[1] if embedded else names[row]
        targets = names if diagonal else names[:row] + names[row + 1 :]
        for target, (number, cell) in zip(targets, entries, strict=True):
            if not re.fullmatch(r"[-+]?\.?\d[\d.eE+-]*", cell):
                raise InputError(f"line {number} has the entry {cell[:40]!r}, which is not a number")
            if not re.fullmatch(ZERO, cell):
                yield number, source, target, cell
