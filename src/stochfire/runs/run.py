"""The control loop: ask for a budget, ask whom to vaccinate, take the step."""

from collections.abc import Callable, Iterable
from itertools import islice
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from stochfire.control.budgets import Constant
from stochfire.control.registry import load_policy
from stochfire.control.scope import check_scope
from stochfire.control.state_dependent import StateDependent
from stochfire.control.user_code import describe_failure, load_function, reraise_interrupt
from stochfire.errors import InputError
from stochfire.model.contacts import check_p
from stochfire.model.outbreak import Outbreak
from stochfire.model.state import State
from stochfire.model.streams import Key
from stochfire.networks.network import Network
from stochfire.runs.scenario import STATE_DEPENDENT, Lookahead, Scenario, name_of

Policy = Callable[[State, int], Iterable[Any]]
BudgetRule = Callable[[State], int]

MAX_STEPS = 100_000


class Step(NamedTuple):
    """A state, and what was decided in it."""

    infected: int
    frontier: int
    budget: int
    doses: int


def start(
    network: Network,
    scenario: Scenario,
    infected: ArrayLike,
    vaccinated: ArrayLike = (),
    key: Key | None = None,
    *,
    recovered: ArrayLike = (),
    history: bool = False,
) -> Outbreak:
    """An outbreak at step 0, under the scenario's model and with its stockpile."""
    model = {name: getattr(scenario, name) for name in ("recovery", "efficacy", "stockpile")}
    key = key or Key(scenario.seed)
    return Outbreak(
        network, scenario.p, infected, vaccinated, key, recovered=recovered, history=history, **model
    )


def controller(scenario: Scenario, network: Network) -> tuple[Policy, BudgetRule]:
    """The functions that a scenario names. A policy that cannot serve the model is refused."""
    check_p(network, scenario.p)
    policy = load_policy(scenario.policy) if isinstance(scenario.policy, str) else scenario.policy
    check_scope(policy, scenario.features(network))
    budget = scenario.budget
    if isinstance(budget, int):
        return policy, Constant(budget)
    if budget in STATE_DEPENDENT:
        settings = {name: getattr(scenario, name) for name in Lookahead.model_fields}
        return policy, StateDependent("mgr" if budget == "mgr" else "egr", **settings)
    return policy, load_function(budget) if isinstance(budget, str) else budget


def run_outbreak(outbreak: Outbreak, policy: Policy, budget_rule: BudgetRule) -> list[Step]:
    """Run until nobody can be infected. The last entry is the final state, with no budget."""
    history = []
    while not outbreak.ended:
        state = outbreak.state
        if state.step == MAX_STEPS:
            raise InputError(f"a run has not ended after {MAX_STEPS:,} steps: {_why_endless(state)}")
        budget, chosen = take_step(outbreak, policy, budget_rule)
        history.append(Step(state.infected_count, len(state.frontier), budget, len(chosen)))
    return [*history, Step(outbreak.state.infected_count, 0, 0, 0)]


def _why_endless(state: State) -> str:
    chances = "the edges' chances" if state.network.chances is not None else "p"
    if len(state.frontier):
        return (
            f"no exposed node's risk is above {state.risk.max():.1g} a step; "
            f"raise {chances}, the recovery or the doses"
        )
    return f"nodes whose dose failed are still exposed, at a tiny risk; raise {chances} or the recovery"


def take_step(outbreak: Outbreak, policy: Policy, budget_rule: BudgetRule) -> tuple[int, NDArray[Any]]:
    """Take one step, and return its budget and the nodes vaccinated. An illegal choice is refused by name."""
    state = outbreak.state
    budget = budget_of(budget_rule, state)
    answer = _call("policy", policy, state, budget) if budget else ()
    try:
        chosen = give(outbreak, answer, budget)
    except InputError as error:
        raise InputError(
            f"policy {name_of(policy)} made an illegal choice at step {state.step}: {error}"
        ) from None
    return budget, chosen


def give(outbreak: Outbreak, answer: Any, budget: int) -> NDArray[Any]:
    """Take a step with the nodes that a policy chose, and return their indices."""
    chosen = _indices(outbreak.state, answer)
    if len(chosen) > budget:
        raise InputError(f"it chose {len(chosen):,} nodes, and the budget is {budget:,}")
    outbreak.advance(chosen)
    return chosen


def _call(kind: str, function: Callable[..., Any], state: State, *more: int) -> Any:
    try:
        answer = function(state, *more)
        if isinstance(answer, np.ndarray | str | bytes | Integral) or not isinstance(answer, Iterable):
            return answer
        # A generator's code runs only when it is read, and it may have no end.
        return list(islice(answer, state.network.nodes + 1))
    except BaseException as error:
        reraise_interrupt(error)
        cause = error if isinstance(error, InputError) else describe_failure(error)
        raise InputError(f"{kind} {name_of(function)} failed at step {state.step}: {cause}") from error


def budget_of(rule: BudgetRule, state: State) -> int:
    """The doses allowed in this state: what the rule says, as far as the stockpile goes."""
    if state.doses_left == 0:
        return 0
    budget = _call("budget rule", rule, state)
    if isinstance(budget, bool) or not isinstance(budget, Integral) or not 0 <= int(budget) < 2**63:
        raise InputError(
            f"budget rule {name_of(rule)} returned {budget!r} at step {state.step}: "
            "a budget is an int of at least 0"
        )
    return int(budget) if state.doses_left is None else min(int(budget), state.doses_left)


def _indices(state: State, answer: Any) -> NDArray[Any]:
    """A policy's answer as node indices: whole numbers are indices, and strings are labels."""
    if isinstance(answer, np.ndarray) and answer.ndim == 1 and answer.dtype.kind in "iu":
        return answer.copy()
    if isinstance(answer, str | bytes) or not np.iterable(answer):
        raise InputError(f"it returned {answer!r}, not a list of nodes")
    nodes = list(answer)
    if nodes and all(isinstance(node, str) for node in nodes):
        return state.network.indices_of(nodes)
    for node in nodes:
        if isinstance(node, bool) or not isinstance(node, Integral):
            raise InputError(f"{node!r} is not a node index; return all indices, or all labels as strings")
    return np.array([int(node) for node in nodes])
