"""A rough forecast of when the infection reaches each node, as if nodes were infected independently.

There is only IEEE arithmetic in a fixed order, so all processors agree.
"""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from stochfire.model.contacts import CERTAIN
from stochfire.model.state import INFECTED, State

# The forecast moves one edge an epoch, so an epoch may not hold many transmissions along an edge.
_MOST_TRANSMISSIONS = 0.1
_MOST_EPOCHS = 40
_LEAST_ESCAPE = 1e-4


class Arrival:
    """The forecast for `nodes`, which hold all that the infection can pass through on its way to them."""

    def __init__(self, state: State, nodes: NDArray[np.integer]) -> None:
        contacts, size = state._contacts, state.network.nodes
        chances = contacts.arc_thresholds() / CERTAIN
        arcs = csr_array((chances, contacts.indices, contacts.indptr), shape=(size, size))
        first, later = arcs[state.status == INFECTED][:, nodes], arcs[nodes][:, nodes]
        for part in (first, later):
            # Close to −log(1 − c), whose last bit differs between machines.
            part.data /= np.sqrt(np.maximum(1 - part.data, _LEAST_ESCAPE))
        self._from_infected, self._rates = first.sum(axis=0), later.T
        self.chance = max(float(chances.mean()), 1 / CERTAIN)
        """That of an average arc."""

    def epoch(self, steps: float) -> float:
        """The length in steps of the epochs into which to divide this many."""
        return min(steps, max(1, round(_MOST_TRANSMISSIONS / self.chance)))

    def __call__(self, steps: float, barrier: NDArray[np.bool_]) -> NDArray[np.float64]:
        """Each node's chance of having been reached after 0, 1, … epochs, if `barrier` passes nothing on."""
        epoch = self.epoch(steps)
        epochs = min(math.ceil(steps / epoch), _MOST_EPOCHS)
        reached = np.zeros((epochs + 1, len(barrier)))
        for now in range(epochs):
            hazard = epoch * (self._from_infected + self._rates @ (reached[now] * ~barrier))
            caught = hazard * (1 + hazard / 2)
            reached[now + 1] = (reached[now] + caught) / (1 + caught)
        return reached
