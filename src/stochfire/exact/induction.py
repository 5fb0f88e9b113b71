"""Backward induction over all states of a small graph.

A set of nodes at risk is a bit mask. Every step adds `budget` vaccinated nodes or ends the outbreak, so a
state depends only on states with more of them. With m nodes there are 3^m states and at most 4^m transitions.
"""

from typing import NamedTuple

import numpy as np
from numpy import int64, uint64
from numpy.typing import NDArray

from stochfire._support.jit import inline, kernel
from stochfire.exact.problem import Deadline, Problem
from stochfire.model.bits import count_ones, deposit

POLICIES = ("optimal", "first-order", "cut", "random")
_OPTIMAL, _FIRST_ORDER, _CUT, _RANDOM = range(len(POLICIES))


class _Sets(NamedTuple):
    """Facts about each set of newly infected nodes, indexed by its mask."""

    exposure: NDArray[np.int64]
    """Each node's infected neighbours."""
    exposed: NDArray[np.int64]
    """The nodes outside the set that have one."""
    possible: NDArray[np.bool_]
    """Whether the infection can spread to just this set."""
    ternary: NDArray[np.int64]
    """The mask read in base 3. A state's index is ternary[infected] + 2·ternary[vaccinated]."""


def further_loss(
    problem: Problem, risk: NDArray[np.float64], budget: int, policy: str, deadline: Deadline
) -> float:
    """The expected number of nodes at risk that get infected. The budget must be 1 or more."""
    sets = _describe_sets(problem)
    masks = np.arange(1 << problem.size)
    before, after = np.zeros(len(masks)), np.zeros(3**problem.size)
    scratch = np.zeros(len(masks), np.int64), np.zeros(len(masks))
    # One call for each vaccinated set, so that the time limit and Ctrl-C are heard.
    for vaccinated in masks[np.bitwise_count(masks).astype(np.int64) % budget == 0][::-1].tolist():
        deadline.check()
        _value_states(vaccinated, *sets, risk, budget, POLICIES.index(policy), before, after, *scratch)
    return float(before[0])


def _describe_sets(problem: Problem) -> _Sets:
    masks, nodes = np.arange(1 << problem.size), np.arange(problem.size)
    members = masks[:, None] >> nodes & 1
    exposure = members @ problem.adjacency.toarray().astype(np.int64) + problem.exposure
    exposed = (exposure > 0) @ (1 << nodes) & ~masks
    reached = np.zeros_like(masks)
    for _ in nodes:
        reached |= exposed[reached] & masks
    return _Sets(exposure, exposed, reached == masks, members @ 3**nodes)


@kernel
def _value_states(
    vaccinated: int,
    exposure: NDArray[np.int64],
    exposed: NDArray[np.int64],
    possible: NDArray[np.bool_],
    ternary: NDArray[np.int64],
    risk: NDArray[np.float64],
    budget: int,
    policy: int,
    before: NDArray[np.float64],
    after: NDArray[np.float64],
    outcomes: NDArray[np.int64],
    chances: NDArray[np.float64],
) -> None:
    """Value every state with this vaccinated set, `before` a step's doses and `after` them."""
    others = (len(before) - 1) & ~vaccinated
    infected = others
    while True:
        if possible[infected]:
            state = ternary[infected] + 2 * ternary[vaccinated]
            frontier, counts = exposed[infected] & others, exposure[infected]
            if count_ones(uint64(frontier)) <= budget:
                before[infected] = count_ones(uint64(infected))
            else:
                pool = others & ~infected if policy == _OPTIMAL else frontier
                before[infected] = _vaccinate(state, pool, counts, ternary, budget, policy, after)
            # Supersets come first in this order, so all the outcomes have their values.
            after[state] = _spread(infected, frontier, counts, risk, before, outcomes, chances)
        if infected == 0:
            return
        infected = (infected - 1) & others


@inline
def _vaccinate(
    state: int,
    pool: int,
    counts: NDArray[np.int64],
    ternary: NDArray[np.int64],
    doses: int,
    policy: int,
    after: NDArray[np.float64],
) -> float:
    """The least or the mean value over the policy's choices from `pool`."""
    while policy == _CUT:
        most_exposed = _most_exposed(pool, counts)
        size = count_ones(uint64(most_exposed))
        if size >= doses:
            pool = most_exposed
            break
        state, pool, doses = state + 2 * ternary[most_exposed], pool & ~most_exposed, doses - size
    least, total, choices = np.inf, 0.0, 0
    pattern = (1 << doses) - 1
    while pattern < 1 << count_ones(uint64(pool)):
        value = after[state + 2 * ternary[int64(deposit(uint64(pattern), uint64(pool)))]]
        least, total, choices = min(least, value), total + value, choices + 1
        # Gosper's trick: the next number with as many ones.
        carried = pattern + (pattern & -pattern)
        pattern = carried | ((1 << (doses - count_ones(uint64(carried)))) - 1)
    return least if policy <= _FIRST_ORDER else total / choices


@inline
def _most_exposed(pool: int, counts: NDArray[np.int64]) -> int:
    highest, nodes = 0, 0
    for node in range(len(counts)):
        if pool >> node & 1 and counts[node] >= highest:
            nodes = (nodes if counts[node] == highest else 0) | 1 << node
            highest = counts[node]
    return nodes


@inline
def _spread(
    infected: int,
    frontier: int,
    counts: NDArray[np.int64],
    risk: NDArray[np.float64],
    before: NDArray[np.float64],
    outcomes: NDArray[np.int64],
    chances: NDArray[np.float64],
) -> float:
    """The mean value over all the subsets of the frontier that can be infected."""
    outcomes[0], chances[0], size = infected, 1.0, 1
    for node in range(len(counts)):
        if frontier >> node & 1:
            caught = risk[counts[node]]
            for index in range(size):
                outcomes[size + index] = outcomes[index] | 1 << node
                chances[size + index] = chances[index] * caught
                chances[index] *= 1 - caught
            size *= 2
    mean = 0.0
    for index in range(size):
        mean += chances[index] * before[outcomes[index]]
    return mean
