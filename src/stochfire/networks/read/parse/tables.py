"""Read tables: text files, Parquet files and DataFrames."""

import io
import shlex
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from stochfire.errors import InputError
from stochfire.networks.network import check_size
from stochfire.networks.raw import Places, RawGraph, Reading, counted
from stochfire.networks.read.build import (
    IGNORED,
    TEXT,
    EdgeCollector,
    check_declared,
    compact,
    edge_values,
    is_zero,
    numbered_labels,
    two_sided,
)
from stochfire.networks.read.cells import SPREADSHEET_ERROR, TOTAL, cells_at
from stochfire.networks.read.opening import Content, check_packing
from stochfire.networks.read.options import ReadOptions
from stochfire.networks.read.parse.matrices import parse_matrix
from stochfire.networks.read.recognise.formats import declared_labels, usual_labels
from stochfire.networks.read.recognise.node_list import find_node_table
from stochfire.networks.read.recognise.shapes import (
    EDGES,
    INCIDENCE,
    LINE_LIST,
    MATRIX,
    Layout,
    find_layout,
    find_matrix,
    read_columns,
)
from stochfire.networks.read.recognise.table import SAMPLE_ROWS
from stochfire.networks.read.rows import (
    WAS_QUOTED,
    RowReader,
    Rows,
    TypedRows,
    matching,
    refuse_rows,
    trimmed,
)

_IS_TOTAL = "looks like a row of totals: delete it, or move it up if it is an edge"
_EXACT_FLOATS = {16: 2**11, 32: 2**24, 64: 2**53}

_Batches = Callable[[list[int]], Iterable[Sequence[pa.Array]]]


def read_table(content: Content, options: ReadOptions) -> RawGraph:
    if options.label is not None and content.node_table is None:
        raise InputError("--label does not apply to a table that comes with no table of nodes")
    reader, layout = find_layout(content, options)
    if layout.shape in (MATRIX, INCIDENCE):
        return parse_matrix(reader, layout, options)
    graph = parse_table(reader, layout, options)
    return graph if content.node_table is None else _with_node_table(graph, content.node_table, options)


def parse_table(reader: RowReader, layout: Layout, options: ReadOptions) -> RawGraph:
    """The graph in a text table whose rows hold labels."""
    if reader.first is None:
        raise InputError("there are no edges in it")
    edges, declared = _Edges(layout, options), layout.preamble.edges
    if layout.skip:
        edges.dropped["title or header"].append(reader.first.lines[: layout.skip])
    for rows in reader.below(layout.skip):
        _check_widths(rows, layout, reader.unended_line)
        edges.add(rows)
    if declared is not None and edges.rows < declared:
        raise InputError(
            f"the file is truncated: its top declares {declared:,} edges, and it has "
            f"{edges.rows:,}. If it was cut on purpose, delete the comment with the counts"
        )
    notes = [IGNORED] * (reader.has_remarks and not layout.names)
    if skipped := [line for line in reader.comment_lines if line > reader.first.lines[layout.skip]]:
        notes.append(f"{counted(len(skipped), 'comment line')} among the edges skipped")
        edges.dropped["comment"].append(np.array(skipped))
    graph = edges.graph("line")
    _refuse_total(graph, rows, layout)
    if layout.ends[0] == 0 and _starts_like_comment(graph):
        notes.append("lines that start with # or % and no space read as edges")
    return _with_declared_nodes(graph.noting(*notes), layout, edges.rows)


class _Edges:
    """Turns batches of rows into edges, and remembers the rows that gave none."""

    def __init__(self, layout: Layout, options: ReadOptions) -> None:
        self._layout, self._options = layout, options
        self._collector = EdgeCollector()
        self._places: list[Places | range] = []
        self._values: list[NDArray[np.float64]] = []
        self._mutual: list[NDArray[np.bool_]] = []
        self._markers: set[str] = set()
        self._no_tie = f"0 in column {' and '.join(map(layout.title, layout.ties))}"
        self.dropped: dict[str, list[Places]] = defaultdict(list)
        self.rows = 0

    def add(self, rows: Rows | TypedRows) -> None:
        layout = self._layout
        self.rows += len(rows)
        ends = [compact(rows.cells_at(i)) for i in layout.ends]
        if len(layout.header) == len(layout.names) > max(layout.ends) and ends[0].type == TEXT:
            # Files that were joined repeat their header.
            same = [pc.equal(trimmed(ends[k]), layout.header[layout.ends[k]]).to_numpy(False) for k in (0, 1)]
            if not layout.header[layout.ends[0]].isdigit() and (repeats := same[0] & same[1]).any():
                self.dropped["repeats the header"].append(rows.lines[repeats])
                rows, ends = rows.where(~repeats), [cells.filter(~repeats) for cells in ends]
        if not len(rows):
            return
        origin, sources, targets = self._pairs(rows, ends)
        if layout.inward:
            sources, targets = targets, sources
        (sources, has_source), (targets, has_target) = (
            self._labels(c, rows, origin) for c in (sources, targets)
        )
        keep = has_source & has_target
        if not keep.all() and layout.shape in (EDGES, LINE_LIST):
            self.dropped["a label is missing"].append(rows.lines[origin[~keep]])
        if layout.ties:
            zero = np.logical_and.reduce([is_zero(rows.cells_at(i)) for i in layout.ties])[origin] & keep
            self.dropped[self._no_tie].append(rows.lines[origin[zero]])
            keep &= ~zero
        if not keep.all():
            self._collector.add_nodes(sources.filter(has_source & ~keep), 0)
            self._collector.add_nodes(targets.filter(has_target & ~keep), 1)
            origin, sources, targets = origin[keep], sources.filter(keep), targets.filter(keep)
        self._collector.add(sources, targets)

        lines = rows.lines[origin]
        consecutive = len(lines) and (np.diff(lines) == 1).all()
        self._places.append(range(lines[0], lines[-1] + 1) if consecutive else lines)
        if layout.value is not None:
            cells = rows.cells_at(layout.value).take(origin)
            self._values.append(edge_values(cells, self._options, partial(_refuse_cells, rows, origin)))
        if layout.direction is not None:
            self._mutual.append(matching(trimmed(rows.cells_at(layout.direction)), "(?i)undirected")[origin])

    def _pairs(self, rows: Any, ends: list[pa.Array]) -> tuple[NDArray[np.int64], pa.Array, pa.Array]:
        """Each pair of cells that may be an edge, and its row."""
        layout, origin = self._layout, np.arange(len(rows))
        if len(ends) == 2 and not layout.open_ended and not layout.separator:
            return origin, ends[0], ends[1]
        # The cells that list nodes are the targets, but in a line list the infectors.
        flip = -1 if layout.shape == LINE_LIST else 1
        own, *listed = ends[::flip]
        origins, listed = [origin] * len(listed), [cells.cast(TEXT) for cells in listed]
        if layout.open_ended:
            further, further_origin, _ = rows.cells_from(layout.ends[-1] + 1)
            origins, listed = [*origins, further_origin], [*listed, further]
        origin, cells = np.concatenate(origins), pa.concat_arrays(listed)
        if layout.separator:
            parts = pc.split_pattern_regex(pc.utf8_trim(trimmed(cells), "[]{}"), layout.separator)
            origin = origin[pc.list_parent_indices(parts).to_numpy()]
            cells = pc.utf8_trim(parts.flatten(), "'")
        order = np.argsort(origin, kind="stable")
        sources, targets = [own.take(origin[order]), compact(cells.take(order))][::flip]
        return origin[order], sources, targets

    def _labels(
        self, cells: pa.Array, rows: Rows | TypedRows, origin: NDArray[np.int64]
    ) -> tuple[pa.Array, NDArray[np.bool_]]:
        """The cells as labels, and which of them name somebody."""
        missing = self._layout.missing
        if cells.type != TEXT and not any(marker.isdigit() for marker in missing.always):
            return cells, np.ones(len(cells), bool)
        labels = trimmed(cells)
        refuse = partial(_refuse_cells, rows, origin)
        refuse(
            pc.match_substring(labels, "\n").to_numpy(False),
            "has a line break in a label: is a quote left open?",
        )
        if pc.any(pc.starts_with(labels, "#")).as_py():
            errors = matching(labels, SPREADSHEET_ERROR) & ~_among(labels, missing.always)
            refuse(errors, "has a spreadsheet's error value in place of a label")
        marked = _among(labels, missing.always)
        if missing.unquoted:
            marked |= _among(labels, missing.unquoted) & ~pc.ends_with(cells.cast(TEXT), WAS_QUOTED).to_numpy(
                False
            )
        self._markers.update(labels.filter(marked).unique().to_pylist())
        return labels, ~marked & (pc.binary_length(labels).to_numpy() > 0)

    def graph(self, unit: str) -> RawGraph:
        layout, options = self._layout, self._options
        graph, shared = self._collector.graph(layout.sides)
        dropped = {reason: np.concatenate(lines) for reason, lines in self.dropped.items()}
        if not len(graph.sources) and layout.shape in (EDGES, LINE_LIST):
            reasons = " or ".join(
                reason for reason, lines in dropped.items() if len(lines) and "header" not in reason
            )
            raise InputError(f"no row gives an edge ({reasons})")
        notes = [*layout.notes, *graph.notes]
        if self._markers:
            override = " (--missing '' keeps them as labels)" * (options.missing is None)
            notes.append(f"{', '.join(sorted(self._markers))} read as missing{override}")
        doubtful = layout.missing.doubtful - self._markers
        if kept := graph.labels.filter(_among(graph.labels, doubtful)).to_pylist():
            # The option replaces our own choice, so it has to repeat it.
            all_of_them = shlex.quote(",".join([*kept, *sorted(self._markers)]))
            notes.append(
                f"{', '.join(kept)} read as a label (--missing {all_of_them} if it stands for nobody)"
            )
        if count := len(dropped.get("a label is missing", ())):
            notes.append(f"no edge from {counted(count, 'row')} with a missing label, whose other node stays")
        if count := len(dropped.get(self._no_tie, ())):
            override = " (--tie none keeps them)" * (options.tie is None and layout.value is None)
            notes.append(f"no edge from {counted(count, 'row')} with {self._no_tie}{override}")
        if layout.sides == "apart" or (shared and layout.sides == "apart if shared"):
            override = " (--one-mode merges them)" * (options.two_mode is None)
            notes.append(f"two kinds of nodes, so labels start with left: or right:{override}")
        elif shared:
            notes.append(
                f"columns {' and '.join(map(layout.title, layout.ends))} share {counted(shared, 'label')}, "
                "read as the same nodes (--two-mode keeps two kinds of nodes apart)"
            )
        mutual = np.concatenate(self._mutual) if self._mutual else None
        directed = layout.preamble.directed if mutual is None else not mutual.all()
        if directed is None and not options.directed:
            notes.append("directions, if any, dropped")
        columns = [*map(layout.title, layout.ends), *["..."] * layout.open_ended]
        columns += map(layout.title, sorted({layout.value, *layout.ties} - {None}))  # type: ignore[type-var,arg-type]
        return replace(
            graph,
            notes=tuple(notes),
            directed=directed,
            mutual=mutual,
            values=np.concatenate(self._values) if self._values else None,
            reading=Reading("", layout.shape, tuple(columns), unit, self._places, dropped),
        )


def _among(labels: pa.Array, texts: Iterable[str]) -> NDArray[np.bool_]:
    return pc.is_in(labels, pa.array(list(texts), TEXT)).to_numpy(False)


def _refuse_cells(
    rows: Rows | TypedRows, origin: NDArray[np.int64], faulty: NDArray[np.bool_], problem: str
) -> None:
    if faulty.any():
        raise InputError(f"{rows.place(int(origin[faulty.argmax()]))} {problem}")


def _check_widths(rows: Rows, layout: Layout, unended_line: int | None) -> None:
    widths = rows.widths
    if (widths == layout.width).all() and layout.width > 1:
        return

    def refuse(faulty: NDArray[np.bool_], problem: str) -> None:
        total = faulty.any() and TOTAL.fullmatch(" ".join(rows.where(faulty)[:1].to_lists()[0][:1]))
        refuse_rows(rows, faulty, _IS_TOTAL if total else problem)

    short = widths < layout.width
    if layout.shape == EDGES:
        refuse(widths == 1, "has one field, and an edge needs two. Is the file truncated?")
        if short.sum() == 1:
            refuse(short & (rows.lines == unended_line), "breaks off: the file is truncated")
    odd = short & (not layout.allow_short)
    if not layout.allow_long and (long := widths > layout.width).any():
        odd[long] = [len(cells) > layout.width for cells in rows.where(long).to_lists()]
    ways_out = (
        ". If a row is a node and then all its contacts, give --shape lists. If it is one edge and then "
        "other data, name the two ends with --columns"
    )
    refuse(
        odd,
        f"does not have {layout.width} fields like the other lines. Quote a label that holds the delimiter"
        + ways_out * (not layout.header),
    )


def _refuse_total(graph: RawGraph, last_rows: Rows, layout: Layout) -> None:
    last = last_rows[-1:]
    cells = last.to_lists()[0]
    if cells and (TOTAL.fullmatch(cells[0]) or TOTAL.fullmatch(" ".join(cells))):
        node = pc.index(graph.labels, cells[0]).as_py()
        if np.count_nonzero(graph.sources == node) + np.count_nonzero(graph.targets == node) <= 1:
            refuse_rows(last, np.array([True]), _IS_TOTAL)


def _starts_like_comment(graph: RawGraph) -> bool:
    marked = pc.or_(pc.starts_with(graph.labels, "#"), pc.starts_with(graph.labels, "%")).to_numpy(False)
    return bool(marked.any() and marked[graph.sources].any())


def _with_declared_nodes(graph: RawGraph, layout: Layout, rows: int) -> RawGraph:
    """Add the nodes that the top of the file counts and no edge names, where their labels are certain."""
    preamble = layout.preamble
    missing = sum(preamble.nodes) - len(graph.labels)
    if missing <= 0 or preamble.bipartite != (layout.sides == "apart"):
        return graph
    check_declared(sum(preamble.nodes), rows)
    if preamble.bipartite:
        declared = two_sided(*(numbered_labels(count, 1) for count in preamble.nodes))
    else:
        from_zero = pc.any(pc.equal(graph.labels, "0")).as_py()
        declared = numbered_labels(preamble.nodes[0], 0 if from_zero else 1)
        if not (from_zero or preamble.konect or pc.any(pc.equal(graph.labels, declared[-1])).as_py()):
            declared = declared[:0]
    isolated = declared.filter(pc.invert(pc.is_in(declared, graph.labels)))
    if len(isolated) != missing:
        return graph.noting(f"{missing:,} of the declared nodes left out, as no edge gives their labels")
    return replace(graph, labels=pa.concat_arrays([graph.labels, isolated]))


def _with_node_table(graph: RawGraph, table: Content, options: ReadOptions) -> RawGraph:
    """Take the isolated nodes and the labels from the table of nodes that came with the edges."""
    used = graph.labels.to_pylist()
    names, rows, key = find_node_table(table, used)
    if key is None:
        if options.label is not None:
            raise InputError(f"--label: {table.name} does not list the nodes of the edges")
        return graph.noting(f"{table.name} ignored, as it does not list the nodes of the edges")
    unlisted = sorted(set(used) - set(cells_at(rows, key)))
    if unlisted:
        graph = graph.noting(f"{counted(len(unlisted), 'node')} not in {table.name}, such as {unlisted[0]!r}")
    rows += [[*[""] * key, label] for label in unlisted]
    ids = cells_at(rows, key)
    attributes = {name: cells_at(rows, i) for i, name in enumerate(names) if i != key}
    labels, notes = declared_labels(ids, attributes, options.label, usual_labels(ids))
    places = {node: i for i, node in enumerate(ids)}
    position = np.array([places[label] for label in used], np.int32)
    return replace(
        graph.noting(f"nodes from {table.name}", *table.text.notes, *notes),
        sources=position[graph.sources],
        targets=position[graph.targets],
        labels=pa.array(labels, TEXT),
    )


def read_parquet(content: Content, options: ReadOptions) -> RawGraph:
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(content.stream, page_checksum_verification=True)
        names, count = file.schema_arrow.names, file.metadata.num_rows
        check_size(0, count)
        groups = map(file.metadata.row_group, range(file.num_row_groups))
        unpacked = max(8 * count, sum(group.total_byte_size for group in groups))
        check_packing(unpacked, (content.packed or content.stream).seek(0, io.SEEK_END))
        if 0 < count <= len(names) or options.shape in ("matrix", "incidence", "lists"):
            return frame_graph(file.read(use_threads=False).to_pandas(), options)
        first = next(file.iter_batches(SAMPLE_ROWS), None)
        sample = [] if first is None else [_sample(column) for column in first.columns]

        def batches(used: list[int]) -> Iterator[Sequence[pa.Array]]:
            for batch in file.iter_batches(1 << 20, columns=[names[i] for i in used], use_threads=False):
                yield [batch.column(names[i]) for i in used]

        return _typed_graph(names, sample, batches, options)
    except (pa.ArrowException, OSError, UnicodeError, KeyError) as error:
        raise InputError(f"the file is truncated or is not valid Parquet: {error}") from error


def frame_graph(frame: Any, options: ReadOptions) -> RawGraph:
    """The graph in a pandas DataFrame."""
    check_size(0, len(frame))
    names = [str(name) for name in frame.columns]
    head = frame.iloc[: max(60, min(SAMPLE_ROWS, 100_000 // max(len(names), 1)))]
    sample = [_sample(_series_array(head.iloc[:, i])) for i in range(len(names))]
    if len(frame) and len(names) > 1 and not options.columns:
        indexed = type(frame.index).__name__ != "RangeIndex"
        columns = [[str(label) for label in head.index]] * indexed + sample
        if find_matrix([[""] * indexed + names, *zip(*columns, strict=True)], len(frame) + 1, options):
            text = io.BytesIO(frame.to_csv(index=indexed, index_label="" if indexed else None).encode())
            return read_table(Content(text, ""), replace(options, delimiter=",", header=True))
    return _typed_graph(
        names, sample, lambda used: [[_series_array(frame.iloc[:, i]) for i in used]], options
    )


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


def _typed_graph(
    names: list[str], sample: list[list[str]], batches: _Batches, options: ReadOptions
) -> RawGraph:
    rows = list(zip(*sample, strict=True))
    if len(names) < 2 or not rows:
        raise InputError("a table of edges needs two columns and at least one row")
    layout = read_columns(names, rows, len(names), options)
    if layout.open_ended:
        layout = replace(layout, ends=range(len(names)), open_ended=False)
    others = [i for i in (layout.value, layout.direction, *layout.ties) if i is not None]
    used, edges = sorted({*layout.ends, *others}), _Edges(layout, options)
    for batch in batches(used):
        columns = {
            i: _cells(values, names[i], i in layout.ends) for i, values in zip(used, batch, strict=True)
        }
        edges.add(TypedRows(columns, np.arange(len(batch[0])) + edges.rows + 1))
    return edges.graph("row")


def _cells(values: pa.Array, name: str, are_labels: bool) -> pa.Array:
    """A column as text, or as numbers if it has no gaps. Labels are never floats."""
    if pa.types.is_dictionary(values.type):
        values = values.dictionary_decode()
    if pa.types.is_floating(values.type):
        exact, values = _EXACT_FLOATS[values.type.bit_width], values.cast(pa.float64())
        if not are_labels:
            return values
        values = pc.if_else(pc.is_nan(values), None, values)
        if (pc.max(pc.abs(values)).as_py() or 0) >= exact:
            raise InputError(f"column {name} holds ids as floats too large to be exact: store them as text")
        if pc.all(pc.equal(pc.floor(values), values), min_count=0).as_py():
            values = values.cast(pa.int64())
    if pa.types.is_integer(values.type) and not values.null_count:
        return values
    try:
        return values.cast(TEXT).fill_null("")
    except pa.ArrowException as error:
        raise InputError(f"column {name} holds {values.type}, which is neither text nor numbers") from error
