"""The control loop: ask for a budget, ask whom to vaccinate, take the step."""

from collections.abc import Callable, Iterable
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from stochfire.control.budgets import Constant
from stochfire.control.registry import load_policy
from stochfire.control.state_dependent import StateDependent
from stochfire.control.user_code import describe_failure, load_function
from stochfire.errors import InputError
from stochfire.model.outbreak import Outbreak
from stochfire.model.state import State
from stochfire.model.streams import Key
from stochfire.networks.network import Network, require_plain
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
    require_plain(
        "this version", scenario.features(network) + ("history",) * (history or bool(np.size(recovered)))
    )
    if scenario.p is None:
        raise InputError("p is missing")
    key = key or Key(scenario.seed)
    return Outbreak(network, scenario.p, infected, vaccinated, key, stockpile=scenario.stockpile)


def controller(scenario: Scenario, network: Network) -> tuple[Policy, BudgetRule]:
    """The functions that a scenario names. A policy that cannot serve the model is refused."""
    require_plain("this version", scenario.features(network))
    policy = load_policy(scenario.policy) if isinstance(scenario.policy, str) else scenario.policy
    budget = scenario.budget
    if isinstance(budget, int):
        return policy, Constant(budget)
    if budget in STATE_DEPENDENT:
        settings = {name: getattr(scenario, name) for name in Lookahead.model_fields}
        return policy, StateDependent("mgr" if budget == "mgr" else "egr", **settings)
    return policy, load_function(budget) if isinstance(budget, str) else budget


def run_outbreak(
    outbreak: Outbreak, policy: Policy, budget_rule: BudgetRule, stockpile: int | None = None
) -> list[Step]:
    """Run until the frontier is empty. The last entry is the final state, with no budget."""
    history = []
    while len((state := outbreak.state).frontier):
        if state.step == MAX_STEPS:
            raise InputError(f"a run has not ended after {MAX_STEPS:,} steps: raise p or the budget")
        budget, chosen = take_step(outbreak, policy, budget_rule, stockpile)
        history.append(Step(state.infected_count, len(state.frontier), budget, len(chosen)))
    return [*history, Step(state.infected_count, 0, 0, 0)]


def take_step(
    outbreak: Outbreak, policy: Policy, budget_rule: BudgetRule, stockpile: int | None = None
) -> tuple[int, NDArray[Any]]:
    """Take one step, and return its budget and the nodes vaccinated. An illegal choice is refused by name."""
    state = outbreak.state
    if stockpile is None:
        budget = _budget(budget_rule, state)
    else:
        left = stockpile - state.doses
        budget = left and min(left, _budget(budget_rule, state))
    answer = _call("policy", policy, state, budget) if budget else ()
    try:
        chosen = _indices(state, answer)
        if len(chosen) > budget:
            raise InputError(f"it chose {len(chosen):,} nodes, and the budget is {budget:,}")
        outbreak.advance(chosen)
    except InputError as error:
        raise InputError(
            f"policy {name_of(policy)} made an illegal choice at step {state.step}: {error}"
        ) from None
    return budget, chosen


def _call(kind: str, function: Callable[..., Any], state: State, *more: int) -> Any:
    try:
        answer = function(state, *more)
        # A generator's code runs only when it is read.
        return list(answer) if hasattr(answer, "__next__") else answer
    except (Exception, SystemExit) as error:
        cause = error if isinstance(error, InputError) else describe_failure(error)
        raise InputError(f"{kind} {name_of(function)} failed at step {state.step}: {cause}") from error


def _budget(rule: BudgetRule, state: State) -> int:
    budget = _call("budget rule", rule, state)
    if isinstance(budget, bool) or not isinstance(budget, Integral) or not 0 <= int(budget) < 2**63:
        raise InputError(
            f"budget rule {name_of(rule)} returned {budget!r} at step {state.step}: "
            "a budget is an int of at least 0"
        )
    return int(budget)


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
