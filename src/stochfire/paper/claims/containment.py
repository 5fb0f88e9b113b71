"""Theorem 6.1 and its corollary, checked against exact optima."""

import math
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from itertools import count, product

import numpy as np
import pandas as pd

from stochfire.exact.mdp import expected_loss
from stochfire.networks.network import Network
from stochfire.paper.claims.small_graphs import named_by_edges, small_graphs
from stochfire.paper.claims.verdicts import Case, Claim, equal, finite, judge
from stochfire.theory.containment import lower_recursion, tree_bounds
from stochfire.theory.crusades import crusade_rates, enumerate_crusades
from stochfire.theory.frontier_chain import tree_outcome

_TREES = "The frontier chain of infinite trees with d = 2 to 6, 1 or 2 nodes infected and b = 1 to 9"
# The errata's counterexamples from the root, as (d, p, b), to the bounds for θ = ∞ and for θ = 2.
_ESCAPES, _ESCAPES_AT_2 = (4, 0.3, 2), (6, 0.1, 4)
_STEPS = 6
_GENTLE = 0.01
# Random graphs that break the corollary's lower bound are rare, so one is always among those tried.
_RARE = [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (1, 4), (2, 5), (3, 5)]


def containment_claims(seed: int) -> Iterator[Claim]:
    yield judge(
        "Auxiliary lemma, l and k",
        "l and k solve the affine recursion.",
        "The printed formulas against the recursion, in exact fractions.",
        _closed_forms(),
    )
    yield from _on_trees()
    yield from _lower_bounds([*small_graphs(seed, drawn=6), named_by_edges(Network.from_edges(_RARE))])


def _closed_forms() -> Iterator[Case]:
    one, quarter, initial = Fraction(1), Fraction(1, 4), 2
    for alpha, beta, p, b in product((quarter / 2, 2 * one), (quarter, 3 * one), (quarter, one), (1, 4, 16)):
        first = alpha * initial + beta
        if b <= alpha / p * first / (1 + alpha):
            continue
        k = next(
            k for k in count() if alpha / p * first * (1 + alpha) ** k / ((1 + alpha) ** (k + 1) - 1) <= b
        )
        level = (p * b - beta) / alpha + p * b / alpha**2
        printed = level + p * b * k / alpha + (initial - level) * (1 + alpha) ** k
        size, step = Fraction(initial), 0
        while step <= k and (growth := alpha * size + beta - p * b * (step + 1)) > 0:
            size, step = size + growth, step + 1
        setting = f"α = {alpha}, β = {beta}, p = {p}, b = {b}"
        yield equal(f"{setting}, k", step, k)
        yield equal(f"{setting}, l", float(size), float(printed))


def _on_trees() -> Iterator[Claim]:
    cases: dict[str, list[Case]] = defaultdict(list)
    settings = [*product(range(2, 6), (0.3, 0.6, 1), range(1, 10), (1, 2)), (*_ESCAPES_AT_2, 1)]
    for children, p, budget, initial in settings:
        bounds = tree_bounds(children, p, initial)
        contained, loss = tree_outcome(children, p, budget, initial)
        printed, tree = bounds.upper.final_size(budget), (children, p, budget)
        setting = f"d = {children}, |I₀| = {initial}, p = {p}, b = {budget}"
        general = lower_recursion(p * (children - 1), p, initial, p, children + 1)
        cases["general lower"].append(Case(setting, loss, low=general.final_size(budget)))
        cases["lower"].append(Case(setting, loss, low=printed))
        if bounds.guaranteed and (sure := bounds.guaranteed.final_size(budget)) < math.inf:
            cases["guaranteed"].append(Case(setting, loss, high=sure))
        if printed == math.inf or p == 1:
            continue
        escape = f"chance of escape {1 - contained:.5f}, loss"
        above = f"{setting} > b∞ = {bounds.upper.threshold:.4g}, {escape}"
        cases["infinite"].append(finite(above, loss, quoted=tree == _ESCAPES))
        for theta in (2, 5, 20):
            if budget > (enough := bounds.upper.budget(theta)):
                above = f"{setting}, above the bound of {enough} for θ = {theta}, {escape}"
                cases["finite"].append(Case(above, loss, high=theta, quoted=tree == _ESCAPES_AT_2))
        if loss < math.inf:
            cases["loss"].append(Case(f"{setting}, loss", loss, high=printed))
            cases["tight"].append(equal(f"{setting}, loss", loss, printed))

    both, uncertain = "Theorem 6.1 and Corollary 6.1", ", at p < 1. There MGR = EGR"
    yield from (
        judge(claim, statement, f"{_TREES}{which}.", cases[name])
        for name, claim, statement, which in (
            ("infinite", f"{both}, upper, θ = ∞", "Every budget above b∞ makes the loss finite.", uncertain),
            (
                "finite",
                f"{both}, upper, finite θ",
                "Every budget above the bound keeps the loss within θ.",
                uncertain,
            ),
            (
                "loss",
                f"{both}, upper, loss",
                "Some first-order policy loses at most l(p, b, k).",
                ", at p < 1, where the loss is finite",
            ),
            (
                "guaranteed",
                "Theorem 6.1, upper, p = 1",
                "The same at p = 1. Added here: l taken at p = 1 bounds the loss at every p.",
                "",
            ),
            (
                "tight",
                "Section 6.1.1, tight bound",
                "On a regular tree the optimal loss equals l(p, b, k), and the bound is tight.",
                ", at p < 1, where the loss is finite",
            ),
            (
                "lower",
                "Section 6.1.1, lower half",
                "On a regular tree the optimal loss is at least l(p, b, k), and infinite below b∞.",
                "",
            ),
            (
                "general lower",
                "Theorem 6.1, lower, θ = ∞",
                "If mgr ≥ γz + δ at every size, the optimal loss is at least l, and infinite below b∞.",
                "",
            ),
        )
    )


def _lower_bounds(graphs: list[Network]) -> Iterator[Claim]:
    cases: dict[str, list[Case]] = {"mgr": [], "EGR": []}
    steps = []
    for network, p in product(graphs, (0.3, 0.6, 0.9, 1)):
        states = enumerate_crusades(network, p, [0], _STEPS)
        rates, means = crusade_rates(states), np.bincount(states["step"], states["weight"] * states["size"])
        optimum = {budget: expected_loss(network, p, budget, [0], "optimal") for budget in (1, 2, 3)}
        for (rate, found), theta in product(cases.items(), range(2, network.nodes)):
            if rates[rate].isna().any():
                continue  # At p = 1 most sizes have no EGR, and a line under the rest would say nothing.
            for slope, intercept in _lines_under(rates, rate, theta):
                line = lower_recursion(slope, intercept, 1, p, network.max_degree, theta)
                setting = f"{network.name}, p = {p}, θ = {theta}, γ = {slope:.4g}, δ = {intercept:.4g}"
                for budget, loss in optimum.items():
                    # The hypothesis is known only for the steps enumerated.
                    if (last := line.last_step(budget)) is not None and last <= _STEPS:
                        low, beyond = line.final_size(budget), line.size(budget, last) > theta + 1e-9
                        found.append(Case(f"{setting}, b = {budget}", loss, low, strict=beyond))
                steps += [
                    Case(f"{setting}, b = 0, mean size at t = {step}", mean, low=line.size(0, step))
                    for step, mean in enumerate(means)
                    if rate == "mgr" and step and line.size(0, step) <= theta
                ]
    for claim, rate in (("Theorem 6.1, lower, finite θ", "mgr"), ("Corollary 6.1, lower", "EGR")):
        yield judge(
            claim,
            f"If {rate} ≥ γz + δ up to θ, the optimal loss is at least l, or above θ if l is.",
            f"The optimum on small graphs, with b = 1 to 3, every θ, and two lines under the exact {rate}.",
            cases[rate],
            proof=("the recursion stays below the mean size up to θ", steps) if rate == "mgr" else None,
            details=f"The bound is above 1 in {sum(case.low > 1 for case in cases[rate]):,} of the cases.",
        )


def _lines_under(rates: pd.DataFrame, rate: str, theta: int) -> Iterator[tuple[float, float]]:
    """The highest line through the origin, and a nearly level one: the printed l divides by the slope."""
    sizes, values = rates["size"].to_numpy(), rates[rate].to_numpy()
    sizes, values = sizes[sizes <= theta], values[sizes <= theta]
    if (steepest := float((values / sizes).min())) > 0:
        yield steepest, 0.0
    if steepest > _GENTLE:
        yield _GENTLE, float((values - _GENTLE * sizes).min())
