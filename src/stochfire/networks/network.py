"""The immutable network that everything else works on."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import ArrayLike, NDArray

from stochfire.errors import InputError

Nodes = NDArray[np.int32]
"""Nodes by index."""

MAX_NODES = 200_000_000
MAX_EDGES = 1_000_000_000


def check_size(nodes: int, edges: int) -> None:
    """Refuse a network past the limits. Call it on declared sizes, before allocating."""
    if nodes > MAX_NODES:
        raise InputError(f"the network has {nodes:,} nodes, and the limit is {MAX_NODES:,}")
    if edges > MAX_EDGES:
        raise InputError(f"the network has {edges:,} edges, and the limit is {MAX_EDGES:,}")


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """A simple undirected graph in compressed sparse rows.

    Nodes are the indices 0 to `nodes` - 1, and each has a text label, the user's name for it.
    """

    indptr: NDArray[np.int64]
    indices: NDArray[np.int32]
    label_array: pa.LargeStringArray
    name: str = "network"
    notes: tuple[str, ...] = ()
    """What was done to the input, such as "3 self-loops removed"."""

    def __post_init__(self) -> None:
        self.indptr.flags.writeable = False
        self.indices.flags.writeable = False

    def __reduce__(self) -> tuple[Any, ...]:
        return Network, (self.indptr, self.indices, self.label_array, self.name, self.notes)

    def __repr__(self) -> str:
        return f"Network({self.name!r}, nodes={self.nodes}, edges={self.edges})"

    @classmethod
    def from_edges(cls, edges: ArrayLike, nodes: int | None = None, name: str = "network") -> "Network":
        """Build a network from pairs of indices. Node `i` has the label `str(i)`."""
        pairs = np.asarray(edges)
        if pairs.size == 0:
            pairs = np.empty((0, 2), np.int64)
        if pairs.ndim != 2 or pairs.shape[1] != 2 or pairs.dtype.kind not in "iu":
            raise InputError("edges must be pairs of whole numbers")
        highest = int(pairs.max(initial=0)) if len(pairs) else -1
        nodes = highest + 1 if nodes is None else nodes
        if highest >= nodes or pairs.min(initial=0) < 0:
            raise InputError(f"edges must join nodes from 0 to {nodes - 1}")
        check_size(nodes, len(pairs))
        indptr, indices = compress(pairs[:, 0], pairs[:, 1], nodes)
        return cls(indptr, indices, pa.array(np.arange(nodes)).cast(pa.large_string()), name)

    @property
    def nodes(self) -> int:
        return len(self.indptr) - 1

    @property
    def edges(self) -> int:
        return len(self.indices) // 2

    @cached_property
    def degree(self) -> NDArray[np.int32]:
        degree = np.diff(self.indptr).astype(np.int32)
        degree.flags.writeable = False
        return degree

    @cached_property
    def max_degree(self) -> int:
        return int(self.degree.max(initial=0))

    @cached_property
    def checksum(self) -> str:
        """SHA-256 of the adjacency, whatever file or format it came from."""
        digest = hashlib.sha256(np.ascontiguousarray(self.indptr, "<i8").data)
        digest.update(np.ascontiguousarray(self.indices, "<i4").data)
        return digest.hexdigest()

    def describe(self) -> str:
        """One line with the size, and what was done to the input."""
        size = f"{self.name}: {self.nodes:,} nodes, {self.edges:,} edge{'s' * (self.edges != 1)}"
        return "; ".join([size, *self.notes])

    def neighbours(self, node: int) -> NDArray[np.int32]:
        """The indices of a node's neighbours, ascending."""
        return self.indices[self.indptr[node] : self.indptr[node + 1]]

    def edge_array(self) -> NDArray[np.int32]:
        """Each edge once, as a row (lower index, higher index)."""
        sources = np.repeat(np.arange(self.nodes, dtype=np.int32), self.degree)
        upward = sources < self.indices
        return np.column_stack([sources[upward], self.indices[upward]])

    def labels_of(self, nodes: Sequence[int] | NDArray[np.integer]) -> list[str]:
        """The labels of the nodes with these indices."""
        return self.label_array.take(np.asarray(nodes, dtype=np.int64)).to_pylist()

    def indices_of(self, labels: Iterable[object]) -> NDArray[np.int32]:
        """The indices of the nodes with these labels, which are compared as text."""
        wanted = [str(label) for label in labels]
        found = pc.index_in(pa.array(wanted, pa.large_string()), value_set=self.label_array)
        if found.null_count:
            unknown = [label for label, index in zip(wanted, found.to_pylist(), strict=True) if index is None]
            more = f" and {len(unknown) - 5} more" if len(unknown) > 5 else ""
            examples = ", ".join(map(repr, self.label_array[:3].to_pylist()))
            raise InputError(
                f"unknown label {', '.join(map(repr, unknown[:5]))}{more}: "
                f"the nodes of {self.name} have labels such as {examples}"
            )
        return found.to_numpy().astype(np.int32)


def compress(
    sources: NDArray[np.integer], targets: NDArray[np.integer], nodes: int
) -> tuple[NDArray[np.int64], NDArray[np.int32]]:
    """Sorted sparse rows of the simple undirected graph with these edges."""
    proper = sources != targets
    sources, targets = sources[proper], targets[proper]
    # One key per arc, source in the high half: a single in-place sort orders rows and columns.
    keys = np.empty(2 * len(sources), np.int64)
    for half, high, low in (
        (keys[: len(sources)], sources, targets),
        (keys[len(sources) :], targets, sources),
    ):
        half[:] = high
        half <<= 32
        half |= low.astype(np.int32, copy=False)
    keys.sort()
    first = np.ones(len(keys), bool)
    first[1:] = keys[1:] != keys[:-1]
    keys = keys[first]
    indptr = np.searchsorted(keys, np.arange(nodes + 1, dtype=np.int64) << 32).astype(np.int64)
    return indptr, keys.astype(np.int32)
