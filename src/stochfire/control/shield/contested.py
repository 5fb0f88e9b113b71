"""The part of the healthy graph in which a dose is worth placing.

A node that the infection cannot reach needs no dose. Nor does one that it can reach only through one other
healthy node, for a dose there saves both. The rest are contested, and each stands for the nodes behind it.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint32
from numpy.typing import NDArray

from stochfire._support.jit import kernel
from stochfire.model.state import HEALTHY, State
from stochfire.networks.network import Nodes


class Contested(NamedTuple):
    nodes: Nodes
    """Indices in the network, ascending."""
    weight: Nodes
    """How many nodes each one stands for, itself included."""
    infected_neighbours: Nodes
    ends: NDArray[np.uint32]
    """The edges between contested nodes, a column each, as positions in `nodes`."""


def contested(state: State) -> Contested:
    indptr, indices = state.network.indptr, state.network.indices
    weight = _weigh(indptr, indices, state.status, state.infected_neighbours, state.frontier)
    nodes = np.flatnonzero(weight > 0).astype(np.int32)
    return Contested(nodes, weight[nodes], state.infected_neighbours[nodes], edges_among(state, nodes))


def edges_among(state: State, nodes: Nodes) -> NDArray[np.uint32]:
    """The edges between `nodes`, a column each, as positions in `nodes`."""
    network = state.network
    position = np.full(network.nodes, -1, np.int32)
    position[nodes] = np.arange(len(nodes))
    ends = np.empty((2, network.degree[nodes].sum() // 2 + 1), np.uint32)
    return ends[:, : _list_edges(network.indptr, network.indices, nodes, position, ends)].copy()


@kernel
def _list_edges(
    indptr: NDArray[np.int64], indices: Nodes, nodes: Nodes, position: Nodes, ends: NDArray[np.uint32]
) -> int:
    count = 0
    for here, node in enumerate(nodes):
        for neighbour in indices[indptr[node] : indptr[node + 1]]:
            there = position[uint32(neighbour)]
            ends[0, count], ends[1, count] = here, there
            count += there > here
    return count


@kernel
def _weigh(
    indptr: NDArray[np.int64], indices: Nodes, status: NDArray[np.uint8], exposed: Nodes, frontier: Nodes
) -> Nodes:
    """The weight of every contested node, and 0 for the others.

    This is Hopcroft and Tarjan's search for cut vertices, from the infected nodes merged into one of rank 0.
    """
    total = len(status)
    rank, weight = np.zeros(total, np.int32), np.zeros(total, np.int32)
    # The search path: each node, its next arc, the lowest rank that its subtree touches, where that subtree
    # starts in `kept`, and the subtree's size.
    path, arcs = np.empty(total, np.int32), np.empty(total, np.int64)
    lowest, start = np.empty(total, np.int32), np.empty(total, np.int32)
    kept = np.empty(total, np.int32)
    seen = held = 0
    for entry in frontier:
        depth, found = -1, -1 if rank[entry] else entry
        while found >= 0 or depth >= 0:
            if found >= 0:
                depth += 1
                seen += 1
                rank[found], weight[found], kept[held] = seen, 1, found
                path[depth], arcs[depth], start[depth] = found, indptr[found], held
                lowest[depth] = 0 if exposed[found] else seen
                held += 1
            node, arc, low, found = path[depth], arcs[depth], lowest[depth], -1
            while found < 0 and arc < indptr[node + 1]:
                neighbour = uint32(indices[arc])
                arc += 1
                if status[neighbour] != HEALTHY:
                    continue
                if rank[neighbour]:
                    low = min(low, rank[neighbour])
                else:
                    found = np.int32(neighbour)
            arcs[depth], lowest[depth] = arc, low
            if found >= 0:
                continue
            depth -= 1
            if depth >= 0:
                parent = path[depth]
                lowest[depth] = min(lowest[depth], low)
                while low >= rank[parent] and held > start[depth + 1]:
                    held -= 1
                    weight[parent] += weight[kept[held]]
                    weight[kept[held]] = 0
    return weight
