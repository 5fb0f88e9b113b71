"""What a policy or a budget rule sees."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from stochfire.model.ranking import top
from stochfire.networks.network import Network

HEALTHY, INFECTED, VACCINATED = 0, 1, 2


class Streams(NamedTuple):
    """The random streams that a controller may use. That of the real spread is not among them."""

    ties: np.uint64
    lookahead: np.uint64
    policy: np.uint64


@dataclass(frozen=True, eq=False)
class State:
    """An outbreak before one step's vaccination.

    Nodes are indices. The arrays are read-only, and hold only until the step is taken: copy what you keep.
    """

    network: Network
    p: float
    step: int
    """Steps taken so far."""
    infected_count: int
    doses: int
    """Doses given in the steps so far."""
    frontier: NDArray[np.int32]
    """The healthy nodes that have an infected neighbour."""
    status: NDArray[np.uint8]
    """For every node, 0 if healthy, 1 if infected, 2 if vaccinated."""
    infected_neighbours: NDArray[np.int32]
    """For every node, how many of its neighbours are infected."""
    vaccinated_neighbours: NDArray[np.int32]
    """For every node, how many of its neighbours are vaccinated."""
    _streams: Streams = field(repr=False)
    _outbreak_id: int = field(repr=False)
    doses_left: int | None = None
    """What remains of the stockpile, or None if there is none."""

    @cached_property
    def rng(self) -> np.random.Generator:
        """A generator that depends only on the seed, the run and the step."""
        return np.random.default_rng([int(self._streams.policy), self.step])

    def top(self, nodes: ArrayLike, scores: ArrayLike, count: int) -> NDArray[np.int32]:
        """The `count` nodes with the highest scores, ties broken uniformly at random; all if fewer."""
        return top(nodes, scores, count, self._streams.ties, self.step)
