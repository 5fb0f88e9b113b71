from itertools import product

import numpy as np
import pytest

from stochfire.control.tree import tree
from stochfire.errors import InputError
from stochfire.exact.mdp import expected_loss
from stochfire.model.outbreak import Outbreak
from stochfire.networks.network import Network
from stochfire.runs.run import run_outbreak
from stochfire.theory.topologies import grid, regular_tree


@pytest.mark.parametrize(
    ("infected", "order"),
    [([0, 1], [2, 3, 4]), ([3], [1, 7, 8]), ([1, 3], [4, 7, 8, 0])],
    ids=["root infected", "root far off", "root on the frontier"],
)
def test_the_three_cases(infected, order):
    state = Outbreak(regular_tree(2, 5), 0.5, infected).state
    for budget in range(6):
        assert tree(state, budget).tolist() == order[:budget]


def test_the_root_is_found_whatever_the_numbering():
    original = regular_tree(3, 4)
    renamed = np.random.default_rng(0).permutation(original.nodes)
    state = Outbreak(Network.from_edges(renamed[original.edge_array()]), 0.5, renamed[[1, 4]]).state
    order = np.argsort(renamed)[tree(state, 6)].tolist()
    assert (set(order[:2]), set(order[2:5]), order[5]) == ({5, 6}, {13, 14, 15}, 0)


@pytest.mark.parametrize(
    ("shape", "infected", "p"), list(product([(2, 4), (3, 3)], ([0], [0, 1, 4]), (0.4, 1)))
)
def test_it_is_optimal_from_the_root(shape, infected, p):
    network = regular_tree(*shape)

    def choose(ill, safe):
        return [tree(Outbreak(network, p, list(ill), list(safe)).state, 1).tolist()]

    optimum = expected_loss(network, p, 1, infected, "optimal")
    assert expected_loss(network, p, 1, infected, choose) == pytest.approx(optimum)


@pytest.mark.parametrize("levels", [8, 12])
def test_away_from_the_root_it_chases_an_infection_that_can_be_stopped(levels):
    def sparing_the_way_up(state, budget):
        return np.sort(state.frontier)[-budget:]

    losses = [
        run_outbreak(Outbreak(regular_tree(2, levels), 1, [3, 7]), policy, lambda _: 2)[-1].infected
        for policy in (tree, sparing_the_way_up)
    ]
    assert losses == [2 * levels - 6, 7]


@pytest.mark.parametrize(
    "network",
    [
        grid(2, 1),
        grid(1, 3),
        Network.from_edges([(0, 1)]),
        Network.from_edges([(0, 1), (0, 2), (1, 3), (1, 4)]),
        Network.from_edges([(0, 1), (0, 2), (1, 3), (1, 4), (2, 5), (2, 6), (2, 7)]),
        Network.from_edges([(0, 1), (0, 2), (3, 4), (4, 5), (3, 5)]),
        Network.from_edges([(0, 1), (1, 2), (0, 2), (3, 4)]),
    ],
    ids=["cycles", "path", "edge", "uneven depth", "uneven degree", "tree and triangle", "triangle and edge"],
)
def test_other_networks_are_refused(network):
    with pytest.raises(InputError, match="needs a regular tree"):
        tree(Outbreak(network, 0.5, [0]).state, 1)
