"""The compiled step. Its cost follows the frontier and the nodes that change, not the graph.

Read `Model.step` in tests/plain.py first: it is the same step with sets, and these kernels are held to it
draw for draw.
"""

import numpy as np
from numpy import uint32, uint64
from numpy.typing import NDArray

from stochfire._support.jit import kernel
from stochfire.model.state import HEALTHY, INFECTED, RECOVERED, VACCINATED
from stochfire.model.streams import draw
from stochfire.networks.network import Nodes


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
    for node in nodes:
        for neighbour in indices[indptr[node] : indptr[node + 1]]:
            vaccinated_neighbours[uint32(neighbour)] += 1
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
    staying = newly = 0
    for i in range(len(frontier)):
        node = uint32(frontier[i])
        healthy = status[node] == HEALTHY
        place = uint32(i) if infected_neighbours is None else uint32(infected_neighbours[node])
        hit = draw(root, node) >> uint64(1) < thresholds[place]
        # Write always and advance sometimes: a branch on a coin flip would be mispredicted.
        frontier[uint32(staying)] = node
        caught[uint32(newly)] = node
        staying += healthy & (not hit)
        newly += healthy & hit
    return staying, newly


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
    for node in nodes:
        for arc in range(indptr[node], indptr[node + 1]):
            neighbour = uint32(indices[uint64(arc)])
            frontier[uint32(size)] = neighbour
            size += (infected_neighbours[neighbour] == 0) & (status[neighbour] == HEALTHY)
            infected_neighbours[neighbour] += 1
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
    for node in nodes:
        for arc in range(indptr[node], indptr[node + 1]):
            pressure[uint32(indices[uint64(arc)])] += sign * loads[uint64(arc)]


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
            for arc in range(indptr[node], indptr[node + 1]):
                infected_neighbours[uint32(indices[uint64(arc)])] -= 1
    for i in range(len(frontier)):
        node = frontier[i]
        frontier[uint32(size)] = node
        size += infected_neighbours[uint32(node)] > 0
    return recovered, size
