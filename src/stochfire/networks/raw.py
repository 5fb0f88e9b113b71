"""A graph as its source gave it, and its reduction to a network without loops or repeats."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from stochfire.networks.network import Network, check_size

Places = NDArray[np.int64]
"""Numbers of lines, rows or edges in a source, from 1."""


@dataclass(frozen=True)
class Reading:
    """How a source was understood."""

    format: str = "generated"
    shape: str = "nodes and edges"
    columns: tuple[str, ...] = ()
    unit: str = "edge"
    """What the places count."""
    places: Sequence[Places | range] = ()
    """Where each edge stands, in pieces. Empty if the edges are simply counted."""
    dropped: Mapping[str, Places] = field(default_factory=dict)
    """The places that gave no edge, by reason."""


@dataclass(frozen=True)
class RawGraph:
    """Edges as positions in `labels`, with any loops, duplicates and directions still there."""

    sources: NDArray[np.integer]
    targets: NDArray[np.integer]
    labels: pa.Array
    """Distinct text labels, those of isolated nodes included."""
    name: str = "network"
    notes: tuple[str, ...] = ()
    directed: bool | None = None
    """What the source says about its edges. None if it does not say, like most edge lists."""
    mutual: NDArray[np.bool_] | None = None
    """The undirected edges of a source that has both kinds."""
    values: NDArray[np.float64] | None = None
    """Each edge's weight or chance, if the user asked for them."""
    are_chances: bool = False
    keep_directions: bool = False
    """Whether the user asked for a directed network."""
    reading: Reading = field(default_factory=Reading)

    def places(self) -> Places:
        """Where each edge stands in the source."""
        pieces = self.reading.places or [range(1, len(self.sources) + 1)]
        return np.concatenate([np.arange(p.start, p.stop) if isinstance(p, range) else p for p in pieces])

    def where(self, keep: NDArray[np.bool_]) -> "RawGraph":
        """The same nodes, with some of the edges."""
        return replace(
            self,
            sources=self.sources[keep],
            targets=self.targets[keep],
            mutual=None if self.mutual is None else self.mutual[keep],
            values=None if self.values is None else self.values[keep],
            reading=replace(self.reading, places=[self.places()[keep]]),
        )

    def noting(self, *notes: str) -> "RawGraph":
        return replace(self, notes=(*self.notes, *notes))

    def dropped(self, directed: bool) -> dict[str, Places]:
        """The places that add no edge to the simple graph, by reason."""
        low, high = self.sources.astype(np.int64), self.targets.astype(np.int64)
        if not directed:
            low, high = np.minimum(low, high), np.maximum(low, high)
        repeats, places = low != high, self.places()
        repeats[np.unique(low << 32 | high, return_index=True)[1]] = False
        repeated = "repeats an edge" if self.values is None else "merged into an earlier edge"
        found = {**self.reading.dropped, "self-loop": places[low == high], repeated: places[repeats]}
        return {reason: lines for reason, lines in found.items() if len(lines)}


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def simplify(raw: RawGraph) -> Network:
    """Drop loops and merge repeated edges, and note how many. Directions go too, unless they were asked for.

    Nodes are numbered by the length and then the text of their labels. That is numeric order for plain
    integers, and it makes results independent of the file's format and row order.

    Args:
        raw: The graph as its source lists it, such as `email_like` returns.

    Returns:
        The network. Its `notes` say what was removed.

    Examples:
        >>> from stochfire.networks.generate import email_like
        >>> from stochfire.networks.raw import simplify
        >>> simplify(email_like(100, 300))
        Network('email-like (generated)', nodes=100, edges=300)
    """
    nodes = len(raw.labels)
    check_size(nodes, len(raw.sources))
    labels = raw.labels.cast(pa.large_string())
    by_label = pa.table({"length": pc.binary_length(labels), "text": labels})
    order = pc.sort_indices(by_label, [("length", "ascending"), ("text", "ascending")]).to_numpy()
    index = np.empty(nodes, np.int32)
    index[order] = np.arange(nodes, dtype=np.int32)
    sources, targets, values = index[raw.sources], index[raw.targets], raw.values
    proper = sources != targets
    loops = len(proper) - int(np.count_nonzero(proper))

    notes = list(raw.notes)
    directed = raw.keep_directions and raw.directed is not False
    if directed and raw.mutual is not None and (back := raw.mutual & proper).any():
        sources, targets = np.append(sources, targets[back]), np.append(targets, sources[back])
        values = None if values is None else np.append(values, values[back])
        notes.append(f"{counted(int(back.sum()), 'undirected edge')} read as an arc each way")
    elif raw.keep_directions and not directed:
        notes.append("the source is undirected, so despite --directed each edge passes infection both ways")
    elif raw.directed and not directed:
        notes.append("directions dropped")
    if loops:
        notes.append(f"{counted(loops, 'self-loop')} removed")
    weights, chances = (None, values) if raw.are_chances else (values, None)
    network = Network.from_arcs(
        sources, targets, labels.take(order), directed=directed, weights=weights, chances=chances
    )
    if repeats := len(sources) - loops - network.edges:
        merged = "merged, with chances combined" if raw.are_chances else "merged, with weights added"
        kind = "duplicate arc" if directed else "duplicate or reverse edge"
        notes.append(f"{counted(repeats, kind)} {'removed' if values is None else merged}")
    return replace(network, name=raw.name, notes=tuple(notes))
