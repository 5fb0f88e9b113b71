"""The claims of Section 6.1 on the growth rates of trees, grids and Erdős–Rényi graphs."""

from collections.abc import Iterator
from functools import cache
from itertools import combinations, compress, product

import pandas as pd

from stochfire.model.outbreak import Outbreak
from stochfire.networks.network import Network
from stochfire.paper.claims.escapes import ER_NODES, ESCAPE, RUNS, Topology, simulate_containment
from stochfire.paper.claims.verdicts import Case, Claim, equal, judge
from stochfire.theory.containment import er_neighbours
from stochfire.theory.crusades import crusade_rates, enumerate_crusades
from stochfire.theory.lattice import ball_boundary, ball_size, mgr_line
from stochfire.theory.topologies import grid, regular_tree

_SIGMAS = 4


def topology_claims(seed: int) -> Iterator[Claim]:
    yield from _trees()
    yield _balls()
    yield from _grid_rates()
    yield judge(
        "Equation 24, p = 1",
        "2d − 1 doses a step contain an infection of one node on the grid.",
        f"The share of {RUNS} runs of CUT that are contained, for d = 2 and 3.",
        (
            equal(f"d = {d}", simulate_containment(Topology("grid", d), 1, 2 * d - 1, seed)[0], 1)
            for d in (2, 3)
        ),
    )
    yield _simulated_upper_bound("Equation 24, p < 1", "grid", [(2, 0.15), (3, 0.1)], seed)
    yield from _er_rates()
    yield _simulated_upper_bound("Section 6.1.3, upper bound", "er", [(4, 0.2), (4, 1)], seed)


def _connected_sets(network: Network, p: float, source: int, largest: int) -> pd.DataFrame:
    return enumerate_crusades(network, p, [source], largest - 1, max_size=largest).drop_duplicates("infected")


def _trees() -> Iterator[Claim]:
    neighbours, rates, p = [], [], 0.3
    for children, largest in ((2, 6), (3, 5), (4, 4)):
        network = regular_tree(children, largest + 1)
        for row in _connected_sets(network, p, 0, largest).itertuples():
            state = Outbreak(network, p, list(row.infected)).state
            setting, claimed = f"d = {children}, A = {sorted(row.infected)}", row.size * (children - 1) + 1
            counts = len(state.frontier), state.infected_neighbours[state.frontier].sum()
            neighbours += [equal(setting, count, claimed) for count in counts]
            rates.append(equal(setting, row.growth, p * claimed))
    method = "Every connected set with the root, of up to 6, 5 and 4 nodes for d = 2, 3 and 4 children."
    yield judge("Lemma 6.1", "On a regular tree, cut(A) = |N(A)| = |A|(d − 1) + 1.", method, neighbours)
    yield judge("Corollary 6.2", "On a regular tree, mgr = MGR = p(z(d − 1) + 1).", method, rates)


@cache
def _printed_boundary(dimensions: int, radius: int) -> int:
    if dimensions == 2:
        return 4 * radius
    inner = sum(_printed_boundary(dimensions - 1, smaller) for smaller in range(radius))
    return _printed_boundary(dimensions - 1, radius) + 2 * (1 + inner)


def _balls() -> Claim:
    printed, corrected = [], []
    for d in (2, 3, 4):
        network = grid(d, 3)
        outbreak = Outbreak(network, 1, [network.nodes // 2])
        for r in (1, 2, 3):
            size, boundary = outbreak.state.infected_count, len(outbreak.state.frontier)
            printed.append(equal(f"ν at d = {d}, r = {r}", boundary, _printed_boundary(d, r)))
            printed.append(
                equal(f"C at d = {d}, r = {r}", size, 1 + sum(_printed_boundary(d, i) for i in range(r)))
            )
            corrected += [equal("ν", boundary, ball_boundary(d, r)), equal("C", size, ball_size(d, r))]
            outbreak.advance()
    return judge(
        "Section 6.1.2, ν and C",
        "The recursions count the nodes and the neighbours of a ball on the grid.",
        "Balls grown on grids with d = 2 to 4, for r = 1 to 3.",
        printed,
        ("set ν(0) = 0 in every dimension", corrected),
    )


def _grid_rates() -> Iterator[Claim]:
    p, largest = 0.3, {2: 6, 3: 4}
    rates = {}
    for d, size in largest.items():
        network = grid(d, size)
        rates[d] = crusade_rates(_connected_sets(network, p, network.nodes // 2, size), True).set_index(
            "size"
        )

    def lines(printed: bool) -> Iterator[Case]:
        for d, by_size in rates.items():
            for first, last in combinations(by_size.index, 2):
                slope, intercept = mgr_line(d, p, first, last, printed)
                for size, least in by_size.loc[first:last, "mgr"].items():
                    setting = f"d = {d}, p = {p}, a = {first}, θ = {last}, c = {size}"
                    yield Case(setting, least, low=slope * size + intercept)

    method = f"Every connected set of up to 6 nodes for d = 2 and 4 nodes for d = 3, at p = {p}."
    yield judge(
        "Section 6.1.2, MGR",
        "On the grid, the MGR of connected sets is p(2(d − 1)z + 2).",
        method,
        (
            equal(f"d = {d}, z = {size}", most, p * (2 * (d - 1) * size + 2))
            for d, by_size in rates.items()
            for size, most in by_size["MGR"].items()
        ),
    )
    yield judge(
        "Lemma 6.2",
        "On the grid, mgr lies above a line from size a to θ.",
        method,
        lines(printed=True),
        ("round the radius at a down, not up", lines(printed=False)),
    )


def _er_rates() -> Iterator[Claim]:
    nodes, density, p = 4, 0.4, 0.5
    pairs, crusades = list(combinations(range(nodes), 2)), []
    for present in product((0, 1), repeat=len(pairs)):
        states = enumerate_crusades(Network.from_edges(list(compress(pairs, present)), nodes), p, [0], 3)
        chance = density ** sum(present) * (1 - density) ** (len(pairs) - sum(present))
        crusades.append(states.assign(weight=states["weight"] * chance))
    upper, lower = [], []
    for row in crusade_rates(pd.concat(crusades)).itertuples():
        setting = f"G({nodes}, {density}), p = {p}, k = {row.step}, z = {row.size}"
        upper.append(Case(setting, row.EGR, high=density * p * row.size * (nodes - 1)))
        lower.append(Case(setting, row.EGR, low=p * er_neighbours(nodes, density * nodes, row.size)))
    method = f"Every crusade of up to 3 steps on every graph, weighted as in G({nodes}, {density})."
    yield judge("Equation 25", "On G(n, s), EGR ≤ spz(n − |I₀|).", method, upper)
    yield judge("Equation 26", "On G(n, s), EGR ≥ p(n − z)(1 − (1 − s)^z).", method, lower)


def _simulated_upper_bound(claim: str, kind: str, settings: list[tuple[int, float]], seed: int) -> Claim:
    cases, details = [], []
    for d, p in settings:
        topology = Topology(kind, d)
        upper = topology.bounds(p).upper
        budget = int(upper.threshold) + 1
        runs = simulate_containment(topology, p, budget, seed)
        setting = f"{topology}, p = {p}, b = {budget} > {upper.threshold:.4g}"
        floor = runs.mean_size - _SIGMAS * runs.standard_error
        cases.append(Case(f"{setting}, loss of CUT at least", floor, high=upper.final_size(budget)))
        details.append(f"For {setting}, {1 - runs.contained:.1%} of runs reach {ESCAPE} nodes.")
    graph = f" on {ER_NODES:,} nodes" if kind == "er" else ""
    return judge(
        claim,
        "A budget above b∞ contains the infection, with a loss of at most l(p, b, k).",
        f"{RUNS} runs of CUT{graph}, stopped at {ESCAPE} nodes: their mean size less {_SIGMAS} standard "
        "errors. The proof covers every first-order policy; the optimum itself is not computed.",
        cases,
        details=" ".join(details),
    )
