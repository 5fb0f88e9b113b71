from collections import Counter

import numpy as np
import plain
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from stochfire.model.lookahead import look_ahead
from stochfire.model.outbreak import Outbreak
from stochfire.model.streams import Key
from stochfire.networks.network import Network

ARCS = [(0, 2), (1, 2), (0, 3), (2, 3), (3, 2), (3, 4), (2, 4), (4, 1), (2, 5), (5, 4)]
CHANCES = [0.5, 0.25, 0.12, 0.7, 0.03, 0.4, 0.9, 0.6, 0.3, 1]


def paths(futures, digits=5):
    rates = (futures.frontier * futures.unit).round(digits)
    return map(tuple, np.stack([futures.infected, rates], axis=2).reshape(len(rates), -1).tolist())


@pytest.mark.parametrize(
    ("options", "p", "recovery", "trajectories"),
    [
        ({"chances": CHANCES, "directed": True}, None, 0.3, 30_001),
        ({"chances": CHANCES}, None, 0, 30_000),
        ({"weights": [1, 2, 0, 1, 2, 1, 1, 2, 1, 1], "directed": True}, 0.3, 1, 30_000),
        ({}, 0.4, 0.5, 5),
    ],
)
def test_trajectories_follow_the_exact_law(options, p, recovery, trajectories):
    network, seen = Network.from_edges(ARCS, **options), Counter()
    for run in range(max(1, 10_000 // trajectories)):
        state = Outbreak(network, p, [0, 1], [5], Key(run=run), recovery=recovery, efficacy=0.1).state
        seen.update(paths(look_ahead(state, trajectories, 3)))
    model = plain.Model.of(network, p, recovery)
    law = model.path_law({0, 1}, {0, 1}, {5}, 3, lambda threats: round(plain.growth_rate(threats), 5))
    plain.assert_follows(seen, law)


@given(plain.wider_outbreaks(), st.integers(0, 3))
def test_the_present_growth_rate_sums_the_likeliest_arcs(case, steps):
    network, infected, vaccinated, p = case
    outbreak = Outbreak(network, p, list(infected), list(vaccinated), recovery=0.4, efficacy=0.5)
    for _ in range(steps):
        outbreak.advance()
    having = [set(np.flatnonzero(outbreak.state.status == status).tolist()) for status in range(4)]
    threats = plain.Model.of(network, p).threats(having[1] | having[3], having[1], having[2])
    futures = look_ahead(outbreak.state, 3, 2)
    assert futures.present * futures.unit == pytest.approx(plain.growth_rate(threats))


@pytest.mark.parametrize("recovery", [0, 1])
def test_certain_spread_over_many_blocks_of_arcs_equals_the_plain_step(recovery):
    network = Network.from_edges(np.random.default_rng(0).integers(3000, size=(9000, 2)), directed=True)
    model, infected, dosed = plain.Model.of(network, 1, recovery), set(range(600)), set(range(600, 700))
    futures = look_ahead(Outbreak(network, 1, list(infected), list(dosed), recovery=recovery).state, 33, 4)
    infectious, path = infected, ()
    for _ in range(4):
        infected, infectious = model.step(infected, infectious, dosed, lambda _: 0.5, lambda _: 0.5)
        path += len(infected), len(model.threats(infected, infectious, dosed))
    assert set(paths(futures)) == {path}
    assert futures.max_degree * futures.unit == network.degree[list(infected - set(range(600)))].max()


def test_coins_of_different_blocks_and_steps_are_independent():
    sources, chance, recovery = 2000, 0.3, 0.4
    pairs = Network.from_edges([(node, sources + node) for node in range(sources)], directed=True)
    state = Outbreak(pairs, chance, range(sources), recovery=recovery).state
    grown = look_ahead(state, 2000, 2).infected[:, 1] - sources
    caught = chance + (1 - chance) * (1 - recovery) * chance
    assert grown.mean() == pytest.approx(sources * caught, abs=2)
    assert grown.var() == pytest.approx(sources * caught * (1 - caught), rel=0.13)


def test_the_stop_rate_sums_the_chances_out_of_a_newly_infected_node():
    network = Network.from_edges([(0, 1), (1, 0), (1, 2), (0, 3)], chances=[1, 0.5, 0.25, 1], directed=True)
    futures = look_ahead(Outbreak(network, None, [0], [2]).state, 4, 3)
    assert futures.max_degree * futures.unit == pytest.approx(0.75)


@pytest.mark.parametrize("sources", [30, 1500])  # the first arcs are found from either end
def test_many_blocks_of_unlike_arcs_agree_with_the_real_step(sources):
    edges = plain.random_network(2000, 6000, seed=1).edge_array()
    network = Network.from_edges(edges, weights=np.random.default_rng(0).exponential(size=len(edges)))
    real = []
    for run in range(400):
        outbreak, path = Outbreak(network, 0.1, range(sources), key=Key(run=run), recovery=0.4), []
        for _ in range(3):
            outbreak.advance()
            futures = look_ahead(outbreak.state, 1, 1)
            path += outbreak.state.infected_count, futures.present * futures.unit
        real.append(path)
    sampled = list(paths(look_ahead(Outbreak(network, 0.1, range(sources), recovery=0.4).state, 400, 3)))
    for ours, theirs in zip(np.transpose(sampled), np.transpose(real), strict=True):
        assert stats.ttest_ind(ours, theirs).pvalue > 1e-4
        assert stats.levene(ours, theirs).pvalue > 1e-4
