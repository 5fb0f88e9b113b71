"""The paper's first-order policies. A policy maps (state, budget) to the nodes to vaccinate."""

import numpy as np
from numpy.typing import NDArray

from stochfire.model.state import State


def cut(state: State, budget: int) -> NDArray[np.int32]:
    """The frontier nodes at the highest risk: in the paper's model, with the most infected neighbours.

    Args:
        state: The outbreak before this step's doses.
        budget: The most doses to give.

    Returns:
        The indices of the nodes to vaccinate.

    Examples:
        >>> from stochfire import Network, Stepper
        >>> from stochfire.control.policies import cut
        >>> network = Network.from_edges([(0, 2), (1, 2), (1, 3)])
        >>> cut(Stepper(network, p=0.5, infected=[0, 1]).state, 1).tolist()
        [2]
    """
    return state.top(state.frontier, state._contacts.scores(state._pressure, state.frontier), budget)


def random(state: State, budget: int) -> NDArray[np.int32]:
    """Frontier nodes drawn uniformly.

    Args:
        state: The outbreak before this step's doses.
        budget: The most doses to give.

    Returns:
        The indices of the nodes to vaccinate.

    Examples:
        >>> from stochfire import Network, Stepper
        >>> from stochfire.control.policies import random
        >>> network = Network.from_edges([(0, 1), (1, 2)])
        >>> random(Stepper(network, p=0.5, infected=[0]).state, 2).tolist()
        [1]
    """
    return state.top(state.frontier, np.zeros(len(state.frontier), np.int32), budget)
