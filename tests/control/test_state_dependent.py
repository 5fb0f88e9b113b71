import numpy as np
import plain
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stochfire.control.state_dependent import StateDependent, least_budget
from stochfire.model.lookahead import Futures, look_ahead
from stochfire.model.outbreak import Outbreak
from stochfire.networks.network import Network

RULES = st.builds(
    StateDependent,
    bound=st.sampled_from(["mgr", "egr"]),
    trajectories=st.integers(1, 40),
    depth=st.integers(1, 4),
    intercept=st.sampled_from(["printed", "anchored"]),
    stop_rate=st.sampled_from(["printed", "p"]),
    slope=st.sampled_from(["clamped", "printed"]),
)


@given(RULES, st.integers(0, 1000), st.integers(1, 30), st.sampled_from([0.01, 0.05, 0.3, 1.0]))
def test_the_budget_equals_the_plain_algorithm(rule, seed, infected, p):
    state = Outbreak(plain.random_network(200, 400, seed), p, range(200 - infected, 200)).state
    futures = look_ahead(state, rule.trajectories, rule.depth)
    assert rule(state) == plain.algorithm2(rule, infected, len(state.frontier), p, futures)


@pytest.mark.parametrize(
    ("rule", "budget"),
    [
        # θ = 14 and α = 1, so the first growth is 10 + 10 − b, and the second is not positive.
        (StateDependent("egr"), 16),
        # The first growth is 10 − b: b = 7 reaches 13 and stops; b = 6 reaches 14 and grows by 2 more.
        (StateDependent("egr", intercept="anchored"), 7),
        (StateDependent("egr", stop_rate="p"), 32),
        # The least frontiers peak at θ = 12 with α = 1.
        (StateDependent("mgr"), 18),
    ],
)
def test_a_case_worked_by_hand(rule, budget):
    futures = Futures(np.array([[12, 14], [10, 14]]), np.array([[24, 22], [20, 34]]), max_degree=5)
    assert rule.budget(10, 20, 0.5, futures) == budget


@given(RULES, plain.wider_outbreaks(), st.sampled_from([0, 0.3, 1]))
def test_the_budget_equals_the_plain_algorithm_in_the_wider_model(rule, case, recovery):
    network, infected, vaccinated, p = case
    state = Outbreak(network, p, list(infected), list(vaccinated), recovery=recovery, efficacy=0.5).state
    futures = look_ahead(state, rule.trajectories, rule.depth)
    assert rule(state) == plain.algorithm2(rule, len(infected), len(state.frontier), futures.unit, futures)


@pytest.mark.parametrize(
    ("later", "clamped", "printed"),
    [
        # β = 10 and θ = 14. Flat, b = 5 reaches 15. At α = −0.25, b = 3 reaches 14.5 and b = 4 only 13.5.
        (18, 6, 4),
        # At α = −2.5 the first growth is negative.
        (0, 6, 1),
    ],
)
def test_a_shrinking_frontier_worked_by_hand(later, clamped, printed):
    futures = Futures(np.array([[14]]), np.array([[later]]), max_degree=5)
    budgets = [
        StateDependent("egr", slope=slope).budget(10, 20, 0.5, futures) for slope in ("clamped", "printed")
    ]
    assert budgets == [clamped, printed]


def test_an_outbreak_that_reaches_only_dead_ends_gets_a_finite_budget():
    star = Network.from_edges([(0, leaf) for leaf in range(1, 41)], directed=True)
    state = Outbreak(star, 0.5, [0]).state
    assert StateDependent("egr")(state) == StateDependent("egr", stop_rate="p")(state) <= 40


def test_the_budget_is_one_if_no_trajectory_grew():
    assert (
        StateDependent("egr").budget(10, 20, 0.5, Futures(np.full((4, 3), 10), np.full((4, 3), 20), 0)) == 1
    )


@pytest.mark.parametrize("alpha", [0.0, 1e-300, 1e-12])
def test_a_flat_bound_gives_the_triangular_sum(alpha):
    # With b = 10 the growths are 90, 80, ..., 10, which sum to 450; with b = 9 they sum to 506.
    assert least_budget(100, 600, alpha, 100.0, 1.0) == 10
