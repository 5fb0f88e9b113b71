"""Unvaccinated spread on Enron from 2,000 nodes with p = 0.05, in CPU time on one core. The ratio is to the
quickest peer. All sizes must follow one law."""

import json
import random
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from timing import Contestant, check_agreement, race

from stochfire.errors import InputError
from stochfire.model.lookahead import look_ahead
from stochfire.model.outbreak import Outbreak, initial_set
from stochfire.model.streams import Key
from stochfire.networks.load import load_network
from stochfire.networks.network import Network

P = 0.05


def measure() -> Iterator[dict[str, Any]]:
    network = load_network("enron")
    initial = initial_set(network, 2000, 0, 0)
    makers = {
        "graph-tool": partial(_GraphTool, with_state=True),
        "graph-tool, its steps alone": partial(_GraphTool, with_state=False),
    }
    # After one step, an independent cascade is another process.
    for steps, more in ((3, {"NDlib": _ndlib}), (1, {"CyNetDiff": _cynetdiff})):
        peers = {}
        for name, make in (more | makers).items():
            try:
                peers[name] = make(network, initial.tolist(), steps)
            except ImportError as error:
                print(f"Skipped {name}: {error}", file=sys.stderr)
        if not peers:
            raise InputError("there is no peer to compare with: pip install '.[peers]'")
        results = race(_ours(network, initial, steps) | peers, rounds=30)
        check_agreement(results)
        for name, timed in results.items():
            yield {
                "Steps": steps,
                "Simulator": name,
                "ms a trajectory": 1000 * timed.seconds,
                "Ratio": min(results[peer].seconds for peer in peers) / timed.seconds,
                "Mean size": timed.outcomes.mean(),
                "SD": timed.outcomes.std(ddof=1),
                "Trajectories": len(timed.outcomes),
            }


def _ours(network: Network, initial: np.ndarray, steps: int) -> dict[str, Contestant]:
    """Both include building the state from the initial set, for every 32 trajectories or for each."""

    def together(number: int) -> list[np.ndarray]:
        states = (Outbreak(network, P, initial, key=Key(0, number, run)).state for run in range(10))
        return [look_ahead(state, 32, steps).infected[:, -1] for state in states]

    def alone(number: int) -> list[int]:
        sizes = []
        for run in range(200):
            outbreak = Outbreak(network, P, initial, key=Key(0, number, run))
            for _ in range(steps):
                outbreak.advance()
            sizes.append(outbreak.state.infected_count)
        return sizes

    return {"stochfire, 32 at a time": together, "stochfire, one at a time": alone}


class _GraphTool:
    """Its `SIState`, in a process that ends when this object goes."""

    def __init__(self, network: Network, initial: list[int], steps: int, with_state: bool) -> None:
        python = next(filter(_has_graph_tool, (sys.executable, "/usr/bin/python3")), None)
        if python is None:
            raise ImportError("install graph-tool from conda-forge, or Debian's python3-graph-tool")
        script = Path(__file__).with_name("graph_tool_peer.py")
        self._peer = subprocess.Popen(
            [python, "-I", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        )
        self._request, self._seconds = [steps, 20, with_state], 0.0
        self._send([network.nodes, network.edge_array().tolist(), initial, P])

    def __del__(self) -> None:
        if hasattr(self, "_peer"):
            self._peer.communicate()

    def __call__(self, _: int) -> list[int]:
        self._send(self._request)
        sizes, seconds = json.loads(self._peer.stdout.readline())
        self._seconds += seconds
        return sizes

    def clock(self) -> float:
        return self._seconds

    def _send(self, message: object) -> None:
        print(json.dumps(message), file=self._peer.stdin, flush=True)


def _has_graph_tool(python: str) -> bool:
    search = "import importlib.util as util; raise SystemExit(not util.find_spec('graph_tool'))"
    return Path(python).exists() and not subprocess.call([python, "-I", "-c", search])


def _networkx(network: Network) -> Any:
    import networkx as nx

    graph = nx.empty_graph(network.nodes)
    graph.add_edges_from(network.edge_array().tolist())
    return graph


def _ndlib(network: Network, initial: list[int], steps: int) -> Contestant:
    from ndlib.models.epidemics import SIModel
    from ndlib.models.ModelConfig import Configuration

    model, configuration = SIModel(_networkx(network), seed=0), Configuration()
    configuration.add_model_parameter("beta", P)
    configuration.add_model_initial_configuration("Infected", initial)
    model.set_initial_status(configuration)
    start = dict(model.status)
    random.seed(0)

    def trajectory(_: int) -> int:
        # Its iteration 0 only reports the initial state, so the peer is not charged for it.
        model.status, model.actual_iteration = dict(start), 1
        return [model.iteration(node_status=False) for _ in range(steps)][-1]["node_count"][1]

    return trajectory


def _cynetdiff(network: Network, initial: list[int], _steps: int) -> Contestant:
    from cynetdiff.utils import networkx_to_ic_model

    model, numbers = networkx_to_ic_model(_networkx(network), activation_prob=P, rng=0)
    model.set_seeds([numbers[node] for node in initial])

    def trajectories(_: int) -> list[int]:
        sizes = []
        for _ in range(200):
            model.reset_model()
            model.advance_model()
            sizes.append(model.get_num_activated_nodes())
        return sizes

    return trajectories
