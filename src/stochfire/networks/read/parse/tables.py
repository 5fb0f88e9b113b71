"""Read tables with one edge a row: text files, Parquet files and DataFrames."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import chain
from typing import IO, Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from stochfire.errors import InputError
from stochfire.networks.network import check_size
from stochfire.networks.raw import RawGraph
from stochfire.networks.read.build import EdgeCollector, numbered_labels
from stochfire.networks.read.cells import PADDING, SPREADSHEET_ERROR
from stochfire.networks.read.options import ReadOptions
from stochfire.networks.read.recognise.columns import Layout, choose_columns, column_notes, find_columns
from stochfire.networks.read.recognise.table import SAMPLE_ROWS, Preamble
from stochfire.networks.read.rows import RowReader, Rows

_TOTAL = re.compile(r"(grand )?(total|totals|sum):?|\(\d+ rows?( affected)?\)", re.I)
_IS_TOTAL = "looks like a row of totals: delete it, or move it up if it is an edge"
_SIDES = ("left:", "right:")

_Batches = Callable[[list[int]], Iterable[Sequence[pa.Array]]]
_EXACT_FLOATS = {16: 2**11, 32: 2**24, 64: 2**53}


def parse_table(reader: RowReader, layout: Layout, options: ReadOptions) -> RawGraph:
    preamble, batches = layout.preamble, iter(reader)
    first = next(batches)
    collector, values = EdgeCollector(), []
    for rows in chain([first[layout.skip :]], batches):
        _check_widths(rows, layout, reader.unended_line)
        ends = _ends(rows, layout)
        if preamble.bipartite:
            ends = [_prefixed(side, labels) for side, labels in zip(_SIDES, ends, strict=True)]
        collector.add(*ends)
        if layout.value is not None:
            values.append(_values(rows, layout.value, options))
    if preamble.edges is not None and collector.edges < preamble.edges:
        raise InputError(
            f"the file is truncated: its top declares {preamble.edges:,} edges, and it has "
            f"{collector.edges:,}. If it was cut on purpose, delete the comment with the counts"
        )
    graph = replace(collector.graph(), values=np.concatenate(values) if values else None)
    _refuse_total(graph, rows, layout)

    notes = [*layout.notes, *graph.notes]
    if reader.has_remarks:
        notes.append("weights or other edge attributes ignored")
    if skipped := [line for line in reader.comment_lines if line > first.lines[layout.skip]]:
        notes.append(f"{len(skipped):,} comment line{'s' * (len(skipped) > 1)} among the edges skipped")
    if layout.ends[0] == 0 and _starts_like_comment(graph):
        notes.append("lines that start with # or % and no space read as edges")
    if preamble.bipartite:
        notes.append("bipartite, so labels start with left: or right:")
    if preamble.directed is None and not options.directed:
        notes.append("directions, if any, dropped")
    return _with_declared_nodes(replace(graph, notes=tuple(notes), directed=preamble.directed), preamble)


def _refuse(rows: Rows, faulty: NDArray[np.bool_], problem: str) -> None:
    if faulty.any():
        row = int(faulty.argmax())
        cells = ", ".join(repr(cell[:40]) for cell in rows.cells[row].as_py()[:8])
        if _TOTAL.fullmatch(rows.column(0)[row].as_py()):
            problem = _IS_TOTAL
        raise InputError(f"line {rows.lines[row]} ({cells}) {problem}")


def _values(rows: Rows, position: int, options: ReadOptions) -> NDArray[np.float64]:
    cells = pc.replace_substring(rows.column(position), ",", ".")
    numeric = pc.match_substring_regex(cells, r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$").to_numpy(False)
    _refuse(rows, ~numeric, f"has no number for {options.value_flag}")
    values = cells.cast(pa.float64()).to_numpy()
    _refuse(rows, values < 0, f"has a negative number for {options.value_flag}")
    _refuse(rows, (values > 1) & (options.edge_p is not None), "has a chance above 1")
    return values


def _check_widths(rows: Rows, layout: Layout, unended_line: int | None) -> None:
    widths = rows.widths
    if (widths == layout.width).all() and layout.width > 1:
        return
    _refuse(
        rows,
        widths == 1,
        "has one field, and an edge needs two. Is the file truncated, or --delimiter needed?",
    )
    short = widths < layout.width
    if short.sum() == 1:
        _refuse(rows, short & (rows.lines == unended_line), "breaks off: the file is truncated")
    odd = short & (not layout.allow_short)
    if not layout.allow_long and (long := widths > layout.width).any():
        odd[long] = [len(cells) > layout.width for cells in rows.where(long).to_lists()]
    _refuse(
        rows,
        odd,
        f"does not have {layout.width} fields like the other lines. Quote a label that holds the delimiter, "
        "and write one edge a line"
        + ("" if layout.header else "; if the other fields do not matter, pick the ends with --columns"),
    )


def _ends(rows: Rows, layout: Layout) -> list[pa.Array]:
    ends = [rows.column(position) for position in layout.ends]
    for position, labels in zip(layout.ends, ends, strict=True):
        empty = pc.binary_length(labels).to_numpy() == 0
        _refuse(rows, empty, f"has no label in column {position + 1}, and an edge needs two")
        if not pc.all(pc.ascii_is_decimal(labels)).as_py():
            broken = pc.match_substring(labels, "\n").to_numpy(False)
            _refuse(rows, broken, "has a line break in a label: is a quote left open?")
            errors = pc.match_substring_regex(labels, f"^{SPREADSHEET_ERROR}$").to_numpy(False)
            _refuse(rows, errors, "has a spreadsheet's error value in place of a label")
    if len(layout.header) > max(layout.ends):
        # Files that were joined repeat their header.
        repeats = pc.and_(
            *(pc.equal(labels, layout.header[i]) for i, labels in zip(layout.ends, ends, strict=True))
        )
        if not layout.header[layout.ends[0]].isdigit() and pc.any(repeats).as_py():
            ends = [labels.filter(pc.invert(repeats)) for labels in ends]
    return ends


def _refuse_total(graph: RawGraph, last_rows: Rows, layout: Layout) -> None:
    last = last_rows[-1:]
    if _TOTAL.fullmatch(last.column(0)[0].as_py()) or _TOTAL.fullmatch(" ".join(last.to_lists()[0])):
        node = graph.sources[-1]
        once = np.count_nonzero(graph.sources == node) + np.count_nonzero(graph.targets == node) == 1
        if 0 not in layout.ends or once:
            _refuse(last, np.array([True]), _IS_TOTAL)


def _starts_like_comment(graph: RawGraph) -> bool:
    marked = pc.or_(pc.starts_with(graph.labels, "#"), pc.starts_with(graph.labels, "%")).to_numpy(False)
    return bool(marked.any() and marked[graph.sources].any())


def _prefixed(prefix: str, labels: pa.Array) -> pa.Array:
    return pc.binary_replace_slice(labels, 0, 0, prefix)


def _with_declared_nodes(graph: RawGraph, preamble: Preamble) -> RawGraph:
    """Add the nodes that the top of the file counts and no edge names, where their labels are certain."""
    missing = sum(preamble.nodes) - len(graph.labels)
    if missing <= 0:
        return graph
    if preamble.bipartite:
        sides = zip(_SIDES, preamble.nodes, strict=True)
        declared = pa.concat_arrays([_prefixed(side, numbered_labels(count, 1)) for side, count in sides])
    else:
        from_zero = pc.any(pc.equal(graph.labels, "0")).as_py()
        declared = numbered_labels(preamble.nodes[0], 0 if from_zero else 1)
        if not (from_zero or preamble.konect or pc.any(pc.equal(graph.labels, declared[-1])).as_py()):
            declared = declared[:0]
    isolated = declared.filter(pc.invert(pc.is_in(declared, graph.labels)))
    if len(isolated) != missing:
        note = f"{missing:,} of the declared nodes left out, as no edge gives their labels"
        return replace(graph, notes=(*graph.notes, note))
    return replace(graph, labels=pa.concat_arrays([graph.labels, isolated]))


def read_parquet_edges(stream: IO[bytes], options: ReadOptions) -> RawGraph:
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(stream)
        check_size(0, file.metadata.num_rows)
        names = file.schema_arrow.names
        first = next(file.iter_batches(SAMPLE_ROWS), None)
        sample = [] if first is None else [_sample(column) for column in first.columns]

        def batches(ends: list[int]) -> Iterable[Sequence[pa.Array]]:
            for batch in file.iter_batches(1 << 20, columns=[names[i] for i in ends], use_threads=False):
                yield [batch.column(names[i]) for i in ends]

        return _table_graph(names, sample, batches, options)
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"the file is truncated or is not valid Parquet: {error}") from error


def frame_graph(frame: Any, options: ReadOptions) -> RawGraph:
    """The edges in the rows of a pandas DataFrame."""
    check_size(0, len(frame))
    head = frame.iloc[:SAMPLE_ROWS]
    sample = [_sample(_series_array(head.iloc[:, i])) for i in range(frame.shape[1])]
    names = [str(name) for name in frame.columns]
    graph = _table_graph(
        names, sample, lambda ends: [[_series_array(frame.iloc[:, i]) for i in ends]], options
    )
    return replace(graph, name="DataFrame")


def _series_array(series: Any) -> pa.Array:
    try:
        values = pa.array(series, from_pandas=True)
        if not pa.types.is_nested(values.type):
            return values.combine_chunks() if isinstance(values, pa.ChunkedArray) else values
    except (pa.ArrowException, OverflowError, TypeError):
        pass  # Mixed types, or integers of more than 64 bits.
    return pa.array([str(value) for value in series], mask=series.isna().to_numpy())


def _sample(values: pa.Array) -> list[str]:
    return ["" if value is None else str(value) for value in values.to_pylist()]


def _table_graph(
    names: list[str], sample: list[list[str]], batches: _Batches, options: ReadOptions
) -> RawGraph:
    rows = list(zip(*sample, strict=True))
    if len(names) < 2 or not rows:
        raise InputError("a table of edges needs two columns and at least one row")
    if options.columns:
        ends = find_columns(options.columns, names, len(names), "--columns")
    else:
        ends = choose_columns(names, rows, len(names))
    collector = EdgeCollector()
    for batch in batches(ends):
        collector.add(
            *(_labels(values, names[i], collector.edges) for i, values in zip(ends, batch, strict=True))
        )
    graph = collector.graph()
    notes = (*column_notes(ends, names, rows, len(names)), *graph.notes, "directions, if any, dropped")
    return replace(graph, notes=notes)


def _labels(values: pa.Array, name: str, rows_before: int) -> pa.Array:
    """A column as integers or text."""
    if pa.types.is_dictionary(values.type):
        values = values.dictionary_decode()
    missing = values.is_null(nan_is_null=True)
    if pa.types.is_floating(values.type):
        if (pc.max(pc.abs(values.cast(pa.float64()))).as_py() or 0) >= _EXACT_FLOATS[values.type.bit_width]:
            raise InputError(f"column {name} holds ids as floats too large to be exact: store them as text")
        if not pc.any(missing).as_py() and pc.all(pc.equal(pc.floor(values), values)).as_py():
            values = values.cast(pa.int64())
    if not pa.types.is_integer(values.type):
        try:
            values = pc.utf8_trim(values.cast(pa.large_string()), PADDING)
        except pa.ArrowException as error:
            raise InputError(
                f"column {name} holds {values.type}, not labels: choose with --columns"
            ) from error
        missing = pc.or_kleene(missing, pc.equal(values, ""))
    if pc.any(missing).as_py():
        raise InputError(
            f"row {rows_before + pc.index(missing, True).as_py() + 1} (counted from 1) has no label in "
            f"column {name}. pandas reads the label NA as missing unless it is given keep_default_na=False"
        )
    return values
