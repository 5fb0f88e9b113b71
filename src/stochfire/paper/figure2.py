"""Figure 2: the graph on which first-order policies fail."""

from itertools import pairwise, product

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from stochfire.exact.firefighter import optimal_schedule
from stochfire.exact.mdp import expected_loss
from stochfire.exact.schedules import Schedule, replay
from stochfire.networks.network import Network
from stochfire.paper.figure1 import KEY, draw_outcome
from stochfire.paper.outcomes import outcome_table
from stochfire.plotting.diagrams import add_key
from stochfire.plotting.style import BLUE, RED, new_figure

TABLES = ("nodes", "edges", "losses")

_DRAWN = 5
_SIZES = range(1, 9)


def gated_graph(n: int) -> Network:
    """Levels of 1, 3, 2 and n nodes, each joined to all of the next. The infection starts at node 0."""
    edges = [edge for pair in pairwise(_levels(n)) for edge in product(*pair)]
    return Network.from_edges(edges, name=f"the graph of Figure 2 with n = {n}")


def compute(seed: int) -> dict[str, pd.DataFrame]:
    """The exact losses for each n, and for one n what either kind of policy does."""
    losses = [
        {"n": n, "policy": policy, "loss": expected_loss(gated_graph(n), 1, 1, [0], policy)}
        for policy, n in product(("optimal", "first-order"), _SIZES)
    ]
    network = gated_graph(_DRAWN)
    level = [number for number, nodes in enumerate(_levels(_DRAWN), 1) for _ in nodes]
    schedules = {"optimal": optimal_schedule(network, 1, [0]).schedule, "first-order": _first_order(network)}
    nodes = [
        outcome_table(network, 1, 0, schedule).assign(level=level, policy=policy)
        for policy, schedule in schedules.items()
    ]
    return {
        "nodes": pd.concat(nodes, ignore_index=True),
        "edges": pd.DataFrame(network.edge_array(), columns=["source", "target"]),
        "losses": pd.DataFrame(losses),
    }


def _levels(n: int) -> list[range]:
    return [range(start, end) for start, end in pairwise([0, 1, 4, 6, 6 + n])]


def _first_order(network: Network) -> Schedule:
    """Vaccinate the first node of each frontier: the nodes of a level are alike, so any is as good."""
    schedule: Schedule = ()
    while len(frontier := np.flatnonzero(replay(network, 1, [0], schedule) == len(schedule) + 1)):
        schedule += ((int(frontier[0]),),)
    return schedule


CAPTION = (
    "A graph on which every first-order policy fails, with b = 1, p = 1 and n nodes in the last level. "
    "(a) The optimal policy gives up the neighbours of I_0 and vaccinates the two nodes behind them. "
    "(b) A first-order policy reaches those two a step too late. (c) The exact losses of the optimal policy "
    "and of the best first-order policy; the paper states 4 and n + 3."
)

_POLICIES = {"optimal": ("a", BLUE, "s"), "first-order": ("b", RED, "o")}


def draw(tables: dict[str, pd.DataFrame]) -> Figure:
    figure = new_figure(2.4)
    *graphs, chart = figure.subplots(1, 3)
    for axes, (policy, (letter, colour, marker)) in zip(graphs, _POLICIES.items(), strict=True):
        nodes = tables["nodes"][tables["nodes"]["policy"] == policy]
        height = nodes.groupby("level")["node"].transform("mean") - nodes["node"]
        draw_outcome(axes, np.column_stack([nodes["level"], height]), tables["edges"], nodes)
        n, loss = (nodes["level"] == nodes["level"].max()).sum(), (nodes["role"] == "infected").sum()
        axes.set_title(f"({letter}) {policy.capitalize()}, $n = {n}$: loss {loss}")
        losses = tables["losses"][tables["losses"]["policy"] == policy]
        chart.plot(losses["n"], losses["loss"], color=colour, marker=marker, markersize=3.5, label=policy)
    chart.set(title="(c) Exact loss", xlabel="$n$", ylabel="Nodes infected", ylim=(0, None))
    chart.xaxis.set_major_locator(MaxNLocator(integer=True))
    chart.yaxis.set_major_locator(MaxNLocator(6, integer=True))
    chart.legend(reverse=True)
    add_key(figure, KEY)
    return figure
