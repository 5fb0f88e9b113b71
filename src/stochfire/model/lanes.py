"""The look-ahead of the paper's model, 32 trajectories to a word. tests/plain.py is its plain twin."""

from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from stochfire.model.chance import LANES, infection_thresholds
from stochfire.model.pacing import word_starts
from stochfire.model.region import new_region
from stochfire.model.state import State
from stochfire.model.trajectories import sample_trajectories
from stochfire.networks.network import Network

_regions: WeakKeyDictionary[Network, tuple] = WeakKeyDictionary()


def sample_lanes(
    state: State, trajectories: int, depth: int
) -> tuple[NDArray[np.int64], NDArray[np.int64], int]:
    """The fields of `Futures`."""
    network = state.network
    if (region := _regions.get(network)) is None:
        region = _regions[network] = tuple(new_region(network))
    sizes = np.empty((2, trajectories, depth), np.int64)
    infected, frontier, max_degree = sizes[0], sizes[1], 0
    for first in word_starts(trajectories):
        largest = sample_trajectories(
            region,
            network.degree,
            state.status,
            state.infected_neighbours,
            state.vaccinated_neighbours,
            state.frontier,
            state._outbreak_id,
            infection_thresholds(state.p, network.max_degree),
            state._streams.lookahead,
            state.step,
            first,
            infected[first : first + LANES],
            frontier[first : first + LANES],
        )
        max_degree = max(max_degree, largest)
    infected += state.infected_count
    return infected, frontier, max_degree
