import math
from fractions import Fraction
from itertools import combinations, count, product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stochfire.control.policies import random
from stochfire.errors import InputError
from stochfire.model.outbreak import Outbreak
from stochfire.model.streams import Key
from stochfire.runs.run import run_outbreak
from stochfire.theory.containment import er_bounds, er_neighbours, er_peak, grid_bounds, tree_bounds
from stochfire.theory.frontier_chain import tree_outcome
from stochfire.theory.lattice import ball_boundary, ball_size, least_boundary, mgr_line
from stochfire.theory.recursions import AffineRecursion
from stochfire.theory.topologies import erdos_renyi, grid, merge, regular_tree

alphas = st.sampled_from([0, 1e-300, 1e-16, 1e-12, 1e-8, 1e-4, 0.01, 0.3, 1, 5])
recursions = st.builds(AffineRecursion, alphas, st.floats(0, 20), st.integers(1, 30), st.floats(0.2, 1))


def in_fractions(line, budget, limit):
    """Where the recursion stops, or infinity once it passes the limit."""
    alpha = Fraction(line.alpha).limit_denominator(10**20)
    size = Fraction(line.initial)
    for step in count():
        growth = alpha * size + Fraction(line.beta) - Fraction(line.stopped) * budget * (step + 1)
        if growth <= 0:
            return float(size)
        if (size := size + growth) > limit:
            return math.inf


@given(recursions, st.integers(1, 200))
def test_closed_forms_agree_with_exact_iteration_down_to_alpha_zero(line, budget):
    assert line.final_size(budget) == pytest.approx(in_fractions(line, budget, 1e9), rel=1e-9)


@given(recursions, st.integers(1, 100))
def test_the_budget_is_the_least_that_keeps_to_theta(line, room):
    theta = line.initial + room + 0.123
    budget = line.budget(theta)
    assert budget == 0 or in_fractions(line, budget, theta) <= theta
    assert budget <= 1 or in_fractions(line, budget - 1, theta) > theta


def test_l_is_the_printed_formula():
    a, beta, p, b, k = 0.6, 0.3, 0.3, 2, 7
    printed = (
        (p * b * (k + 1) - beta) / a + p * b / a**2 + (3 - (p * b - beta) / a - p * b / a**2) * (1 + a) ** k
    )
    assert AffineRecursion(a, beta, 3, p).size(b, k) == pytest.approx(printed)


def test_a_budget_at_the_threshold_never_stops():
    line = tree_bounds(3, 1).upper
    assert (line.budget(), line.last_step(2), line.last_step(3)) == (2, None, 0)


@pytest.mark.parametrize(("d", "p"), list(product((2, 3, 7), (0.1, 1))))
def test_infinite_bounds_are_the_printed_ones(d, p):
    assert tree_bounds(d, p).upper.budget() == pytest.approx(d / (1 + 1 / (p * (d - 1))))
    assert grid_bounds(d, p, 5).upper.budget() == pytest.approx(
        4 * p * (d - 1) * (5 * d - 4) / (1 + 2 * p * (d - 1))
    )
    assert math.ceil(grid_bounds(d, p).guaranteed.budget()) == 2 * d - 1
    assert er_bounds(d, p, 5).upper.budget() == pytest.approx(5 * d * d * p / (1 + d * p))


@pytest.mark.parametrize(("infected", "connected"), [([0, 1, 2], True), ([-4, 0, 4], False)])
def test_no_run_passes_the_guaranteed_loss(infected, connected):
    network, line = grid(2, 25), grid_bounds(2, 0.9, 3, connected=connected).guaranteed
    budget = int(line.budget()) + 1
    sizes = [
        run_outbreak(
            Outbreak(network, 0.9, np.add(infected, network.nodes // 2), key=Key(run)),
            random,
            lambda _: budget,
        )
        for run in range(100)
    ]
    assert 3 < max(history[-1].infected for history in sizes) <= line.final_size(budget)


@pytest.mark.parametrize(("case", "escape"), [((4, 0.3, 2), 0.34309), ((5, 0.2, 3), 0.11783)])
def test_an_infection_escapes_a_budget_above_the_tree_bound(case, escape):
    assert case[2] > tree_bounds(*case[:2]).upper.budget()
    assert tree_outcome(*case) == pytest.approx((1 - escape, math.inf), abs=5e-6)


@pytest.mark.parametrize(
    ("d", "p", "budget", "initial"), [(3, 0.1, 1, 1), (2, 0.02, 2, 60), (3, 0.5, 5, 3), (6, 0.9, 4, 1)]
)
def test_the_chain_agrees_with_its_simulation(d, p, budget, initial):
    rng, runs = np.random.default_rng(1), 20_000
    frontier, size = np.full(runs, initial * (d - 1) + 1), np.full(runs, initial)
    while len(going := np.flatnonzero((frontier > 0) & (frontier < 1000))):
        exposed = np.maximum(frontier[going] - budget, 0)
        caught = rng.binomial(exposed, p)
        frontier[going] = exposed + (d - 1) * caught
        size[going] += caught
    contained, loss = tree_outcome(d, p, budget, initial)
    assert (frontier == 0).mean() == pytest.approx(
        contained, abs=4 * (contained * (1 - contained) / runs) ** 0.5 + 1e-9
    )
    assert loss == (
        pytest.approx(size.mean(), abs=4 * size.std() / runs**0.5) if contained == 1 else math.inf
    )


def test_the_chain_at_its_edges():
    assert tree_outcome(4, 0.3, 3) == pytest.approx((1, 1 / 0.7))
    assert tree_outcome(4, 1, 3) == tree_outcome(4, 0.3, 0) == (0, math.inf)
    assert tree_outcome(4, 1, 4) == (1, 1)
    with pytest.raises(InputError, match="limit"):
        tree_outcome(3, 1e-7, 1)


@pytest.mark.parametrize(("d", "r"), list(product((1, 2, 3, 4), (1, 2, 4))))
def test_balls_agree_with_counting(d, r):
    distances = [sum(map(abs, point)) for point in product(range(-r, r + 1), repeat=d)]
    assert (ball_size(d, r), ball_boundary(d, r)) == (sum(x < r for x in distances), distances.count(r))
    assert ball_boundary(d, 0) == 0


@given(st.integers(1, 300), st.integers(0, 300))
def test_the_corrected_line_stays_under_the_least_boundary_in_the_plane(first, more):
    slope, intercept = mgr_line(2, 1, first, first + more)
    for size in range(first, first + more + 1):
        assert slope * size + intercept <= math.ceil(2 + math.sqrt(8 * size - 4)) + 1e-9


@pytest.mark.parametrize("d", [2, 3, 4, 5])
def test_the_printed_line_is_that_of_the_papers_text(d):
    def nu(d, r):
        return 4 * r if d == 2 else nu(d - 1, r) + 2 * (1 + sum(nu(d - 1, i) for i in range(r)))

    def radius(z):
        return next(r for r in count(1) if z <= 1 + sum(nu(d, i) for i in range(r)))

    for a, theta in product((1, 2, 4, 14), (15, 60, 200)):
        low, high = radius(a), radius(theta)
        slope = (nu(d, high) - nu(d, low)) / sum(nu(d, i) for i in range(low - 1, high))
        assert mgr_line(d, 1, a, theta, printed=True) == pytest.approx((slope, nu(d, low) - slope * a))
    assert mgr_line(3, 0.3, 2, 3, printed=True) == pytest.approx((0, 1.8))


def test_no_set_in_the_plane_has_less_than_the_least_boundary_and_some_has_that():
    network = grid(2, 4)
    near = [node for node in range(81) if abs(node // 9 - 4) + abs(node % 9 - 4) <= 2]
    around = {node: set(network.neighbours(node).tolist()) for node in near}
    for size in range(1, 14):
        boundaries = (set().union(*map(around.get, nodes)) - set(nodes) for nodes in combinations(near, size))
        assert min(map(len, boundaries)) == least_boundary(2, size)


def test_the_printed_line_differs_only_between_balls():
    assert mgr_line(2, 1, 5, 30, printed=True) == mgr_line(2, 1, 5, 30) == pytest.approx((12 / 40, 6.5))
    slope, intercept = mgr_line(2, 1, 2, 5, printed=True)
    assert 2 * slope + intercept == 8  # two adjacent nodes have 6 neighbours


@pytest.mark.parametrize(("nodes", "c"), [(2, 1), (100, 10), (1000, 1.5), (5000, 40)])
def test_the_er_peak_agrees_with_a_scan(nodes, c):
    values = [(nodes - z) * (1 - (1 - c / nodes) ** z) for z in range(nodes)]
    assert er_peak(nodes, c) == np.argmax(values)
    assert er_neighbours(nodes, c, er_peak(nodes, c)) == pytest.approx(max(values))


def test_topologies_agree_with_networkx():
    for ours, theirs in (
        (regular_tree(3, 4), nx.balanced_tree(3, 3)),
        (grid(3, 1), nx.grid_graph([3, 3, 3])),
    ):
        assert nx.is_isomorphic(nx.Graph(ours.edge_array().tolist()), theirs)
    merged, index = merge(regular_tree(2, 3), [1, 3])
    assert index.tolist() == [1, 0, 2, 0, 3, 4, 5]
    assert merged.edge_array().tolist() == [[0, 1], [0, 3], [1, 2], [2, 4], [2, 5]]


def test_every_pair_is_an_edge_equally_often():
    rng = np.random.default_rng(0)
    edges = np.concatenate([erdos_renyi(6, 0.3, rng).edge_array() for _ in range(2000)])
    assert np.unique(edges, axis=0, return_counts=True)[1] / 2000 == pytest.approx([0.3] * 15, abs=0.04)
