"""Growth and stop rates over upward crusades, by enumeration or by Monte Carlo.

The rates of step k are taken after its doses are given, when k + 1 rounds of doses are in place. The paper's
definitions count k rounds, but its Equation 13 and its proofs need k + 1.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stochfire.errors import InputError, check_count
from stochfire.model.state import HEALTHY, State
from stochfire.model.streams import Key
from stochfire.networks.network import Network
from stochfire.theory.growth import chances, plain_outbreak, rates_of

Policy = Callable[[State, int], Any]
NodeSet = frozenset[int]

MAX_STATES = 50_000
MAX_TRANSITIONS = 1_000_000


class _Expansion(NamedTuple):
    growth: float
    stop: float
    protected: NodeSet
    successors: list[tuple[NodeSet, float]]


def enumerate_crusades(
    network: Network,
    p: float,
    infected: ArrayLike,
    steps: int,
    policy: Policy | None = None,
    budget: int = 0,
    vaccinated: ArrayLike = (),
    max_size: int | None = None,
) -> pd.DataFrame:
    """Every state that ends an upward crusade of at most `steps` steps, with its probability.

    The policy is asked once for each state, so one that breaks ties at random counts as one fixed way of
    breaking them. Crusades of probability 0, as at p = 1, are crusades too.

    Args:
        network: An undirected network without weights or chances.
        p: The chance that an edge transmits in a step.
        infected: Node indices.
        steps: The length of the longest crusade.
        policy: A function of the state and the budget that returns node indices; None vaccinates nobody.
        budget: Doses a step.
        vaccinated: Node indices.
        max_size: Leave out larger infections, which changes no other row.

    Returns:
        A row for each step and state: step, size, growth, stop, weight (its probability), and the sets
        infected and vaccinated (before the step's doses).

    Examples:
        >>> from stochfire.theory.crusades import enumerate_crusades
        >>> from stochfire.theory.topologies import grid
        >>> enumerate_crusades(grid(1, 2), 0.5, [2], steps=1)["size"].tolist()
        [1, 1, 2, 2, 3]
    """
    check_count(steps, "steps")
    _check_control(policy, budget)
    plain_outbreak(network, p, infected, vaccinated)
    sources, immune = (frozenset(np.asarray(nodes, int).tolist()) for nodes in (infected, vaccinated))
    largest = network.nodes if max_size is None else check_count(max_size, "max_size", len(sources))

    @cache
    def expand(ill: NodeSet, safe: NodeSet, last: bool) -> _Expansion:
        state = plain_outbreak(network, p, list(ill), list(safe)).state
        doses = _doses(state, policy, budget)
        protected = safe.union(doses)
        exposed = [] if last else [node for node in state.frontier.tolist() if node not in protected]
        risks = chances(p, state.infected_neighbours[exposed]).tolist()
        return _Expansion(*rates_of(state, doses), protected, _outcomes(ill, exposed, risks, largest))

    rows: list[tuple[Any, ...]] = []
    level = {(sources, immune): 1.0}
    for step in range(steps + 1):
        following: dict[tuple[NodeSet, NodeSet], float] = defaultdict(float)
        transitions = 0
        for (ill, safe), weight in level.items():
            growth, stop, protected, successors = expand(ill, safe, step == steps)
            rows.append((step, len(ill), growth, stop, weight, ill, safe))
            for grown, chance in successors:
                following[grown, protected] += weight * chance
            transitions += len(successors)
            if len(following) > MAX_STATES or transitions > MAX_TRANSITIONS:
                raise _too_many()
        level = following
    return pd.DataFrame(rows, columns=["step", "size", "growth", "stop", "weight", "infected", "vaccinated"])


def sample_crusades(
    network: Network,
    p: float,
    infected: ArrayLike,
    steps: int,
    policy: Policy | None = None,
    budget: int = 0,
    vaccinated: ArrayLike = (),
    runs: int = 1000,
    seed: int = 0,
) -> pd.DataFrame:
    """The states of simulated crusades.

    Args:
        network: An undirected network without weights or chances.
        p: The chance that an edge transmits in a step.
        infected: Node indices.
        steps: The length of the longest crusade.
        policy: A function of the state and the budget that returns node indices; None vaccinates nobody.
        budget: Doses a step.
        vaccinated: Node indices.
        runs: How many crusades to simulate.
        seed: Fixes the draws.

    Returns:
        A row for each run and step: step, size, growth, stop and weight (1 / runs).

    Examples:
        >>> from stochfire.theory.crusades import sample_crusades
        >>> from stochfire.theory.topologies import grid
        >>> sample_crusades(grid(2, 2), 1, [12], steps=2, runs=1)["size"].tolist()
        [1, 5, 13]
    """
    check_count(steps, "steps")
    check_count(runs, "runs", 1)
    _check_control(policy, budget)

    def states(run: int) -> Iterator[tuple[int, int, float, float]]:
        outbreak = plain_outbreak(network, p, infected, vaccinated, Key(seed, 0, run))
        for step in range(steps + 1):
            state = outbreak.state
            doses = _doses(state, policy, budget)
            measured = (state.infected_count, *rates_of(state, doses))
            if not len(state.frontier) and not doses:
                yield from ((later, *measured) for later in range(step, steps + 1))
                return
            yield step, *measured
            outbreak.advance(doses)

    rows = [row for run in range(runs) for row in states(run)]
    return pd.DataFrame(rows, columns=["step", "size", "growth", "stop"]).assign(weight=1 / runs)


def crusade_rates(crusades: pd.DataFrame, pool_steps: bool = False) -> pd.DataFrame:
    """MGR, mgr, EGR, MSR, msr and ESR.

    From sampled crusades, the maxima can only be too low and the minima too high.

    Args:
        crusades: A table from `enumerate_crusades` or `sample_crusades`.
        pool_steps: Treat the states of all steps alike, as Algorithm 2 does.

    Returns:
        A row for each step and size reached, with the six rates and the total weight. An expectation is NaN
        where the size has probability 0.

    Examples:
        >>> from stochfire.theory.crusades import crusade_rates, enumerate_crusades
        >>> from stochfire.theory.topologies import grid
        >>> crusade_rates(enumerate_crusades(grid(2, 2), 0.5, [12], steps=1))["MGR"].tolist()[:3]
        [2.0, 2.0, 3.0]
    """
    weighted = crusades.assign(
        EGR=crusades["growth"] * crusades["weight"], ESR=crusades["stop"] * crusades["weight"]
    )
    rates = weighted.groupby(["size"] if pool_steps else ["step", "size"]).agg(
        MGR=("growth", "max"),
        mgr=("growth", "min"),
        EGR=("EGR", "sum"),
        MSR=("stop", "max"),
        msr=("stop", "min"),
        ESR=("ESR", "sum"),
        weight=("weight", "sum"),
    )
    rates[["EGR", "ESR"]] = rates[["EGR", "ESR"]].div(rates["weight"], axis=0)
    return rates.reset_index()


def stop_rate_range(network: Network, p: float, crusades: pd.DataFrame, doses: int) -> pd.DataFrame:
    """MSR and msr of crusades without vaccination, over every choice of `doses` healthy nodes.

    Args:
        network: An undirected network without weights or chances.
        p: The chance that an edge transmits in a step.
        crusades: A table from `enumerate_crusades`, without a policy.
        doses: How many nodes are vaccinated.

    Returns:
        A row for each step and size, with MSR and msr. Sizes that leave too few healthy nodes have none.

    Examples:
        >>> from stochfire.theory.crusades import enumerate_crusades, stop_rate_range
        >>> from stochfire.theory.topologies import grid
        >>> crusades = enumerate_crusades(grid(1, 2), 0.5, [2], steps=0)
        >>> stop_rate_range(grid(1, 2), 0.5, crusades, doses=3).loc[0, ["MSR", "msr"]].tolist()
        [1.0, 0.5]
    """
    check_count(doses, "doses")
    rows = []
    for step, infected in zip(crusades["step"], crusades["infected"], strict=True):
        state = plain_outbreak(network, p, list(infected)).state
        risks = np.sort(chances(p, state.infected_neighbours[state.status == HEALTHY]))
        if doses <= len(risks):
            rows.append((step, len(infected), risks[::-1][:doses].sum(), risks[:doses].sum()))
    extremes = pd.DataFrame(rows, columns=["step", "size", "MSR", "msr"])
    return extremes.groupby(["step", "size"], as_index=False).agg({"MSR": "max", "msr": "min"})


def _outcomes(
    infected: NodeSet, exposed: list[int], risks: list[float], largest: int
) -> list[tuple[NodeSet, float]]:
    outcomes = [(infected, 1.0)]
    for node, risk in zip(exposed, risks, strict=True):
        caught = [(nodes | {node}, chance * risk) for nodes, chance in outcomes if len(nodes) < largest]
        outcomes = [(nodes, chance * (1 - risk)) for nodes, chance in outcomes] + caught
        if len(outcomes) > MAX_STATES:
            raise _too_many()
    return outcomes


def _doses(state: State, policy: Policy | None, budget: int) -> list[int]:
    if policy is None or budget == 0:
        return []
    doses = [int(node) for node in policy(state, budget)]
    legal = {node for node in doses if 0 <= node < state.network.nodes and state.status[node] == HEALTHY}
    if len(legal) != len(doses) or len(doses) > budget:
        raise InputError(f"the policy chose {doses}, and must choose at most {budget} distinct healthy nodes")
    return doses


def _check_control(policy: Policy | None, budget: int) -> None:
    if check_count(budget, "budget") and policy is None:
        raise InputError(f"a budget of {budget} needs a policy")


def _too_many() -> InputError:
    return InputError(
        f"a step of these crusades has over {MAX_STATES:,} states or {MAX_TRANSITIONS:,} transitions: "
        "lower steps or max_size, or use sample_crusades"
    )
