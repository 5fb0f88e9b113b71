"""The claims of Section 6.1.3, on Erdős–Rényi graphs. Every expectation is over the graph too."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations, compress, product
from math import comb

import numpy as np
import pandas as pd
from scipy.stats import binom

from stochfire.networks.network import Network
from stochfire.paper.claims.escapes import ER_NODES, Topology, refute_by_cut
from stochfire.paper.claims.verdicts import Case, Claim, judge
from stochfire.theory.containment import NEEDS_READING, er_bounds, er_neighbours, er_peak
from stochfire.theory.crusades import crusade_rates, enumerate_crusades


def random_graph_claims(seed: int) -> Iterator[Claim]:
    yield from _rates()
    yield Claim(
        "Section 6.1.3, b∞",
        "On G(n, c/n), every budget above b∞ makes the loss finite.",
        "By Definition 2.1, without a computation.",
        "No loss exceeds n, so to the letter this is true of every budget, 0 included.",
        f"{NEEDS_READING}: a limit in n, as in the next row",
    )
    yield refute_by_cut(
        "Section 6.1.3, b∞ as a limit in n",
        "Under every budget above b∞ the loss stays bounded as n grows.",
        Topology("er", 4),
        [0.2, 1],
        seed,
    )
    yield judge(
        "Corollary 6.1, upper, finite θ, on G(n, c/n)",
        "With the line cpz, every budget above the bound keeps the loss within θ.",
        f"Every policy at once: the first step from one node of {ER_NODES:,}, whose degree may exceed b.",
        (_first_step(mean_degree, p, theta=2) for mean_degree, p in product((4, 25), (0.2, 1))),
    )
    yield judge(
        "Section 6.1.3, the bound from the lower line",
        "No budget below Corollary 6.1's bound for that line keeps the loss within θ.",
        "The exact loss without doses, which is the mean size of the source's component, with θ at the peak.",
        (case for mean_degree in (1.1, 1.5, 4) for case in _without_doses(20, mean_degree)),
    )


def _rates() -> Iterator[Claim]:
    nodes, density, p = 4, 0.4, 0.5
    pairs, crusades = list(combinations(range(nodes), 2)), []
    for present in product((0, 1), repeat=len(pairs)):
        states = enumerate_crusades(Network.from_edges(list(compress(pairs, present)), nodes), p, [0], 3)
        chance = density ** sum(present) * (1 - density) ** (len(pairs) - sum(present))
        crusades.append(states.assign(weight=states["weight"] * chance))
    upper, lower, line = [], [], []
    peak = er_peak(nodes, density * nodes)
    slope = p * er_neighbours(nodes, density * nodes, peak) / peak
    for row in crusade_rates(pd.concat(crusades)).itertuples():
        setting, grown = f"G({nodes}, {density}), p = {p}, k = {row.step}, z = {row.size}", row.size > 1
        upper.append(Case(setting, row.EGR, high=density * p * row.size * (nodes - 1)))
        lower.append(
            Case(setting, row.EGR, p * er_neighbours(nodes, density * nodes, row.size), quoted=grown)
        )
        if row.size <= peak:
            line.append(Case(setting, row.EGR, slope * row.size, quoted=grown))
    method = f"Every crusade of up to 3 steps on every graph, weighted as in G({nodes}, {density})."
    yield judge("Equation 25", "On G(n, s), EGR ≤ spz(n − |I₀|).", method, upper)
    yield judge("Equation 26", "On G(n, s), EGR ≥ p(n − z)(1 − (1 − s)^z).", method, lower)
    yield judge("Section 6.1.3, lower line", "Up to the peak θ of g, EGR ≥ pz·g(θ)/θ.", method, line)


def _first_step(mean_degree: int, p: float, theta: int) -> Case:
    enough = int(er_bounds(mean_degree, p).upper.budget(theta))
    exposed = np.arange(10 * mean_degree)
    least = 1 + p * exposed @ binom.pmf(exposed + enough + 1, ER_NODES - 1, mean_degree / ER_NODES)
    setting = f"c = {mean_degree}, p = {p}, b = {enough + 1}, above the bound of {enough} for θ = {theta}"
    return Case(f"{setting}, loss at least", least, high=theta)


def _without_doses(nodes: int, mean_degree: float) -> Iterator[Case]:
    theta = er_peak(nodes, mean_degree)
    if (lower := er_bounds(mean_degree, 1, 1, theta, nodes).lower) and lower.budget(theta) > 0:
        setting = f"n = {nodes}, c = {mean_degree}, θ = {theta}, b = 0, loss"
        yield Case(setting, mean_component(nodes, Fraction(str(mean_degree)) / nodes), low=theta, strict=True)


def mean_component(nodes: int, density: Fraction) -> float:
    """The expected size of a node's component in G(n, s)."""
    connected: dict[int, Fraction] = {}

    def chance(size: int, among: int) -> Fraction:
        return comb(among - 1, size - 1) * connected[size] * (1 - density) ** (size * (among - size))

    for among in range(1, nodes + 1):
        connected[among] = Fraction(1) - sum(chance(size, among) for size in range(1, among))
    return float(sum(size * chance(size, nodes) for size in connected))
