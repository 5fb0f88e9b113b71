"""Sample futures of a state in which nobody more is vaccinated."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stochfire.model.lanes import sample_lanes
from stochfire.model.state import State


class Futures(NamedTuple):
    """Row t, column d describes trajectory t after d + 1 steps."""

    infected: NDArray[np.int64]
    frontier: NDArray[np.int64]
    max_degree: int
    """The largest degree among the nodes newly infected in any trajectory; 0 if there is none."""


def look_ahead(state: State, trajectories: int, depth: int) -> Futures:
    """Independent trajectories with the exact law of the process, from draws that the real run never uses."""
    return Futures(*sample_lanes(state, trajectories, depth))
