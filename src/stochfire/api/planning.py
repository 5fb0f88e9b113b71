"""Decide one step."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

from stochfire.api.arguments import listed_nodes, scenario_of, sources_of
from stochfire.model.outbreak import Outbreak
from stochfire.model.streams import Key
from stochfire.networks.load import load_network
from stochfire.runs.batch import controller
from stochfire.runs.run import BudgetRule, Policy, take_step


@dataclass(frozen=True)
class Plan:
    """One step's decision."""

    budget: int
    """The doses that the budget rule allows."""
    vaccinate: list[str]
    """The labels of the nodes to vaccinate. There may be fewer than `budget`."""
    frontier: int
    """How many healthy nodes have an infected neighbour."""


def plan(
    network: Any,
    p: float,
    *,
    infected: Iterable[object],
    vaccinated: Iterable[object] = (),
    policy: str | Policy = "cut",
    budget: int | str | BudgetRule = "egr",
    stockpile: int | None = None,
    trajectories: int = 32,
    depth: int = 3,
    intercept: Literal["printed", "anchored"] = "printed",
    stop_rate: Literal["printed", "p"] = "printed",
    seed: int = 0,
) -> Plan:
    """How many doses to give now, and to whom. Arguments as in `simulate`; `stockpile` is what is left."""
    scenario = scenario_of(locals())
    network = load_network(network)
    immune = listed_nodes(network, vaccinated, "vaccinated")
    outbreak = Outbreak(network, scenario.p, sources_of(network, infected), immune, Key(scenario.seed))
    frontier = len(outbreak.state.frontier)
    if not frontier:
        return Plan(0, [], 0)
    allowed, chosen = take_step(outbreak, *controller(scenario), scenario.stockpile)
    return Plan(allowed, network.labels_of(sorted(chosen)), frontier)
