"""One run on a small network, as panels or as an animation."""

import io
import math
from pathlib import Path
from typing import Any

import igraph
import numpy as np
import pandas as pd
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from PIL import Image

from stochfire._support.files import atomic_path
from stochfire.errors import InputError
from stochfire.networks.network import Network
from stochfire.plotting.diagrams import add_key, draw_graph
from stochfire.plotting.style import GREY, literal, new_figure, styled

MAX_NODES = 500
_PANELS, _FRAMES = 6, 60
_NAMED = 30  # nodes; more names would cover each other
# A later role replaces an earlier one: a node whose dose failed is shown as infected.
_EVENTS = {"dosed": "vaccinated", "infected": "infected", "recovered": "recovered"}


def check_size(network: Network) -> None:
    """Refuse a network that is too large to draw."""
    if network.nodes > MAX_NODES:
        raise InputError(
            f"a run can be drawn on at most {MAX_NODES} nodes, and {network.name} has {network.nodes:,}"
        )


@styled
def draw(network: Network, history: pd.DataFrame) -> Figure:
    """Up to six steps from the first to the last, each after its doses. `history` has a row per node."""
    scene = _Scene(network, history)
    steps = scene.steps(_PANELS)
    columns = 2 if len(steps) == 4 else min(3, len(steps))
    rows = math.ceil(len(steps) / columns)
    figure = new_figure(2.4 * rows + 0.3, max(3.6, 2.35 * columns))
    for place, step in enumerate(steps, 1):
        scene.show(figure.add_subplot(rows, columns, place), step, inches=2.3)
    add_key(figure, scene.roles)
    return figure


@styled
def animate(network: Network, history: pd.DataFrame, path: str | Path) -> None:
    """Write a GIF with a frame for each step; of a long run, 60 steps spread evenly."""
    scene, figure = _Scene(network, history), new_figure(4.8, 4.8)
    axes = figure.subplots()
    add_key(figure, scene.roles)
    frames = []
    for step in scene.steps(_FRAMES):
        axes.clear()
        scene.show(axes, step, inches=4.4)
        figure.savefig(image := io.BytesIO(), format="png", dpi=120)
        frames.append(Image.open(image).convert("RGB"))
    milliseconds = [500] * (len(frames) - 1) + [2500]
    with atomic_path(path) as partial:
        frames[0].save(partial, "GIF", save_all=True, append_images=frames[1:], duration=milliseconds, loop=0)


class _Scene:
    def __init__(self, network: Network, history: pd.DataFrame) -> None:
        check_size(network)
        self._network, ends = network, network.edge_array()
        self._edges = pd.DataFrame(ends, columns=["source", "target"])
        graph = igraph.Graph(network.nodes, ends.tolist())
        # From a circle, which makes it the same every time.
        self._places = np.array(graph.layout_kamada_kawai(seed=graph.layout_circle().coords).coords)
        self._nodes = network.indices_of(history["label"])
        self._times = {role: history[event].fillna(-1).to_numpy(int) for event, role in _EVENTS.items()}
        self.roles = ["healthy", "infected", "vaccinated", "recovered"]
        if self._times["recovered"].max() < 0:
            self.roles.pop()

    def steps(self, most: int) -> list[int]:
        last = max(times.max() for times in self._times.values())
        return np.unique(np.linspace(0, last, most).round().astype(int)).tolist()

    def show(self, axes: Axes, step: int, inches: float) -> None:
        network, places = self._network, self._places
        roles = dict.fromkeys(range(network.nodes), "healthy")
        for role, times in self._times.items():
            roles |= dict.fromkeys(self._nodes[(times >= 0) & (times <= step)].tolist(), role)
        area = float(np.clip(170 * inches**2 / network.nodes, 7, 22 * inches))
        width = min(0.6, 8 / math.sqrt(len(self._edges) + 1) * inches / 4)
        draw_graph(axes, places, self._edges, roles, area, edge_width=width)
        if network.directed:
            tails, heads = places[self._edges.to_numpy().T]
            arrows: dict[str, Any] = {
                "angles": "xy",
                "scale_units": "xy",
                "scale": 1,
                "headwidth": 8,
                "headlength": 9,
            }
            axes.quiver(
                *tails.T, *(0.65 * (heads - tails)).T, color=GREY, width=width / 200, zorder=0.5, **arrows
            )
        if network.nodes <= _NAMED:
            below = (0, -2 - math.sqrt(area) / 2)
            halo = [withStroke(linewidth=1.8, foreground=rcParams["figure.facecolor"])]
            for label, place in zip(network.labels_of(range(network.nodes)), places, strict=True):
                name = axes.annotate(literal(label, 14), place, below, textcoords="offset points")
                name.set(ha="center", va="top", size="x-small", path_effects=halo)
        infected = sum(role in ("infected", "recovered") for role in roles.values())
        axes.set_title(f"Step {step}: {infected} infected so far", size="medium")
