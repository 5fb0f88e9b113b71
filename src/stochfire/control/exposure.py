"""Vaccinate where the infection is about to reach the most new nodes."""

import numpy as np
from numpy import uint32
from numpy.typing import NDArray

from stochfire._support.jit import kernel
from stochfire.model.chance import infection_thresholds
from stochfire.model.state import HEALTHY, State


def exposure(state: State, budget: int) -> NDArray[np.int32]:
    """The frontier nodes highest in: chance of infection now × (1 + healthy neighbours off the frontier)."""
    network, frontier = state.network, state.frontier
    chance = infection_thresholds(state.p, network.max_degree)[state.infected_neighbours[frontier]]
    unexposed = (state.status == HEALTHY) & (state.infected_neighbours == 0)
    behind = _count_neighbours(network.indptr, network.indices, frontier, unexposed)
    return state.top(frontier, chance * (1.0 + behind), budget)


@kernel
def _count_neighbours(
    indptr: NDArray[np.int64], indices: NDArray[np.int32], nodes: NDArray[np.int32], marked: NDArray[np.bool_]
) -> NDArray[np.int32]:
    counts = np.empty(len(nodes), np.int32)
    for i, node in enumerate(nodes):
        count = 0
        for neighbour in indices[indptr[node] : indptr[node + 1]]:
            count += marked[uint32(neighbour)]
        counts[i] = count
    return counts
