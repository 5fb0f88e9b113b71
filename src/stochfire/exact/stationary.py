"""The exact loss of any stationary policy, by pushing probability forward through the states it visits."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from numbers import Integral

import numpy as np
from numpy.typing import NDArray

from stochfire.errors import InputError
from stochfire.exact.problem import Deadline, Problem
from stochfire.networks.network import Network

NodeSet = frozenset[int]
Choose = Callable[[NodeSet, NodeSet], Iterable[Collection[int]]]
"""From the infected and the vaccinated nodes to the equally likely sets of nodes to vaccinate."""

MAX_STATES = 1_000_000


def stationary_loss(
    network: Network,
    problem: Problem,
    risk: NDArray[np.float64],
    budget: int,
    choose: Choose,
    deadline: Deadline,
) -> float:
    """The expected final size. `risk[c]` is the chance of infection with c infected neighbours."""
    senders = network.arc_sources()
    neighbours = {
        node: frozenset(senders[network.indices == node].tolist()) for node in problem.at_risk.tolist()
    }
    start = frozenset(problem.infected.tolist()), frozenset(problem.vaccinated.tolist())
    # A state leads only to itself and to larger ones, so its chance is complete once the smaller are done.
    waiting: dict[int, dict[tuple[NodeSet, NodeSet], float]] = defaultdict(lambda: defaultdict(float))
    waiting[sum(map(len, start))][start] = 1.0
    loss = 0.0
    while waiting:
        for (infected, vaccinated), chance in waiting.pop(min(waiting)).items():
            frontier = {
                node: float(risk[count])
                for node, around in neighbours.items()
                if node not in infected and node not in vaccinated and (count := len(around & infected))
            }
            if not frontier:
                loss += chance * len(infected)
                continue
            moves: dict[tuple[NodeSet, NodeSet], float] = defaultdict(float)
            for doses in _choices(choose, infected, vaccinated, budget, network.nodes):
                deadline.check()
                immune = vaccinated | doses
                for grown, weight in _outcomes(infected, frontier, doses):
                    moves[grown, immune] += weight
                if len(moves) + sum(map(len, waiting.values())) > MAX_STATES:
                    raise InputError(
                        f"the policy leads to more than {MAX_STATES:,} states at once, the limit"
                    )
            # A step in which nothing happens is repeated until something does.
            moves.pop((infected, vaccinated), None)
            total = sum(moves.values())
            for state, weight in moves.items():
                waiting[sum(map(len, state))][state] += chance * (weight / total)
    return loss


def _choices(
    choose: Choose, infected: NodeSet, vaccinated: NodeSet, budget: int, nodes: int
) -> list[NodeSet]:
    def legal(doses: object) -> bool:
        return (
            isinstance(doses, Collection)
            and all(isinstance(node, Integral) and 0 <= int(node) < nodes for node in doses)
            and len(set(doses) - infected - vaccinated) == len(doses) <= budget
        )

    answer = choose(infected, vaccinated)
    choices = list(answer) if isinstance(answer, Iterable) else []
    if not choices or not all(map(legal, choices)):
        raise InputError(
            f"the policy returned {choices or answer!r}, and must return a list of one or more choices, "
            f"each a collection of at most {budget} distinct healthy nodes"
        )
    return [frozenset(map(int, doses)) for doses in choices]


def _outcomes(infected: NodeSet, frontier: dict[int, float], doses: NodeSet) -> list[tuple[NodeSet, float]]:
    outcomes = [(infected, 1.0)]
    for node, risk in frontier.items():
        if node not in doses:
            spared = [(nodes, weight * (1 - risk)) for nodes, weight in outcomes if risk < 1]
            outcomes = spared + [(nodes | {node}, weight * risk) for nodes, weight in outcomes]
    return outcomes
