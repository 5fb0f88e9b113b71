"""Theorem 6.1 and its corollary, checked against exact optima."""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import product

import pandas as pd

from stochfire.exact.mdp import expected_loss
from stochfire.networks.network import Network
from stochfire.paper.claims.small_graphs import named_by_edges, small_graphs
from stochfire.paper.claims.verdicts import Case, Claim, equal, judge
from stochfire.theory.containment import lower_recursion, tree_bounds
from stochfire.theory.crusades import crusade_rates, enumerate_crusades
from stochfire.theory.frontier_chain import tree_outcome
from stochfire.theory.recursions import AffineRecursion

_TREES = "The frontier chain of infinite trees with d = 2 to 5, 1 or 2 nodes infected and b = 1 to 9"
_QUOTED = ((4, 0.3, 2), (5, 0.2, 3))
_STEPS = 6
# Random graphs that break the corollary's lower bound are rare, so one is always among those tried.
_RARE = [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (1, 4), (2, 5), (3, 5)]


def containment_claims(seed: int) -> Iterator[Claim]:
    yield judge(
        "Auxiliary lemma, l and k",
        "l and k solve the affine recursion.",
        "The closed forms against the recursion in exact fractions, with α from 0 to 2.",
        _closed_forms(),
    )
    yield from _on_trees()
    yield from _lower_bounds([*small_graphs(seed, drawn=6), named_by_edges(Network.from_edges(_RARE))])


def _closed_forms() -> Iterator[Case]:
    for alpha, beta, p, budget in product((0, 2**-30, 0.125, 2), (0.25, 3), (0.25, 1), (1, 4, 16)):
        recursion = AffineRecursion(alpha, beta, 2, p)
        if (last := recursion.last_step(budget)) is None:
            continue
        size, step = Fraction(2), 0
        while (
            step <= last and (growth := Fraction(alpha) * size + Fraction(beta - p * budget * (step + 1))) > 0
        ):
            size, step = size + growth, step + 1
        setting = f"α = {alpha}, β = {beta}, p = {p}, b = {budget}"
        yield equal(f"{setting}, k", last, step)
        yield equal(f"{setting}, l", recursion.size(budget, last), float(size))


def _on_trees() -> Iterator[Claim]:
    cases: dict[str, list[Case]] = {
        name: [] for name in ("infinite", "finite", "certain", "sure", "lower", "exact")
    }
    for children, p, initial, budget in product(range(2, 6), (0.2, 0.3, 0.6, 1), (1, 2), range(1, 10)):
        bounds, (contained, loss) = (
            tree_bounds(children, p, initial),
            tree_outcome(children, p, budget, initial),
        )
        printed = bounds.upper.final_size(budget)
        setting = f"d = {children}, |I₀| = {initial}, p = {p}, b = {budget}"
        cases["lower"].append(Case(setting, loss, low=printed))
        if bounds.guaranteed and (sure := bounds.guaranteed.final_size(budget)) < math.inf:
            cases["sure"].append(Case(setting, loss, high=sure))
        if printed == math.inf:
            continue
        if p == 1:
            cases["certain"].append(Case(setting, loss, high=printed))
            continue
        above = f"{setting} > {bounds.upper.threshold:.4g}, containment probability"
        cases["infinite"].append(equal(above, contained, 1))
        if loss < math.inf:
            cases["finite"].append(Case(f"{setting}, loss", loss, high=printed))
            cases["exact"].append(equal(f"{setting}, loss", loss, printed))

    escapes = (
        f"{1 - tree_outcome(*case)[0]:.5f} at d = {case[0]}, p = {case[1]}, b = {case[2]}" for case in _QUOTED
    )
    both = "Theorem 6.1 and Corollary 6.1"
    yield judge(
        f"{both}, upper, θ = ∞",
        "Every budget above b∞ makes the expected loss finite.",
        f"{_TREES}, at p < 1. There MGR = EGR, and a finite loss needs containment with probability 1.",
        cases["infinite"],
        details=f"From the root, the chance of escape is {' and '.join(escapes)}.",
    )
    yield judge(
        f"{both}, upper, finite θ",
        "The loss is at most l(p, b, k), so b contains the infection in any θ ≥ l.",
        f"{_TREES}, at p < 1, where the loss is finite.",
        cases["finite"],
    )
    yield judge(
        "Theorem 6.1, upper, p = 1",
        "The same holds at p = 1. Added here: l taken at p = 1 bounds the loss at every p.",
        f"{_TREES}.",
        cases["certain"] + cases["sure"],
    )
    yield judge(
        "Section 6.1.1, tight bound",
        "On a regular tree the optimal loss equals l(p, b, k), so the bound is tight.",
        f"{_TREES}, at p < 1, where the loss is finite.",
        cases["exact"],
    )
    yield judge(
        "Section 6.1.1, lower half",
        "On a regular tree the optimal loss is at least l(p, b, k), and infinite below b∞.",
        f"{_TREES}.",
        cases["lower"],
    )


def _lower_bounds(graphs: list[Network]) -> Iterator[Claim]:
    cases: dict[str, list[Case]] = {"mgr": [], "EGR": []}
    for network, p in product(graphs, (0.3, 0.6, 0.9, 1)):
        rates = crusade_rates(enumerate_crusades(network, p, [0], _STEPS))
        optimum = {budget: expected_loss(network, p, budget, [0], "optimal") for budget in (1, 2, 3)}
        for (rate, found), theta in product(cases.items(), range(2, network.nodes)):
            if rates[rate].isna().any():
                continue  # At p = 1 most sizes have no EGR, and a line under the rest would say nothing.
            for slope, intercept in _lines_under(rates[rates["size"] <= theta], rate):
                recursion = lower_recursion(slope, intercept, 1, p, network.max_degree)
                for budget, loss in optimum.items():
                    if (last := recursion.last_step(budget)) is None or last > _STEPS:
                        continue
                    line = f"γ = {slope:.4g}, δ = {intercept:.4g}"
                    setting = f"{network.name}, p = {p}, b = {budget}, θ = {theta}, {line}"
                    size = recursion.size(budget, last)
                    found.append(Case(setting, loss, low=min(size, theta), strict=size > theta + 1e-9))
    for claim, rate in (("Theorem 6.1", "mgr"), ("Corollary 6.1", "EGR")):
        yield judge(
            f"{claim}, lower",
            f"If {rate} ≥ γz + δ up to θ, the optimal loss is at least l, or above θ if l is.",
            f"The optimum on small graphs, with b = 1 to 3, every θ, and two lines under the exact {rate}.",
            cases[rate],
            details=f"In {sum(case.low > 1 for case in cases[rate]):,}, l is above 1.",
        )


def _lines_under(rates: pd.DataFrame, rate: str) -> set[tuple[float, float]]:
    """The highest level line, and the highest line through the origin."""
    return {(0.0, float(rates[rate].min())), (float((rates[rate] / rates["size"]).min()), 0.0)}
