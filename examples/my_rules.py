"""A policy and a budget rule of one's own. Name them as examples/my_rules.py:hubs_at_risk and so on."""

import math

import numpy as np

from stochfire import State

HEALTHY = 0


def hubs_at_risk(state: State, budget: int) -> np.ndarray:
    """Vaccinate the frontier nodes from which the most edges are expected to open up in this step."""
    network, nodes = state.network, state.frontier
    to_healthy = state.status[network.indices] == HEALTHY
    healthy_contacts = np.bincount(network.arc_sources()[to_healthy], minlength=network.nodes)
    return state.top(nodes, state.risk[nodes] * healthy_contacts[nodes], budget)


def match_the_spread(state: State) -> int:
    """Allow p doses for each frontier node: about one for each infection expected in this step."""
    return math.ceil(state.p * len(state.frontier))
