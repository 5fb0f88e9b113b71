"""Finite pieces of the paper's topologies, as networks."""

from collections.abc import Sequence
from itertools import accumulate, pairwise, product

import numpy as np
from numpy.typing import ArrayLike, NDArray

from stochfire.errors import check_count, check_probability
from stochfire.networks.network import Network, check_size


def regular_tree(children: int, levels: int) -> Network:
    """The tree in which every node above the last level has d children.

    Node 0 is the root, at level 1, and the children of node i are d·i + 1 to d·i + d.
    """
    check_count(children, "children", 2)
    nodes = (children ** check_count(levels, "levels", 1, 64) - 1) // (children - 1)
    check_size(nodes, nodes - 1)
    below = np.arange(1, nodes)
    return Network.from_edges(np.column_stack([(below - 1) // children, below]), nodes, "tree")


def grid(dimensions: int, reach: int) -> Network:
    """The grid with coordinates from −reach to reach, in row-major order. Its centre is node `nodes // 2`."""
    side = 2 * check_count(reach, "reach") + 1
    nodes = side ** check_count(dimensions, "dimensions", 1, 32)
    check_size(nodes, dimensions * nodes)
    index = np.arange(nodes).reshape((side,) * dimensions)
    lines = (np.moveaxis(index, axis, 0) for axis in range(dimensions))
    edges = [np.column_stack([line[:-1].ravel(), line[1:].ravel()]) for line in lines]
    return Network.from_edges(np.concatenate(edges), nodes, "grid")


def erdos_renyi(nodes: int, density: float, rng: np.random.Generator) -> Network:
    """G(n, s): each pair of nodes is an edge with probability `density`."""
    pairs = check_count(nodes, "nodes", 1) * (nodes - 1) // 2
    check_size(nodes, round(pairs * check_probability(density, "density")))
    chosen = rng.choice(pairs, rng.binomial(pairs, density), replace=False)
    # The pairs whose higher node is j are numbered from j·(j − 1)/2.
    starts = np.arange(nodes) * np.arange(-1, nodes - 1) // 2
    higher = np.searchsorted(starts, chosen, side="right") - 1
    return Network.from_edges(np.column_stack([chosen - starts[higher], higher]), nodes, "erdos-renyi")


def layered_graph(sizes: Sequence[int]) -> Network:
    """Levels of these sizes, each joined to all of the next, as in Figure 2. Node 0 is in the first."""
    levels = [range(*ends) for ends in pairwise(accumulate(sizes, initial=0))]
    edges = [edge for pair in pairwise(levels) for edge in product(*pair)]
    return Network.from_edges(edges, name=f"levels of {', '.join(map(str, sizes))} nodes")


def merge(network: Network, nodes: ArrayLike) -> tuple[Network, NDArray[np.int64]]:
    """The network in which `nodes` have become the one node 0, and every old node's new index."""
    others = np.ones(network.nodes, bool)
    others[np.asarray(nodes)] = False
    index = np.cumsum(others) * others
    return Network.from_edges(index[network.edge_array()], int(others.sum()) + 1, network.name), index
