from collections import Counter

import numpy as np
import plain
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from stochfire.model.lookahead import look_ahead
from stochfire.model.outbreak import Outbreak, initial_set
from stochfire.model.streams import Key
from stochfire.networks.network import Network

# Leaves on the source and behind it, a node with two infected neighbours, a cycle, and a vaccinated leaf.
EDGES = [
    (0, 2),
    (1, 2),
    (0, 3),
    (0, 4),
    (2, 4),
    (2, 5),
    (2, 6),
    (4, 7),
    (2, 7),
    (7, 8),
    (7, 9),
    (4, 10),
    (10, 11),
]
SMALL, INFECTED, VACCINATED = Network.from_edges(EDGES), {0, 1}, {9, 10}


def small_futures(p, trajectories, run=0):
    return look_ahead(
        Outbreak(SMALL, p, list(INFECTED), list(VACCINATED), Key(run=run)).state, trajectories, 3
    )


def paths(futures):
    return map(tuple, np.dstack(futures[:2]).reshape(len(futures.infected), -1).tolist())


@pytest.mark.parametrize(
    ("p", "trajectories", "repeats"),
    [(0.05, 200_000, 1), (0.5, 50_000, 1), (0.93, 50_000, 1), (2e-4, 400_000, 1)]
    + [(0.3, count, repeats) for count, repeats in ((1, 2000), (7, 1000), (32, 500), (33, 500), (100, 200))],
)
def test_sizes_and_frontiers_follow_the_exact_joint_law(p, trajectories, repeats):
    seen = Counter(path for run in range(repeats) for path in paths(small_futures(p, trajectories, run)))
    plain.assert_follows(seen, plain.path_law(plain.adjacency(SMALL), p, INFECTED, VACCINATED, 3))


def test_trajectories_are_independent_of_each_other():
    sizes = small_futures(0.3, 64 * 4000).infected[:, -1].reshape(-1, 64)
    correlations = np.corrcoef(sizes.T)[np.triu_indices(64, 1)]
    assert np.abs(correlations).max() < 5 / np.sqrt(len(sizes))


def test_the_look_ahead_tells_nothing_about_the_real_step():
    pairs = []
    for run in range(1500):
        outbreak = Outbreak(SMALL, 0.4, [0, 1], key=Key(run=run))
        sampled = look_ahead(outbreak.state, 32, 1).infected[:, 0]
        outbreak.advance()
        pairs.append([outbreak.state.infected_count, *sampled])
    assert np.abs(np.corrcoef(np.transpose(pairs))[0, 1:]).max() < 4.5 / np.sqrt(len(pairs))


@given(plain.outbreaks(), st.integers(1, 70), st.integers(1, 5))
def test_with_certain_spread_every_trajectory_is_the_plain_one(case, trajectories, depth):
    network, infected, vaccinated = case
    neighbours, now, expected = plain.adjacency(network), infected, ()
    for _ in range(depth):
        now = plain.step(neighbours, 1, now, vaccinated, lambda node: 0.5)
        expected += len(now), len(plain.exposure(neighbours, now, vaccinated))
    futures = look_ahead(Outbreak(network, 1, list(infected), list(vaccinated)).state, trajectories, depth)
    assert list(paths(futures)) == [expected] * trajectories
    assert futures.max_degree == max((len(neighbours[node]) for node in now - infected), default=0)


def test_nothing_grows_when_p_is_vanishingly_small():
    futures = small_futures(1e-15, 1000)
    assert set(paths(futures)) == {(2, 3) * 3}
    assert futures.max_degree == 0


@pytest.mark.parametrize("p", [0.05, 3e-4])
def test_a_hub_s_leaves_are_binomial(p):
    star = Network.from_edges([(0, leaf) for leaf in range(1, 5001)])
    grown = look_ahead(Outbreak(star, p, [0]).state, 20_000, 2).infected[:, 1] - 1
    law = dict(enumerate(stats.binom.pmf(range(5001), 5000, 1 - (1 - p) ** 2)))
    plain.assert_follows(Counter(grown.tolist()), law)


def test_a_region_of_many_blocks_agrees_with_the_real_step():
    network = plain.random_network(6000, 12_000, seed=1)
    infected, vaccinated = np.split(initial_set(network, 1200, 0, 0), [900])
    real = []
    for run in range(600):
        outbreak, path = Outbreak(network, 0.1, infected, vaccinated, Key(run=run)), []
        for _ in range(3):
            outbreak.advance()
            path += outbreak.state.infected_count, len(outbreak.state.frontier)
        real.append(path)
    sampled = list(paths(look_ahead(Outbreak(network, 0.1, infected, vaccinated).state, 600, 3)))
    for ours, theirs in zip(np.transpose(sampled), np.transpose(real), strict=True):
        assert stats.ttest_ind(ours, theirs).pvalue > 1e-4
        assert stats.levene(ours, theirs).pvalue > 1e-4


def test_memory_kept_between_look_aheads_changes_no_result():
    def futures_along_a_run(disturb):
        network = plain.random_network(300, 600, seed=2)
        outbreak, seen = Outbreak(network, 0.2, [5, 50]), []
        for step in range(15):
            if disturb:
                look_ahead(Outbreak(network, 1, [0, 1, 2], [20 + step]).state, 3, 9)
            futures = look_ahead(outbreak.state, 32, 3)
            seen.append((list(paths(futures)), futures.max_degree))
            outbreak.advance(np.flatnonzero(outbreak.state.status == 0)[step::40])
        return seen

    assert futures_along_a_run(disturb=False) == futures_along_a_run(disturb=True)
