"""The optimal schedule at p = 1: the deterministic firefighter problem.

The fewest nodes that can be infected by step T is a lower bound on the loss, whatever happens later, and any
schedule gives an upper bound. T grows until the two meet, so no proof rests on a guess of the horizon.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from stochfire.errors import InputError, check_count
from stochfire.exact.problem import Deadline, Problem, check_solvable
from stochfire.exact.program import build_program, solve_program
from stochfire.exact.schedules import NEVER, Schedule, follow, replay
from stochfire.networks.network import Network

MAX_AT_RISK = 20_000
MAX_EDGES = 500_000


@dataclass(frozen=True)
class Solution:
    """What `optimal_schedule` found.

    Attributes:
        loss: The nodes infected at the end of a replay of `schedule`, those at the start included.
        lower_bound: No schedule of any length loses fewer.
        schedule: The indices to vaccinate at step 1, at step 2, and so on.
        horizon: The steps in the program that gave the bound; 0 if it took none.
        stopped_by: Why there is no proof, "time limit" or "size limit"; otherwise None.

    Examples:
        >>> from stochfire import Network
        >>> from stochfire.exact.firefighter import optimal_schedule
        >>> optimal_schedule(Network.from_edges([(0, 1), (0, 2), (2, 3)]), budget=1, infected=[0]).schedule
        ((2,),)
    """

    loss: int
    lower_bound: int
    schedule: Schedule
    horizon: int
    stopped_by: str | None = None

    @property
    def proven(self) -> bool:
        """Whether the loss meets the lower bound."""
        return self.loss == self.lower_bound


def optimal_schedule(
    network: Network,
    budget: int,
    infected: Iterable[int],
    *,
    vaccinated: Iterable[int] = (),
    time_limit: float | None = None,
) -> Solution:
    """The best schedule of doses at p = 1, and whether it is proven optimal.

    Args:
        network: A `Network`, directed or not, without weights or chances.
        budget: The doses for each step.
        infected: The indices of the nodes infected at the start.
        vaccinated: The indices of the nodes vaccinated beforehand.
        time_limit: The seconds after which to return the best schedule so far, or None for no limit.

    Returns:
        The schedule, its loss and a lower bound.

    Raises:
        InputError: At once if the infection can reach more than 20,000 healthy nodes or 500,000 edges.

    Examples:
        >>> from stochfire import Network
        >>> from stochfire.exact.firefighter import optimal_schedule
        >>> path = Network.from_edges([(0, 1), (1, 2), (2, 3), (3, 4), (4, 5)])
        >>> found = optimal_schedule(path, budget=1, infected=[2])
        >>> found.loss, found.proven
        (2, True)
    """
    check_solvable(network.features)
    deadline = Deadline(time_limit)
    budget = min(check_count(budget, "budget"), network.nodes)
    problem = Problem.of(network, infected, vaccinated)
    forced = problem.forced_loss(budget)
    if forced is not None and budget == 0:
        return Solution(forced, forced, (), 0)
    if forced is None:
        _check_size(problem, network.directed)
    best = follow(problem, budget, np.zeros(problem.size, bool), 0)
    bound, bound_horizon, horizon, stopped_by = 0, 0, 0, None
    while bound < best.loss:
        horizon += max(1, horizon // 4)
        if not deadline.left():
            stopped_by = "time limit"
            break
        if (program := build_program(problem, budget, horizon)) is None:
            stopped_by = "size limit"
            break
        found, dosed = solve_program(program, best, bound, deadline)
        if found > bound:
            bound, bound_horizon = found, horizon
        best = min(best, follow(problem, budget, dosed, horizon), key=lambda course: course.loss)

    schedule, sources = best.schedule(problem, budget), len(problem.infected)
    infected_at = replay(network, budget, problem.infected, schedule, vaccinated=problem.vaccinated)
    loss = int(np.count_nonzero(infected_at != NEVER))
    if not sources + bound <= loss == sources + best.loss:
        raise RuntimeError(f"the replay lost {loss} nodes, not {sources + bound} to {sources + best.loss}")
    return Solution(loss, sources + bound, schedule, bound_horizon, stopped_by)


def _check_size(problem: Problem, directed: bool) -> None:
    edges = problem.adjacency.nnz // (1 if directed else 2)
    if problem.size > MAX_AT_RISK or edges > MAX_EDGES:
        raise InputError(
            f"the infection can reach {problem.size:,} healthy nodes with {edges:,} edges, and the limits of "
            f"the integer program are {MAX_AT_RISK:,} and {MAX_EDGES:,}; simulate instead"
        )
