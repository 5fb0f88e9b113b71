"""The claims of Section 4, checked against exact optima."""

from collections.abc import Iterator
from functools import cache, partial
from itertools import product

import igraph
import numpy as np
from numpy.typing import NDArray
from scipy.stats import binom

from stochfire.control.tree import tree
from stochfire.exact.mdp import expected_loss
from stochfire.model.outbreak import Outbreak
from stochfire.model.state import INFECTED, State
from stochfire.networks.network import Network
from stochfire.paper.claims.small_graphs import random_trees, small_graphs
from stochfire.paper.claims.verdicts import Case, Claim, equal, judge
from stochfire.theory.crusades import NodeSet, Policy, enumerate_crusades
from stochfire.theory.topologies import layered_graph, regular_tree

# Children, infected nodes and budget, such that the frontier shrinks at every step and so the loss is finite.
_SHRINKING = ((2, 3, 3), (2, 5, 4), (2, 7, 5), (3, 4, 7))


def policy_claims(seed: int) -> Iterator[Claim]:
    yield judge(
        "Figure 2",
        "On this graph the optimal loss is 4, and the best first-order loss is n + 3.",
        "The exact losses at p = 1 and b = 1, for n = 1 to 6.",
        (
            equal(
                f"n = {n}, {policy}", expected_loss(layered_graph([1, 3, 2, n]), 1, 1, [0], policy), claimed
            )
            for n in range(1, 7)
            for policy, claimed in (("optimal", 4), ("first-order", n + 3))
        ),
    )
    graphs = small_graphs(seed, drawn=12)
    yield _slow_spread(graphs)
    yield _large_budget(graphs)
    yield judge(
        "Theorem 4.2",
        "On a tree infected at its root, a first-order policy is optimal.",
        "The best first-order loss against the optimum, on random trees of 10 nodes, at p = 0.3, 0.7 and 1.",
        (
            _first_order_gap(network, p, budget)
            for network, p, budget in product(random_trees(seed, 6, 10), (0.3, 0.7, 1), (1, 2))
        ),
    )
    yield from _tree_policy()


def _first_order_gap(network: Network, p: float, budget: int) -> Case:
    losses = (expected_loss(network, p, budget, [0], policy) for policy in ("first-order", "optimal"))
    return equal(f"{network.name}, p = {p:.3g}, b = {budget}", *losses)


def _slow_spread(graphs: list[Network]) -> Claim:
    def threshold(network: Network) -> float:
        paths = igraph.Graph(network.nodes, network.edge_array()).get_all_simple_paths(0)
        near = set(network.neighbours(0).tolist())
        return 1 / (network.nodes * max(1, sum(path[-1] not in near for path in paths)))

    graphs = [*graphs, *(layered_graph([1, 3, 2, n]) for n in (3, 5))]
    beaten = sum(_first_order_gap(network, 1, 1).broken for network in graphs)
    return judge(
        "Theorem 4.1",
        "On a finite graph, a first-order policy is optimal for all small enough p.",
        "The best first-order loss against the optimum, on small graphs with b = 1, "
        "at 0.9 of the proof's threshold.",
        (_first_order_gap(network, 0.9 * threshold(network), 1) for network in graphs),
        details=f"At p = 1, first-order policies lose on {beaten} of these graphs.",
    )


def _large_budget(graphs: list[Network]) -> Claim:
    # One dose short of the frontier, a first-order policy comes too late to the 2b nodes behind it.
    gated = {budget: layered_graph([1, budget + 1, 2 * budget, budget + 3]) for budget in (1, 2)}
    return judge(
        "Abstract, general graphs",
        "A first-order policy is optimal on general graphs for a sufficiently large budget.",
        "The best first-order loss against the optimum at p = 1. For each b, on levels of 1, b + 1, 2b and "
        "b + 3 nodes, each joined to all of the next; and on small graphs, with b = |N(I₀)|.",
        (_first_order_gap(network, 1, budget) for budget, network in gated.items()),
        reading=(
            "large enough for the graph and its infection, as b ≥ |N(I₀)| is",
            (_first_order_gap(network, 1, int(network.degree[0])) for network in [*graphs, *gated.values()]),
        ),
    )


def _tree_policy() -> Iterator[Claim]:
    def deep(level: int, policy: Policy) -> Iterator[Case]:
        for (children, size, budget), p in product(_SHRINKING, (0.5, 1)):
            frontier = (children - 1) * size + 2
            yield equal(
                f"d = {children}, the top {size} nodes of a subtree at level {level}, p = {p}, b = {budget}",
                _loss_far_from_leaves(children, level, size, p, budget, policy),
                size + _least_further_loss(children, p, budget, frontier, level - 2),
            )

    trees = (regular_tree(2, 4), regular_tree(3, 3))
    yield judge(
        "Theorem 4.3, case 1",
        "Algorithm 1 is optimal on a regular tree if the root is infected.",
        "Its exact loss against the optimum, on trees of 15 and 13 nodes, at p = 0.3, 0.7 and 1.",
        (
            equal(
                f"d = {network.degree[0]}, I = {infected}, p = {p}, b = 1",
                expected_loss(network, p, 1, infected, partial(_tree_choice, network)),
                expected_loss(network, p, 1, infected, "optimal"),
            )
            for network, infected, p in product(trees, ([0, 1], [0, 1, 4]), (0.3, 0.7, 1))
        ),
    )
    method = (
        "Its exact loss against the optimum of the infinite tree, where both are finite, at p = 0.5 and 1."
    )
    yield judge(
        "Theorem 4.3, case 2",
        "Algorithm 1 is optimal if the root is neither infected nor on the frontier.",
        method,
        deep(3, tree),
        repair=("vaccinate the node towards the root last, not first", deep(3, _upward_last)),
    )
    yield judge(
        "Theorem 4.3, case 3", "Algorithm 1 is optimal if the root is on the frontier.", method, deep(2, tree)
    )


def _tree_choice(network: Network, infected: NodeSet, vaccinated: NodeSet) -> list[list[int]]:
    return [tree(Outbreak(network, 1, list(infected), list(vaccinated)).state, 1).tolist()]


def _upward_last(state: State, budget: int) -> NDArray[np.int32]:
    # In a regular_tree, only the node towards the root comes before every infected node.
    return state.top(state.frontier, state.frontier > np.argmax(state.status == INFECTED), budget)


def _loss_far_from_leaves(
    children: int, level: int, size: int, p: float, budget: int, policy: Policy
) -> float:
    infected = [(children ** (level - 1) - 1) // (children - 1)]
    for position in range(size):
        infected += range(children * infected[position] + 1, children * (infected[position] + 1) + 1)
    steps = (children - 1) * size + 2 - budget
    network = regular_tree(children, level + 2 + steps + 1)
    ends = enumerate_crusades(network, p, infected[:size], steps, policy, budget).query("step == @steps")
    return float(ends["size"] @ ends["weight"])


@cache
def _least_further_loss(children: int, p: float, budget: int, frontier: int, to_root: int) -> float:
    """The optimum on the infinite tree, where all frontier nodes are alike but the one towards the root.

    That one is `to_root` edges from the root; −1 means that there is none. The only choice is whether to
    spare it.
    """
    if (exposed := frontier - budget) <= 0:
        return 0.0

    def after(alike: int, gained: int, distance: int) -> float:
        return sum(
            chance
            * _least_further_loss(children, p, budget, exposed + (children - 1) * caught + gained, distance)
            for caught, chance in enumerate(binom.pmf(range(alike + 1), alike, p))
        )

    options = [after(exposed, 0, -1)]
    if to_root >= 0:
        climbs = after(exposed - 1, children - 1 - (to_root == 0), to_root - 1)
        options.append(p * climbs + (1 - p) * after(exposed - 1, 0, to_root))
    return p * exposed + min(options)
