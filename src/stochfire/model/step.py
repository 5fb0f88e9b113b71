"""The compiled step. Its cost follows the frontier and the nodes that change, not the graph.

Read `Model.step` in tests/plain.py first: it is the same step with sets, and these kernels are held to it
draw for draw.
"""

import numpy as np
from numba import int64
from numpy import uint32, uint64
from numpy.typing import NDArray

from stochfire._support.jit import inline, kernel
from stochfire.model.bits import prefer_wide_vectors, prefetch, trailing_zeros
from stochfire.model.state import HEALTHY, INFECTED, RECOVERED, VACCINATED
from stochfire.model.streams import draw
from stochfire.networks.network import Nodes

_SOON, _LATER = 6, 16  # how many nodes ahead their arcs, and where those lie, are prefetched


@inline
def _arcs_of(indptr: NDArray[np.int64], indices: Nodes, nodes: Nodes, i: int) -> tuple[uint64, uint64]:
    """The range of the arcs out of `nodes[i]`. Those of later nodes are sent for, as they lie far apart."""
    last = len(nodes) - 1
    prefetch(indptr, nodes[uint64(min(i + _LATER, last))])
    soon = indptr[uint32(nodes[uint64(min(i + _SOON, last))])]
    prefetch(indices, soon)
    prefetch(indices, soon + 16)  # the next cache line
    node = uint32(nodes[uint64(i)])
    return uint64(indptr[node]), uint64(indptr[node + uint32(1)])


@kernel
def distinct(nodes: Nodes, limit: int) -> Nodes:
    """`np.unique` for nodes below `limit`, by a bit for each. It spoils `nodes`."""
    words, size = np.zeros(limit // 64 + 1, np.uint64), 0
    for node in nodes:
        words[uint32(node >> 6)] |= uint64(1) << uint64(node & 63)
    for place, word in enumerate(words):
        while word:
            nodes[uint32(size)] = 64 * place + trailing_zeros(word)
            size, word = size + 1, word & (word - uint64(1))
    return nodes[:size]


@kernel
def vaccinate(
    indptr: NDArray[np.int64],
    indices: Nodes,
    status: NDArray[np.uint8],
    vaccinated_neighbours: Nodes,
    nodes: Nodes,
) -> int:
    """Vaccinate `nodes` and return -1, or change nothing and return the position of one not healthy."""
    for position, node in enumerate(nodes):
        if status[node] != HEALTHY:
            for earlier in nodes[:position]:
                status[earlier] = HEALTHY
            return position
        status[node] = VACCINATED
    for i in range(len(nodes)):
        start, end = _arcs_of(indptr, indices, nodes, i)
        for arc in range(start, end):
            vaccinated_neighbours[uint32(indices[arc])] += 1
    return -1


@kernel
def transmit(
    status: NDArray[np.uint8],
    infected_neighbours: Nodes | None,
    frontier: Nodes,
    caught: Nodes,
    thresholds: NDArray[np.uint64],
    stream: uint64,
    step: int,
) -> tuple[int, int]:
    """Split `frontier` into those that stay on it and those `caught`; return how many of each.

    `thresholds` goes by the number of infected neighbours, or without those by position on the frontier.
    """
    root = draw(stream, step)
    # Drawn in a loop of their own, which vectorises.
    prefer_wide_vectors()
    luck = np.empty(len(frontier), np.uint64)
    for i in range(len(frontier)):
        luck[i] = draw(root, uint32(frontier[i])) >> uint64(1)
    staying = newly = uint64(0)
    for i in range(len(frontier)):
        node = uint32(frontier[i])
        place = uint32(i) if infected_neighbours is None else uint32(infected_neighbours[node])
        healthy, hit = uint64(status[node] == HEALTHY), uint64(luck[i] < thresholds[place])
        # Write always and advance sometimes: a branch on a coin flip would be mispredicted.
        frontier[staying] = caught[newly] = node
        staying += healthy & ~hit
        newly += healthy & hit
    return int64(staying), int64(newly)


@kernel
def infect(
    indptr: NDArray[np.int64],
    indices: Nodes,
    status: NDArray[np.uint8],
    infected_neighbours: Nodes,
    frontier: Nodes,
    size: int,
    nodes: Nodes,
) -> int:
    """Infect `nodes`, append their newly exposed neighbours to `frontier[:size]`, and return its size."""
    for node in nodes:
        status[node] = INFECTED
    touched = uint64(size)  # those with a first infected neighbour, of whom the healthy ones then stay
    for i in range(len(nodes)):
        start, end = _arcs_of(indptr, indices, nodes, i)
        for arc in range(start, end):
            neighbour = uint32(indices[arc])
            before = infected_neighbours[neighbour]
            infected_neighbours[neighbour] = before + 1
            frontier[touched] = neighbour
            touched += uint64(before == 0)
    for place in range(uint64(size), touched):
        node = frontier[place]
        frontier[uint32(size)] = node
        size += status[uint32(node)] == HEALTHY
    return size


@kernel
def press(
    indptr: NDArray[np.int64],
    indices: Nodes,
    loads: NDArray[np.int64],
    pressure: NDArray[np.int64],
    nodes: Nodes,
    sign: int,
) -> None:
    """Add the loads of the arcs out of `nodes` to their targets' pressure, or take them off."""
    for i in range(len(nodes)):
        start, end = _arcs_of(indptr, indices, nodes, i)
        prefetch(loads, indptr[uint32(nodes[uint64(min(i + _SOON, len(nodes) - 1))])])
        for arc in range(start, end):
            pressure[uint32(indices[arc])] += sign * loads[arc]


@kernel
def recover(
    indptr: NDArray[np.int64],
    indices: Nodes,
    status: NDArray[np.uint8],
    infected_neighbours: Nodes,
    frontier: Nodes,
    infectious: Nodes,
    threshold: uint64,
    stream: uint64,
    step: int,
) -> tuple[int, int]:
    """Move those that recover to the front of `infectious`, and drop from `frontier` whom they alone exposed.

    Returns how many recovered, and the frontier's size.
    """
    root = draw(stream, step)
    recovered = size = 0
    for i in range(len(infectious)):
        node = infectious[i]
        if draw(root, node) >> uint64(1) < threshold:
            infectious[i], infectious[recovered] = infectious[recovered], node
            recovered += 1
            status[node] = RECOVERED
    healed = infectious[:recovered]
    for i in range(recovered):
        start, end = _arcs_of(indptr, indices, healed, i)
        for arc in range(start, end):
            infected_neighbours[uint32(indices[arc])] -= 1
    for i in range(len(frontier)):
        node = frontier[i]
        frontier[uint32(size)] = node
        size += infected_neighbours[uint32(node)] > 0
    return recovered, size
