"""Stage 4: turn the labels at the ends of edges into positions in one list of distinct labels."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from stochfire.errors import InputError
from stochfire.networks.network import check_size
from stochfire.networks.raw import RawGraph
from stochfire.networks.read.cells import UNCLEAN, WHOLE_NUMBER, clean_label, plain_integer

_TEXT = pa.large_string()


class EdgeCollector:
    """Gathers edges batch by batch. Plain integers are held as numbers, in a third of the memory."""

    def __init__(self) -> None:
        self._sources: list[pa.Array] = []
        self._targets: list[pa.Array] = []
        self.edges = 0

    def add(self, sources: pa.Array, targets: pa.Array) -> None:
        """Add edges whose ends are text or integers, with no nulls."""
        self.edges += len(sources)
        check_size(0, self.edges)
        if len(sources):
            self._sources.append(_compact(sources))
            self._targets.append(_compact(targets))

    def graph(self) -> RawGraph:
        """The edges so far, with labels that differ only in how they were saved made one."""
        if not self.edges:
            raise InputError("there are no edges in it")
        chunks = self._sources + self._targets
        numeric = all(chunk.type == pa.int32() for chunk in chunks)
        if numeric and (highest := max(pc.max(chunk).as_py() for chunk in chunks)) < 8 * self.edges:
            ends, labels = _number_densely([chunk.to_numpy() for chunk in chunks], highest)
        else:
            texts = chunks if numeric else [chunk.cast(_TEXT) for chunk in chunks]
            encoded = pa.chunked_array(texts).dictionary_encode()
            ends = np.concatenate([chunk.indices.to_numpy() for chunk in encoded.chunks])
            labels = encoded.chunks[-1].dictionary.cast(_TEXT)
        check_size(len(labels), self.edges)
        graph = RawGraph(ends[: self.edges], ends[self.edges :], labels)
        return graph if numeric else _respelled(graph)


def numbered_labels(count: int, start: int) -> pa.LargeStringArray:
    return pa.array(np.arange(start, start + count)).cast(_TEXT)


def _compact(labels: pa.Array) -> pa.Array:
    """The labels as 32-bit integers if they would print the same, and otherwise as text."""
    if pa.types.is_integer(labels.type):
        small = pc.min(labels).as_py() >= 0 and pc.max(labels).as_py() < 2**31
        return labels.cast(pa.int32() if small else _TEXT)
    lengths = pc.binary_length(labels).to_numpy()
    if lengths.max() > 9 or not pc.all(pc.ascii_is_decimal(labels)).as_py():
        return labels
    padded = pc.starts_with(labels, "0").to_numpy(False) & (lengths > 1)
    return labels if padded.any() else labels.cast(pa.int32())


def _number_densely(chunks: list[NDArray[np.int32]], highest: int) -> tuple[NDArray[np.int32], pa.Array]:
    seen = np.zeros(highest + 1, bool)
    for chunk in chunks:
        seen[chunk] = True
    ends = np.concatenate(chunks)
    if not seen.all():
        ends = (np.cumsum(seen, dtype=np.int32) - 1)[ends]
    return ends, pa.array(np.flatnonzero(seen)).cast(_TEXT)


def _respelled(graph: RawGraph) -> RawGraph:
    labels = _rewritten(graph.labels, UNCLEAN, clean_label)
    notes = []
    numbers = pc.match_substring_regex(labels, f"^{WHOLE_NUMBER}$")
    if pc.all(numbers).as_py():
        floats = labels.filter(pc.match_substring_regex(labels, "[.eE]")).to_pylist()
        if floats and all(map(plain_integer, floats)):
            labels = _rewritten(labels, "[.eE]", plain_integer)
            notes.append(f"labels such as {floats[0]} read as whole numbers")
    else:
        for label in labels.filter(pc.match_substring_regex(labels, r"^\d\.\d+E\+\d\d$")).to_pylist():
            plain_integer(label)  # Refuses an id that a spreadsheet has rounded.
        words = labels.filter(pc.invert(pc.match_substring_regex(labels, r"^-?\d+$")))
        if 0 < len(words) <= min(3, len(labels) / 4):
            notes.append(f"all labels are numbers but {', '.join(map(repr, words.to_pylist()))}")
    if labels is not graph.labels:
        merged = labels.dictionary_encode()
        position = merged.indices.to_numpy()
        graph = RawGraph(position[graph.sources], position[graph.targets], merged.dictionary)
    return replace(graph, notes=(*notes, *_lookalike_notes(graph.labels)))


def _lookalike_notes(labels: pa.Array) -> list[str]:
    """Point out labels like Bob and BOB. They may be one person typed twice, or two ids."""
    folded = pc.utf8_rtrim(pc.utf8_lower(pc.utf8_normalize(labels, "NFKC")), ".")
    counts = pc.value_counts(folded)
    if len(counts) == len(labels):
        return []
    shared = counts.field("values").filter(pc.greater(counts.field("counts"), 1))[0]
    first, second = labels.filter(pc.equal(folded, shared))[:2].to_pylist()
    return [f"labels that look alike, such as {first!r} and {second!r}, kept as different nodes"]


def _rewritten(labels: pa.Array, pattern: str, rewrite: Callable[[str], str | None]) -> pa.Array:
    """Apply `rewrite` to the labels that match."""
    matching = pc.match_substring_regex(labels, pattern)
    if not pc.any(matching).as_py():
        return labels
    values = [rewrite(label) for label in labels.filter(matching).to_pylist()]
    return pc.replace_with_mask(labels, matching, pa.array(values, _TEXT))
