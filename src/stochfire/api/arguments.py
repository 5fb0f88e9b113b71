"""Check the arguments that the public functions share."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from stochfire.errors import InputError
from stochfire.networks.network import Network, Nodes
from stochfire.runs.scenario import Scenario


def scenario_of(arguments: dict[str, Any]) -> Scenario:
    return Scenario.checked({name: arguments[name] for name in Scenario.model_fields if name in arguments})


def listed_nodes(network: Network, labels: Iterable[object], name: str) -> Nodes:
    if isinstance(labels, str | bytes | pd.DataFrame) or not isinstance(labels, Iterable):
        raise InputError(f"{name} must be a list of labels, not a {type(labels).__name__}")
    return network.indices_of(labels)


def sources_of(network: Network, infected: Iterable[object]) -> Nodes:
    sources = listed_nodes(network, infected, "infected")
    if not len(sources):
        raise InputError("the infected list is empty")
    return sources
