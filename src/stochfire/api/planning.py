"""Decide one step."""

from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, Literal

import numpy as np

from stochfire.api.arguments import (
    MAX_RUNS,
    Column,
    Labels,
    listed_nodes,
    network_of,
    scenario_of,
    sources_of,
)
from stochfire.errors import InputError, check_count
from stochfire.model.outbreak import Outbreak
from stochfire.model.streams import Key
from stochfire.runs.forecast import Forecast, forecast
from stochfire.runs.progress import Progress
from stochfire.runs.run import BudgetRule, Policy, controller, start, take_step
from stochfire.runs.scenario import Scenario


@dataclass(frozen=True)
class Plan:
    """One step's decision, and what it buys.

    Attributes:
        budget: The doses that the budget rule allows.
        vaccinate: The labels of the nodes to vaccinate. There may be fewer than `budget`.
        frontier: How many healthy nodes without a dose have an infectious neighbour.
        risk: For each label in `vaccinate`, its chance of infection in this step if it gets no dose.

    Examples:
        >>> import stochfire
        >>> star = stochfire.Network.from_edges([(0, 1), (1, 2), (1, 3)])
        >>> plan = stochfire.plan(star, p=0.25, infected=[0], budget=2)
        >>> plan.budget, plan.vaccinate, plan.risk
        (2, ['1'], {'1': 0.25})
        >>> plan.forecast.averted.mean
        3.0
    """

    budget: int
    vaccinate: list[str]
    frontier: int
    risk: dict[str, float] = field(default_factory=dict, compare=False, repr=False)

    @cached_property
    def forecast(self) -> Forecast | None:
        """The expected final size with and without the advice. It is simulated when first asked for.

        It is None with `runs=0`. It raises an `InputError` if the later steps fail or are too slow, or if the
        plan was copied or pickled before it was asked for.
        """
        simulate = vars(self).get("_simulate")
        return simulate() if simulate else None

    def __getstate__(self) -> dict[str, Any]:
        # What is still to be simulated holds the network, and perhaps a lambda.
        return {name: _left_behind if name == "_simulate" else value for name, value in vars(self).items()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"risk": {}} | state)


def _left_behind() -> Forecast:
    raise InputError("a copied or pickled plan has a forecast only if the original's was read first")


def plan(
    network: Any,
    p: float | None = None,
    *,
    infected: Labels,
    vaccinated: Labels = (),
    recovered: Labels = (),
    policy: str | Policy = "cut",
    budget: int | str | BudgetRule = "egr",
    stockpile: int | None = None,
    trajectories: int = 32,
    depth: int = 3,
    intercept: Literal["printed", "anchored"] = "printed",
    stop_rate: Literal["printed", "p"] = "printed",
    slope: Literal["clamped", "printed"] = "clamped",
    recovery: float = 0.0,
    efficacy: float = 1.0,
    weight: Column | None = None,
    edge_p: Column | None = None,
    directed: bool = False,
    runs: int | None = None,
    seed: int = 0,
    progress: bool = False,
) -> Plan:
    """Say how many doses to give now, and to whom.

    Args:
        network: A `Network`, or anything that `load_network` takes.
        p: The chance of infection per edge and step. Leave it out with `edge_p`.
        infected: The labels of the nodes that are infectious now.
        vaccinated: The labels of those that have had a dose.
        recovered: The labels of those that were infected, and are now immune.
        policy: As in `simulate`.
        budget: As in `simulate`.
        stockpile: The doses that are left.
        trajectories: As in `simulate`.
        depth: As in `simulate`.
        intercept: As in `simulate`.
        stop_rate: As in `simulate`.
        slope: As in `simulate`.
        recovery: As in `simulate`.
        efficacy: As in `simulate`.
        weight: As in `simulate`.
        edge_p: As in `simulate`.
        directed: As in `simulate`.
        runs: The runs behind `Plan.forecast`; 0 for none. By default from 200 on a small network to 10 on a
            large one, and no more than fit in ten seconds.
        seed: Decides ties, the look-ahead and the forecast's runs.
        progress: Show a progress bar on long work.

    Returns:
        The decision. It is the first step that `simulate` would take from this state.

    Examples:
        >>> import stochfire
        >>> network = stochfire.Network.from_edges([(0, 2), (1, 2), (1, 3)])
        >>> stochfire.plan(network, p=0.5, infected=[0, 1], budget=1)
        Plan(budget=1, vaccinate=['2'], frontier=2)
    """
    scenario = scenario_of(
        p=p, policy=policy, budget=budget, stockpile=stockpile, recovery=recovery, efficacy=efficacy,
        trajectories=trajectories, depth=depth, intercept=intercept, stop_rate=stop_rate, slope=slope,
        seed=seed,
    )  # fmt: skip
    runs = None if runs is None else check_count(runs, "runs", 0, MAX_RUNS)
    network = network_of(network, weight, edge_p, directed)
    nodes = sources_of(network, infected), listed_nodes(network, vaccinated, "vaccinated")
    immune = listed_nodes(network, recovered, "recovered")

    def now(scenario: Scenario, key: Key) -> Outbreak:
        return start(network, scenario, *nodes, key, recovered=immune)

    rules, outbreak = controller(scenario, network), now(scenario, Key(scenario.seed))
    frontier, risk = len(outbreak.state.frontier), outbreak.state.risk
    with Progress(shown=progress, counted=False):
        allowed, answer = take_step(outbreak, *rules) if frontier else (0, np.empty(0))
    chosen = np.sort(answer).astype(np.int32)
    labels = network.labels_of(chosen)
    decision = Plan(allowed, labels, frontier, dict(zip(labels, risk[chosen].tolist(), strict=True)))
    if runs != 0:
        vars(decision)["_simulate"] = partial(forecast, network, scenario, now, chosen, runs, progress)
    return decision
