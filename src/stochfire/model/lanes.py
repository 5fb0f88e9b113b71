"""The look-ahead of the paper's model, 32 trajectories to a word."""

from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from stochfire.model.chance import infection_thresholds
from stochfire.model.region import Region, new_region
from stochfire.model.state import State
from stochfire.model.trajectories import sample_trajectories
from stochfire.networks.network import Network

_regions: WeakKeyDictionary[Network, Region] = WeakKeyDictionary()


def sample_lanes(
    state: State, trajectories: int, depth: int
) -> tuple[NDArray[np.int64], NDArray[np.int64], int]:
    """The fields of `Futures`."""
    network = state.network
    if network not in _regions:
        _regions[network] = new_region(network)
    infected, frontier = np.empty((2, trajectories, depth), np.int64)
    max_degree = sample_trajectories(
        tuple(_regions[network]),
        network.degree,
        state.status,
        state.infected_neighbours,
        state.vaccinated_neighbours,
        state.frontier,
        state._outbreak_id,
        infection_thresholds(state.p, network.max_degree),
        state._streams.lookahead,
        state.step,
        infected,
        frontier,
    )
    infected += state.infected_count
    return infected, frontier, max_degree
