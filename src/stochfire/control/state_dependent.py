"""Algorithm 2: a budget for each state, from a sampled lower bound on its growth rate."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from stochfire._support.jit import helper, kernel
from stochfire.model.lookahead import Futures, look_ahead
from stochfire.model.state import State


@dataclass(frozen=True)
class StateDependent:
    """A budget rule. docs/findings/interpretation.md explains the last three fields."""

    bound: Literal["mgr", "egr"]
    trajectories: int = 32
    depth: int = 3
    intercept: Literal["printed", "anchored"] = "printed"
    stop_rate: Literal["printed", "p"] = "printed"
    slope: Literal["clamped", "printed"] = "clamped"

    def __call__(self, state: State) -> int:
        futures = look_ahead(state, self.trajectories, self.depth)
        return self.budget(state.infected_count, len(state.frontier), state.p, futures)

    def budget(self, infected: int, frontier: int, p: float, futures: Futures) -> int:
        """The budget for a state of this size and frontier, given its sampled futures."""
        visits = np.sort(futures.infected << 32 | futures.frontier, axis=None)
        theta, peak = _peak(visits, infected, self.bound == "mgr")
        if theta == infected:
            return 1
        alpha = (p * peak - p * frontier) / (theta - infected)
        if self.slope == "clamped":
            alpha = max(0.0, alpha)
        beta = p * frontier - (alpha * infected if self.intercept == "anchored" else 0.0)
        stop_rate = min(1.0, futures.max_degree * p) if self.stop_rate == "printed" else p
        return least_budget(infected, theta, alpha, beta, stop_rate)


@kernel
def _peak(visits: NDArray[np.int64], infected: int, minimum: bool) -> tuple[int, float]:
    """The smallest size above `infected` with the largest least (or mean) frontier, and that frontier.

    `visits` holds size << 32 | frontier for each sampled state, in ascending order.
    """
    theta, peak = infected, -1.0
    first = total = 0
    for i in range(len(visits)):
        size = visits[i] >> 32
        total += visits[i] & 0xFFFFFFFF
        if i + 1 == len(visits) or visits[i + 1] >> 32 != size:
            value = float(visits[first] & 0xFFFFFFFF) if minimum else total / (i + 1 - first)
            if size > infected and value > peak:
                theta, peak = size, value
            first, total = i + 1, 0
    return theta, peak


@kernel
def least_budget(infected: int, theta: int, alpha: float, beta: float, stop_rate: float) -> int:
    """The least b ≥ 1 that keeps the lower recursion of Theorem 5.1 at or below `theta`."""
    too_small, enough = 0, 1
    while not _contains(infected, theta, alpha, beta, stop_rate * enough):
        too_small, enough = enough, 2 * enough
    while enough - too_small > 1:
        middle = (too_small + enough) // 2
        if _contains(infected, theta, alpha, beta, stop_rate * middle):
            enough = middle
        else:
            too_small = middle
    return enough


@helper
def _contains(infected: int, theta: int, alpha: float, beta: float, stopped_per_step: float) -> bool:
    size, steps = float(infected), 1
    while size <= theta:
        growth = alpha * size + beta - stopped_per_step * steps
        if growth <= 0:
            return True
        size += growth
        steps += 1
    return False
