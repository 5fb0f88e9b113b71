"""Vaccinate the best-connected nodes of the frontier."""

import numpy as np
from numpy.typing import NDArray

from stochfire.model.state import State


def degree(state: State, budget: int) -> NDArray[np.int32]:
    """The frontier nodes with the most neighbours, whatever the status of those.

    Only arcs that lead out and can transmit count, and each counts once, whatever its weight.

    Args:
        state: The outbreak before this step's doses.
        budget: The most doses to give.

    Returns:
        The indices of the nodes to vaccinate.

    Examples:
        >>> from stochfire import Network, Stepper
        >>> from stochfire.control.degree import degree
        >>> network = Network.from_edges([(0, 1), (0, 2), (2, 3)])
        >>> degree(Stepper(network, p=0.5, infected=[0]).state, 1).tolist()
        [2]
    """
    return state.top(state.frontier, state._contacts.degree.take(state.frontier), budget)
