"""What time and memory do as the network grows."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import csv
from timing import apart

import stochfire
from stochfire.control.policies import cut
from stochfire.control.state_dependent import StateDependent
from stochfire.model.outbreak import Outbreak, initial_set
from stochfire.model.streams import Key
from stochfire.networks.generate import email_like
from stochfire.networks.network import Network
from stochfire.networks.raw import simplify
from stochfire.pipeline.job import peak_memory_mb
from stochfire.runs.run import run_outbreak

EU_NODES, EU_EDGES = 265_214, 364_481


def measure() -> Iterator[dict[str, Any]]:
    """An EGR step with CUT, in CPU time on one core. Setting up the state is not counted."""
    # The same patch of infection on ever larger grids: the frontier stays, and so should the cost.
    for side in (100, 1000, 3000):
        cells = np.arange(side * side).reshape(side, side)
        pairs = (cells[1:], cells[:-1]), (cells[:, 1:], cells[:, :-1])
        grid = Network.from_edges(np.concatenate([np.stack(pair, -1).reshape(-1, 2) for pair in pairs]))
        yield _row(f"{side} × {side} grid", grid, cells[35:65:2, 35:65:2].ravel(), runs=50)
    for scale in (1, 10):
        network = simplify(email_like(scale * EU_NODES, scale * EU_EDGES, leaf_share=0.85))
        yield _row(f"generated, {scale}× EU", network, initial_set(network, scale * 5000, 0, 0), runs=10)


def _row(name: str, network: Network, infected: np.ndarray, runs: int) -> dict[str, Any]:
    seconds, frontiers = 0.0, []
    for run in range(runs + 1):
        outbreak = Outbreak(network, 0.05, infected, key=Key(run=run))
        started = time.process_time()
        history = run_outbreak(outbreak, cut, StateDependent("egr"))
        # The first run compiles, and prepares the network.
        if run:
            seconds += time.process_time() - started
            frontiers += [step.frontier for step in history[:-1]]
    return {
        "Network": name,
        "Edges": network.edges,
        "Mean frontier": np.mean(frontiers),
        "ms a run": 1000 * seconds / runs,
        "ms a step": 1000 * seconds / len(frontiers),
        "ns a frontier node": 1e9 * seconds / sum(frontiers),
    }


def large(nodes: int = 1_000_000) -> Iterator[dict[str, Any]]:
    """An integer edge list of 1 million nodes and 5 million edges. A run has p = 0.05 and 1% infected."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "large.csv")
        apart(_write, path, nodes)
        yield from apart(_read_and_run, path)


def huge() -> Iterator[dict[str, Any]]:
    """The same with 10 million nodes and 50 million edges."""
    return large(10_000_000)


def _write(path: Path, nodes: int) -> None:
    graph = email_like(nodes, 5 * nodes)
    csv.write_csv(pa.table({"source": graph.sources, "target": graph.targets}), path)


def _read_and_run(path: Path) -> list[dict[str, Any]]:
    stochfire.simulate("demo", 0.05, initial=10, runs=1)  # compiles
    started = time.process_time()
    network = stochfire.load_network(path)
    costs = [("read the CSV file", time.process_time() - started, peak_memory_mb())]
    for name, budget in (
        ("a run at a budget of 0.5% of the nodes", network.nodes // 200),
        ("an EGR run", "egr"),
    ):
        started = time.process_time()
        stochfire.simulate(network, 0.05, initial="1%", budget=budget, runs=1)
        costs.append((name, time.process_time() - started, peak_memory_mb()))
    return [dict(zip(("Task", "CPU seconds", "Peak MB so far"), row, strict=True)) for row in costs]
