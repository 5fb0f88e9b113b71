"""From a job's parameters to the runs of one network and budget rule."""

from collections.abc import Mapping, Sequence
from typing import Any

from stochfire.errors import InputError
from stochfire.model.outbreak import initial_set
from stochfire.networks.network import Network, Nodes
from stochfire.runs.batch import Batch
from stochfire.runs.scenario import Scenario


def initial_sets(network: Network, start: Mapping[str, Any], samples: Sequence[int]) -> dict[int, Nodes]:
    """The nodes infected at the start of each sample: drawn, or those of the user's list."""
    if start["initial"]:
        return {sample: initial_set(network, start["initial"], start["seed"], sample) for sample in samples}
    # Slow to import, and most jobs need no list.
    from stochfire.networks.read.node_lists import read_node_list

    nodes = read_node_list(start["infected_file"], network, **start["list_reading"])
    if not len(nodes):
        raise InputError(f"{start['infected_file']} lists no node, so nothing would spread")
    return dict.fromkeys(samples, nodes)


def batch_of(network: Network, arm: Mapping[str, Any], samples: Sequence[int], constant: int | None) -> Batch:
    """`constant` is the number that the budget rule of that name stands for."""
    scenario = arm["scenario"] | ({"budget": constant} if arm["budget"] == "constant" else {})
    initial = initial_sets(network, arm["start"], samples)
    return Batch(network, Scenario.checked(scenario), initial, arm["runs"], budget_name=arm["budget"])
