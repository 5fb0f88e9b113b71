"""Vaccinate where the infection is about to reach the most new nodes."""

import numpy as np
from numpy import uint32
from numpy.typing import NDArray

from stochfire._support.jit import kernel
from stochfire.model.state import HEALTHY, State


def exposure(state: State, budget: int) -> NDArray[np.int32]:
    """The frontier nodes highest in: risk × (1 + the healthy nodes off the frontier that it can infect).

    Args:
        state: The outbreak before this step's doses.
        budget: The most doses to give.

    Returns:
        The indices of the nodes to vaccinate.

    Examples:
        >>> from stochfire import Network, Stepper
        >>> from stochfire.control.exposure import exposure
        >>> network = Network.from_edges([(0, 1), (0, 2), (2, 3)])
        >>> exposure(Stepper(network, p=0.5, infected=[0]).state, 1).tolist()
        [2]
    """
    contacts, frontier = state._contacts, state.frontier
    chance = contacts.thresholds(state._pressure, frontier)
    unexposed = (state.status == HEALTHY) & (state.infected_neighbours == 0)
    behind = _count_neighbours(contacts.indptr, contacts.indices, frontier, unexposed)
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
