"""The small graphs on which claims are checked exactly. In each, the infection starts at node 0."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np

from stochfire.networks.network import Network
from stochfire.theory.topologies import erdos_renyi, regular_tree

_NAMED = {
    "a path of 3 from its end": [(0, 1), (1, 2)],
    "a star of 5 leaves": [(0, leaf) for leaf in range(1, 6)],
    "a star of 5 leaves, from 2 edges beyond its hub": [(0, 1), (1, 2), *((2, leaf) for leaf in range(3, 7))],
    "a cycle of 6": [(node, (node + 1) % 6) for node in range(6)],
    "the complete graph on 5 nodes": list(combinations(range(5), 2)),
    "the 2×3 grid from a corner": [(0, 1), (1, 2), (3, 4), (4, 5), (0, 3), (1, 4), (2, 5)],
}


def small_graphs(seed: int, drawn: int = 3) -> list[Network]:
    """Seven named graphs, and `drawn` samples of G(7, 0.45) in which node 0 has two neighbours or more."""
    graphs = [Network.from_edges(edges, name=name) for name, edges in _NAMED.items()]
    graphs.append(replace(regular_tree(2, 3), name="the binary tree of 3 levels"))
    rng = np.random.default_rng(seed)
    while len(graphs) <= len(_NAMED) + drawn:
        if (graph := erdos_renyi(7, 0.45, rng)).degree[0] > 1:
            graphs.append(named_by_edges(graph))
    return graphs


def random_trees(seed: int, count: int, nodes: int) -> Iterator[Network]:
    """Trees in which node 0 has three children or more, and each later node hangs from any earlier one."""
    rng = np.random.default_rng(seed)
    for _ in range(count):
        edges = [(int(rng.integers(node)) if node > 3 else 0, node) for node in range(1, nodes)]
        yield named_by_edges(Network.from_edges(edges))


def named_by_edges(graph: Network) -> Network:
    return replace(graph, name="the graph " + " ".join(f"{low}-{high}" for low, high in graph.edge_array()))
