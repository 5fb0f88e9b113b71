"""The nodes through which a cordon may run."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from stochfire.exact.problem import Problem

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Zone:
    """The nodes at risk, less some that shelter behind a single other one.

    A dose on such a node would do more on the one before it, so the two share their fate.
    Masks and arcs go by position in `nodes`.
    """

    nodes: NDArray[np.integer]
    weight: NDArray[np.integer]
    """How many nodes each one stands for, itself included."""
    exposed: Mask
    """The frontier."""
    tails: NDArray[np.integer]
    heads: NDArray[np.integer]
    """The arcs, from `tails` to `heads`."""

    @classmethod
    def of(cls, problem: Problem) -> "Zone":
        """Fold each leaf into the node that it hangs from."""
        size, (tails, heads) = problem.size, problem.adjacency.nonzero()
        parent = np.zeros(size, np.int64)
        parent[heads] = tails
        leaf = (np.bincount(heads, minlength=size) == 1) & (problem.exposure == 0)
        leaf[tails[heads != parent[tails]]] = False
        weight = 1 + np.bincount(parent[leaf], minlength=size)
        position, kept = np.cumsum(~leaf) - 1, ~leaf[tails] & ~leaf[heads]
        arcs = position[tails[kept]], position[heads[kept]]
        return cls(problem.at_risk[~leaf], weight[~leaf], problem.exposure[~leaf] > 0, *arcs)

    @property
    def size(self) -> int:
        return len(self.nodes)

    @cached_property
    def touches(self) -> csr_array:
        """A row for each node, with itself and its neighbours, but for those on the frontier."""
        everyone = np.arange(self.size)
        tails, heads = np.r_[self.tails, everyone], np.r_[self.heads, everyone]
        beyond = ~self.exposed[heads]
        return arc_matrix(tails[beyond], heads[beyond], self.size)

    def around(self, lost: Mask) -> Mask:
        """The cordon that holds the infection to the `lost` nodes."""
        touched = self.exposed.copy()
        touched[self.heads[lost[self.tails]]] = True
        return touched & ~lost

    def without(self, lost: Mask) -> "Zone":
        """What is left once these nodes are infected."""
        position, kept = np.cumsum(~lost) - 1, ~lost[self.tails] & ~lost[self.heads]
        arcs = position[self.tails[kept]], position[self.heads[kept]]
        return Zone(self.nodes[~lost], self.weight[~lost], self.around(lost)[~lost], *arcs)

    def behind(self, dosed: Mask) -> Mask:
        """The nodes that are lost in spite of these doses."""
        entries, open_ = np.flatnonzero(self.exposed & ~dosed), ~dosed[self.heads]
        tails, heads = np.r_[self.tails[open_], [self.size] * len(entries)], np.r_[self.heads[open_], entries]
        return reached(arc_matrix(tails.astype(np.int64), heads, self.size + 1), self.size)[:-1]


def arc_matrix(
    tails: NDArray[np.integer], heads: NDArray[np.integer], size: int, values: NDArray | None = None
) -> csr_array:
    values = np.ones(len(tails), np.int32) if values is None else values
    return csr_array((values, (tails.astype(np.int32), heads.astype(np.int32))), shape=(size, size))


def reached(graph: csr_array, source: int) -> Mask:
    mask = np.zeros(graph.shape[0], bool)
    mask[breadth_first_order(graph, source, return_predecessors=False)] = True
    return mask
