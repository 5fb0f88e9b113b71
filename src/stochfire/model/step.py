"""The compiled step. Its cost follows the frontier and the nodes that change, not the graph."""

import numpy as np
from numpy import uint32, uint64
from numpy.typing import NDArray

from stochfire._support.jit import kernel
from stochfire.model.state import HEALTHY, INFECTED, VACCINATED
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
    infected_neighbours: Nodes,
    frontier: Nodes,
    caught: Nodes,
    thresholds: NDArray[np.uint64],
    stream: uint64,
    step: int,
) -> tuple[int, int]:
    """Split `frontier` into those that stay on it and those `caught`; return how many of each."""
    root = draw(stream, step)
    staying = newly = 0
    for i in range(len(frontier)):
        node = uint32(frontier[i])
        healthy = status[node] == HEALTHY
        hit = draw(root, node) >> uint64(1) < thresholds[uint32(infected_neighbours[node])]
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
