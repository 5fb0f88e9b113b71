"""The exact expected loss of a policy on a small graph."""

from collections.abc import Iterable

import numpy as np

from stochfire.errors import InputError, check_count, check_probability
from stochfire.exact.induction import POLICIES, further_loss
from stochfire.exact.problem import Deadline, Problem, check_solvable
from stochfire.exact.stationary import Choose, stationary_loss
from stochfire.networks.network import Network

MAX_AT_RISK = 16


def expected_loss(
    network: Network,
    p: float,
    budget: int,
    infected: Iterable[int],
    policy: str | Choose = "optimal",
    *,
    vaccinated: Iterable[int] = (),
    time_limit: float | None = None,
) -> float:
    """The exact expected number of infected nodes at the end, those at the start included.

    Args:
        network: A `Network`, directed or not, without weights or chances.
        p: The chance that an infected node infects a given neighbour in a step.
        budget: The doses for each step.
        infected: The indices of the nodes infected at the start.
        policy: "optimal", "first-order" (the best of those), "cut", "random", or a function
            `choose(infected, vaccinated)` of two frozensets that returns a list of equally likely choices,
            each a collection of at most `budget` healthy nodes.
        vaccinated: The indices of the nodes vaccinated beforehand.
        time_limit: The most seconds to take, or None for no limit.

    Returns:
        The expected loss.

    Raises:
        InputError: At once if the infection can reach more than 16 healthy nodes, and when time runs out.

    Examples:
        >>> from stochfire import Network
        >>> from stochfire.exact.mdp import expected_loss
        >>> star = Network.from_edges([(0, 1), (0, 2)])
        >>> expected_loss(star, p=0.25, budget=1, infected=[0])
        1.25
    """
    check_solvable(network.features)
    deadline = Deadline(time_limit)
    p, budget = check_probability(p), check_count(budget, "budget")
    if not callable(policy) and policy not in POLICIES:
        raise InputError(f"policy must be one of {', '.join(POLICIES)} or a function, not {policy!r}")
    problem = Problem.of(network, infected, vaccinated)
    # A function is free to waste its doses, so it can lose where the named policies cannot.
    forced = None if callable(policy) and budget else problem.forced_loss(budget)
    if forced is not None:
        return float(forced)
    if problem.size > MAX_AT_RISK:
        raise InputError(
            f"the infection can reach {problem.size:,} healthy nodes, and the limit for an exact expected "
            f"loss is {MAX_AT_RISK}; simulate instead, or solve for the optimal policy at p = 1"
        )
    most_neighbours = int(problem.exposure.max(initial=0)) + problem.size
    # By number of infected neighbours. 1 − (1 − p)^c as written would round to 0 for tiny p.
    risk = np.zeros(most_neighbours + 1)
    risk[1:] = 1 if p == 1 else -np.expm1(np.log1p(-p) * np.arange(1, len(risk)))
    if callable(policy):
        return stationary_loss(network, problem, risk, budget, policy, deadline)
    return len(problem.infected) + further_loss(problem, risk, budget, policy, deadline)
