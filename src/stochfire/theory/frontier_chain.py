"""The Markov chain of the frontier on a regular tree: exact where the recursions only estimate."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import spsolve
from scipy.stats import binom

from stochfire.errors import InputError, check_count, check_probability

MAX_TRANSITIONS = 3_000_000
_ERROR = 1e-13


class TreeOutcome(NamedTuple):
    containment_probability: float
    expected_loss: float
    """Infinite whenever an escape is possible, however unlikely."""


def tree_outcome(children: int, p: float, budget: int, initial: int = 1) -> TreeOutcome:
    """What any first-order policy achieves on the infinite tree, from a connected set that holds the root.

    The size of the frontier is a Markov chain, F ← (F − b) + (d − 1)·Binomial(F − b, p). It is cut off where
    the chance of coming back is below 1e-13.

    Args:
        children: The d of the tree.
        p: The chance that an edge transmits in a step.
        budget: Doses a step.
        initial: The nodes infected at first.

    Returns:
        `containment_probability`, and `expected_loss`, which is infinite whenever an escape is possible.

    Examples:
        >>> from stochfire.theory.frontier_chain import tree_outcome
        >>> contained, loss = tree_outcome(children=4, p=0.3, budget=2)
        >>> round(1 - contained, 5), loss
        (0.34309, inf)
    """
    check_probability(p)
    gain = check_count(children, "children", 2) - 1
    frontier = gain * check_count(initial, "initial", 1) + 1
    if frontier <= check_count(budget, "budget"):
        return TreeOutcome(1.0, float(initial))
    # The frontier's change in a step that infects all that it can.
    worst = children * (frontier - budget) - frontier
    if worst < 0 or (worst == 0 and p < 1):
        moves, _ = _moves(gain, p, budget, frontier)
        return TreeOutcome(1.0, initial + float(_total(moves, p * np.arange(1, frontier - budget + 1))[-1]))
    if p == 1 or budget == 0 or frontier > (largest := _point_of_no_return(gain, p, budget)):
        return TreeOutcome(0.0, math.inf)
    moves, ending = _moves(gain, p, budget, largest)
    return TreeOutcome(min(1.0, float(_total(moves, ending)[frontier - budget - 1])), math.inf)


def _point_of_no_return(gain: int, p: float, budget: int) -> int:
    # For 0 < s < 1, s^F is a supermartingale while F is above `drifting`, so the chance of
    # falling back there from `margin` higher up is at most s^margin.
    log_s = -np.geomspace(1e-4, 10, 200)
    with np.errstate(divide="ignore", over="ignore"):
        drifting = budget + budget * log_s / np.log1p(p * np.expm1(gain * log_s))
    margin = math.log(_ERROR) / log_s
    return math.ceil(min((drifting + margin).min(), 1e18))


def _moves(gain: int, p: float, budget: int, largest: int) -> tuple[sparse.csc_array, NDArray[np.float64]]:
    """The chances of moving between the frontier sizes from b + 1 to `largest`, and of ending from each."""
    states = largest - budget
    # Larger numbers of infections have, all together, a chance below 1e-17.
    width = min(states, math.ceil(p * states + 10 * math.sqrt(p * states) + 20)) + 1
    if states * width > MAX_TRANSITIONS:
        raise InputError(f"the frontier chain has more than the limit of {MAX_TRANSITIONS:,} transitions")
    exposed, caught = np.meshgrid(np.arange(1, states + 1), np.arange(width), indexing="ij")
    chance = binom.pmf(caught, exposed, p)
    following = exposed + gain * caught - budget
    kept = (following >= 1) & (following <= states) & (chance > 0)
    moves = sparse.csc_array((chance[kept], (exposed[kept] - 1, following[kept] - 1)), shape=(states, states))
    return moves, (chance * (following < 1)).sum(axis=1)


def _total(moves: sparse.csc_array, reward: NDArray[np.floating]) -> NDArray[np.float64]:
    """From each state, the expected sum of the rewards of the states visited."""
    return spsolve(sparse.eye_array(len(reward), format="csc") - moves, reward, permc_spec="NATURAL")
