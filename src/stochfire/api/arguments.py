"""Check the arguments that the public functions share."""

import logging
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from stochfire.errors import InputError, check_count
from stochfire.networks.load import load_network
from stochfire.networks.network import Network, Nodes
from stochfire.runs.scenario import STATE_DEPENDENT, Lookahead, Scenario
from stochfire.runs.starts import Start, initial_count

MAX_RUNS = 10_000_000

Column = str | int
Labels = Iterable[object]


def scenario_of(**settings: Any) -> Scenario:
    """The scenario with these settings, and the defaults for the rest."""
    scenario = Scenario.checked(settings)
    note_unused([scenario])
    return scenario


def note_unused(scenarios: Sequence[Scenario]) -> None:
    """Say so if the look-ahead is set, and no budget rule has one."""
    if any(scenario.budget in STATE_DEPENDENT for scenario in scenarios):
        return
    unused = [
        name for name, default in Lookahead() if any(getattr(own, name) != default for own in scenarios)
    ]
    if unused:
        logging.getLogger("stochfire").warning(
            "%s: not used, as only the budgets mgr and egr look ahead", ", ".join(unused)
        )


def samples_of(runs: int, jobs: int, arms: int = 1) -> range:
    check_count(jobs, "jobs", 1)
    if (total := arms * check_count(runs, "runs", 1, MAX_RUNS)) > MAX_RUNS:
        raise InputError(f"{arms:,} arms make {total:,} runs, and the limit is {MAX_RUNS:,}")
    return range(runs)


def network_of(
    source: Any, weight: Column | None = None, edge_p: Column | None = None, directed: bool = False
) -> Network:
    """Load a network, with the three reading options that belong to the model."""
    reading: dict[str, Any] = {"weight": weight, "edge_p": edge_p, "directed": directed}
    if directed is False or directed is np.False_:
        del reading["directed"]
    return load_network(source, **{name: value for name, value in reading.items() if value is not None})


def start_of(
    network: Network, initial: int | str | None, infected: Labels | None, vaccinated: Labels = ()
) -> Start:
    """Either `initial`, a number or a share of nodes to draw, or `infected`, their labels."""
    immune = listed_nodes(network, vaccinated, "vaccinated")
    if initial is not None and infected is None:
        return Start(network, initial_count(network, initial), immune)
    if infected is not None and initial is None:
        return Start(network, sources_of(network, infected), immune)
    raise InputError("give either initial, a number of nodes to draw, or infected, a list of labels")


def listed_nodes(network: Network, labels: Labels, name: str) -> Nodes:
    if isinstance(labels, str | bytes | pd.DataFrame) or not isinstance(labels, Iterable):
        raise InputError(f"{name} must be a list of labels, not a {type(labels).__name__}")
    return network.indices_of(labels)


def sources_of(network: Network, infected: Labels) -> Nodes:
    sources = listed_nodes(network, infected, "infected")
    if not len(sources):
        raise InputError("the infected list is empty")
    return sources
