"""Figure 1: the optimal containment on the two-dimensional grid."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from stochfire.exact.firefighter import optimal_schedule
from stochfire.paper.outcomes import outcome_table
from stochfire.plotting.diagrams import add_key, draw_graph
from stochfire.plotting.style import new_figure
from stochfire.theory.topologies import grid

TABLES = ("nodes", "edges", "result")

_BUDGET = 2
_REACH = 9


def compute(seed: int) -> dict[str, pd.DataFrame]:
    """Solve a finite piece of the grid, and confirm that the result holds on the infinite one."""
    network = grid(2, _REACH)
    source = network.nodes // 2
    found = optimal_schedule(network, _BUDGET, [source])
    nodes = outcome_table(network, _BUDGET, source, found.schedule)
    nodes["y"], nodes["x"] = np.array(np.divmod(nodes["node"], 2 * _REACH + 1)) - _REACH
    # The bound involves only nodes within `horizon` edges of the source, and the schedule only
    # the infected nodes and their neighbours. Both must be as in the infinite grid.
    inside = found.horizon <= _REACH and (network.degree[nodes["role"] == "infected"] == 4).all()
    if not (found.proven and inside):
        raise RuntimeError(f"a grid of reach {_REACH} does not settle the infinite one: {found}")
    result = {
        "budget": _BUDGET,
        "loss": found.loss,
        "lower_bound": found.lower_bound,
        "horizon": found.horizon,
        "steps": nodes["step"].max(),
    }
    edges = pd.DataFrame(network.edge_array(), columns=["source", "target"])
    return {"nodes": nodes, "edges": edges, "result": pd.DataFrame([result])}


CAPTION = (
    "An optimal schedule on the infinite two-dimensional grid with b = 2 and p = 1, found by the integer "
    "program. The infection starts at I_0; at step t the nodes π_t are vaccinated, and then the nodes I_t "
    "are infected. The program proves that no schedule, however long, loses fewer nodes. It does not prove "
    "that none takes fewer steps, and other schedules are as good."
)

KEY = {"infected": "infected at step $t$", "vaccinated": "vaccinated at step $t$", "healthy": "saved"}

_SYMBOLS = {"infected": "I", "vaccinated": r"\pi"}
_INCHES_PER_EDGE = 0.34


def draw(tables: dict[str, pd.DataFrame]) -> Figure:
    nodes, result = tables["nodes"], tables["result"].iloc[0]
    touched = nodes[nodes["role"] != "healthy"]
    # The grid is symmetric, so the longer side can lie along the page.
    across, up = sorted("xy", key=lambda axis: -touched[axis].nunique())
    near = [nodes[axis].between(touched[axis].min() - 1, touched[axis].max() + 1) for axis in (across, up)]
    shown = nodes[near[0] & near[1]]
    width, height = (_INCHES_PER_EDGE * shown[axis].nunique() for axis in (across, up))
    figure = new_figure(height + 0.6, max(width + 0.3, 4))
    axes = figure.subplots()
    draw_outcome(axes, nodes[[across, up]].to_numpy(float), tables["edges"], shown)
    axes.set_aspect("equal")
    axes.set_title(
        f"$b = {result['budget']}$: {result['loss']} nodes infected, contained in {result['steps']} steps",
        loc="center",
    )
    add_key(figure, KEY)
    return figure


def draw_outcome(axes: Axes, places: NDArray[np.float64], edges: pd.DataFrame, nodes: pd.DataFrame) -> None:
    """Draw `nodes` and the edges among them, with the paper's labels I_t and π_t."""
    roles = dict(zip(nodes["node"], nodes["role"], strict=True))
    labels = {
        row.node: f"${_SYMBOLS[row.role]}_{{{row.step}}}$"
        for row in nodes.itertuples()
        if row.role in _SYMBOLS
    }
    draw_graph(axes, places, edges[edges.isin(list(roles)).all(axis=1)], roles, 230, labels)
