"""The claims of Section 5 and of the appendix, checked on every upward crusade of small graphs."""

import math
from collections.abc import Callable, Iterator
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from stochfire.control.policies import cut
from stochfire.model.outbreak import Outbreak
from stochfire.model.state import HEALTHY, State
from stochfire.networks.network import Network
from stochfire.paper.claims.small_graphs import small_graphs
from stochfire.paper.claims.verdicts import Case, Claim, equal, judge
from stochfire.theory.crusades import crusade_rates, enumerate_crusades, stop_rate_range
from stochfire.theory.growth import growth_rate, stop_rate
from stochfire.theory.recursions import iterate_rates
from stochfire.theory.topologies import layered_graph

_STEPS = 5
_EVERY_SIZE = "require the hypothesis at every size that can be reached, also above θ"
_KEYS = ["step", "size"]
_METHOD = f"Every crusade of up to {_STEPS} steps on small graphs, at p = 0.25 and 0.6"


class _Crusades(NamedTuple):
    network: Network
    p: float
    budget: int
    states: pd.DataFrame
    rates: pd.DataFrame

    def __str__(self) -> str:
        return f"{self.network.name}, p = {self.p}, b = {self.budget}"

    def expected(self, values: ArrayLike) -> NDArray[np.number]:
        """The mean, at each step, of a value for each state."""
        return np.bincount(self.states["step"], self.states["weight"] * values)

    def curves(self, rate: str) -> list[NDArray[np.float64]]:
        """For each step, a row of sizes and a row of their rates."""
        steps, *curve = (self.rates[column].to_numpy() for column in ("step", "size", rate))
        return [np.array(curve)[:, steps == step] for step in range(_STEPS + 1)]


def growth_claims(seed: int) -> Iterator[Claim]:
    graphs = small_graphs(seed)
    free, dosed = ([_enumerate(*setting, b) for setting in product(graphs, (0.25, 0.6))] for b in (0, 1))
    yield from _one_step(dosed)
    yield from _rates_of_sets(graphs, seed)
    yield from _nesting(free, dosed)
    yield from _recursions(free + dosed)
    yield _rates_replaced(free + dosed)
    yield from _stop_rates(free, dosed)
    yield _first_order_stop_rate(free)


def _enumerate(network: Network, p: float, budget: int) -> _Crusades:
    states = enumerate_crusades(network, p, [0], _STEPS, _cut_with_all_doses, budget)
    return _Crusades(network, p, budget, states, crusade_rates(states))


def _cut_with_all_doses(state: State, budget: int) -> NDArray[np.int32]:
    # The paper's policies give exactly b doses, off the frontier if they must.
    healthy = np.flatnonzero(state.status == HEALTHY)
    return state.top(healthy, state.infected_neighbours[healthy], budget)


def _one_step(dosed: list[_Crusades]) -> Iterator[Claim]:
    def cases(growth: Callable[[_Crusades], ArrayLike]) -> Iterator[Case]:
        for each in dosed:
            gains = zip(
                np.diff(each.expected(each.states["size"])), each.expected(growth(each)), strict=False
            )
            yield from (equal(f"{each}, step {step}", *pair) for step, pair in enumerate(gains))

    def before_doses(each: _Crusades) -> list[float]:
        sets = zip(each.states["infected"], each.states["vaccinated"], strict=True)
        return [growth_rate(each.network, each.p, list(ill), list(safe)) for ill, safe in sets]

    yield judge(
        "Equation 13",
        "The expected growth in a step is GR of the state.",
        f"{_METHOD}, under CUT with b = 1.",
        cases(before_doses),
        reading=("take GR after the step's doses", cases(lambda each: each.states["growth"])),
    )


def _rates_of_sets(graphs: list[Network], seed: int) -> Iterator[Claim]:
    rng = np.random.default_rng(seed)
    lower, upper, by_node, split = [], [], [], []
    for network, p, _ in product(graphs, (0.1, 0.5, 1), range(10)):
        role = np.append(0, rng.integers(3, size=network.nodes - 1))
        ill, safe = (np.flatnonzero(role == kind).tolist() for kind in (0, 1))
        cuts = Outbreak(network, p, ill).state.infected_neighbours[safe]
        setting, rate = f"{network.name}, I = {ill}, B = {safe}, p = {p}", stop_rate(network, p, ill, safe)
        lower.append(Case(setting, rate, low=p * np.count_nonzero(cuts)))
        upper.append(Case(setting, rate, high=min(p * cuts.sum(), 1)))
        by_node.append(Case(setting, rate, high=np.minimum(p * cuts, 1).sum()))
        split.append(equal(setting, growth_rate(network, p, ill, safe), growth_rate(network, p, ill) - rate))
    method = "Random sets I and B in small graphs, at p = 0.1, 0.5 and 1."
    yield judge("Lemma 5.1 and 8.1(1), lower", "GR(I, B) ≥ p·|N(I) ∩ B|.", method, lower)
    yield judge(
        "Lemma 5.1 and 8.1(1), upper",
        "GR(I, B) ≤ min(p·cut(I, B), 1).",
        method,
        upper,
        repair=("take the minimum for each node of B, and then sum", by_node),
    )
    yield judge("Equation 15", "GR(s) = GR(I) − GR(I, B).", method, split)


def _nesting(free: list[_Crusades], dosed: list[_Crusades]) -> Iterator[Claim]:
    def missing(inner: _Crusades, outer: _Crusades, delay: int) -> Iterator[Case]:
        inside, around = (each.states.groupby("step")["infected"].agg(set) for each in (inner, outer))
        for step in range(_STEPS + 1 - delay):
            yield equal(f"{inner}, step {step}, sets missing", len(inside[step] - around[step + delay]), 0)

    yield judge(
        "Remark 1",
        "An infected set that a policy allows can be reached without vaccination.",
        f"{_METHOD}, with b = 0 and under CUT with b = 1.",
        (case for inner, outer in zip(dosed, free, strict=True) for case in missing(inner, outer, 0)),
    )
    yield judge(
        "Lemma 5.2",
        "A set that ends a crusade also ends every longer one.",
        f"{_METHOD}.",
        (case for each in free for case in missing(each, each, 1)),
    )


def _recursions(crusades: list[_Crusades]) -> Iterator[Claim]:
    def cases(shapes: list[tuple[str, int]], all_sizes: bool) -> Iterator[Case]:
        for each, (rate, bend) in product(crusades, shapes):
            means = each.expected(each.states["size"])
            levels = each.curves(rate)
            for theta in [math.inf] if all_sizes else range(2, each.network.nodes):
                bound = iterate_rates(each.rates, rate, theta)
                fits = [_has_shape(level[:, level[0] <= theta], bend) for level in levels]
                if all_sizes:
                    last = [*fits[:_STEPS], False].index(False)
                else:
                    last = len(bound) - 1 if len(bound) <= len(fits) and all(fits[: len(bound)]) else 0
                for step in range(1, last + 1):
                    low, high = (bound[step], math.inf) if bend > 0 else (-math.inf, bound[step])
                    yield Case(f"{each}, θ = {theta}, t = {step}", means[step], low, high)

    for part, statement, shapes in (
        (
            1,
            "If MGR is concave and non-decreasing up to θ, X bounds the mean size from above.",
            [("MGR", -1)],
        ),
        (2, "If mgr is convex and non-decreasing up to θ, X bounds the mean size from below.", [("mgr", 1)]),
        (3, "The same two statements hold for EGR.", [("EGR", -1), ("EGR", 1)]),
    ):
        yield judge(
            f"Theorem 5.1({part})",
            statement,
            f"{_METHOD}, with b = 0 and 1, for every θ at which the hypothesis holds.",
            cases(shapes, all_sizes=False),
            repair=(_EVERY_SIZE, cases(shapes, all_sizes=True)),
        )


def _rates_replaced(crusades: list[_Crusades]) -> Claim:
    def cases(all_sizes: bool) -> Iterator[Case]:
        for each in crusades:
            means, curves = each.expected(each.states["size"]), each.curves("EGR")[:_STEPS]
            thetas = [math.inf] if all_sizes else range(2, each.network.nodes)
            for theta, power, pick in product(thetas, (0, 1), (max, min)):
                # At each step, the nearest level line or line through the origin, on one side of EGR up to θ.
                bound = 1.0
                for step, (sizes, rates) in enumerate(curves, 1):
                    bound += pick((rates / sizes**power)[sizes <= theta]) * bound**power
                    if bound > theta:
                        break
                    low, high = (bound, math.inf) if pick is min else (-math.inf, bound)
                    yield Case(f"{each}, θ = {theta}, t = {step}", means[step], low, high)

    return judge(
        "Remark 2",
        "In Theorem 5.1, a non-decreasing function that is concave and above EGR up to θ, or convex and "
        "below it, can stand in for EGR.",
        f"{_METHOD}, with b = 0 and 1, every θ, and two lines on each side of EGR.",
        cases(all_sizes=False),
        repair=(_EVERY_SIZE, cases(all_sizes=True)),
    )


def _has_shape(curve: NDArray[np.float64], bend: int) -> bool:
    """Whether a rate never falls, and is convex (`bend` 1) or concave (−1)."""
    sizes, rates = curve
    slopes = np.diff(rates) / np.diff(sizes)
    return bool((slopes > -1e-12).all() and (bend * np.diff(slopes) > -1e-12).all())


def _stop_rates(free: list[_Crusades], dosed: list[_Crusades]) -> Iterator[Claim]:
    parts: dict[int, list[Case]] = {part: [] for part in range(2, 7)}
    for bare, each in zip(free, dosed, strict=True):
        network, p = each.network, each.p
        anywhere = pd.concat(
            stop_rate_range(network, p, level, step + 1) for step, level in bare.states.groupby("step")
        )
        # Joining with `anywhere` keeps the states that had a healthy node for each of the k + 1 doses.
        joined = each.rates.merge(
            bare.rates[["step", "size", "MGR", "mgr", "EGR"]], on=_KEYS, suffixes=("", "_free")
        )
        for row in joined.merge(anywhere, on=_KEYS, suffixes=("", "_free")).itertuples():
            setting, doses = f"{each}, k = {row.step}, z = {row.size}", row.step + 1
            parts[2].append(Case(setting, row.MGR, high=max(row.MGR_free - row.msr, 0)))
            parts[3].append(Case(setting, row.mgr, low=max(row.mgr_free - row.MSR, 0)))
            parts[4].append(equal(setting, row.EGR, max(row.EGR_free - row.ESR, 0)))
            parts[5].append(Case(setting, row.MSR_free, row.MSR, min(p * network.max_degree, 1) * doses))
            parts[6].append(Case(setting, row.msr, low=row.msr_free))
    statements = {
        2: "Under a policy, MGR ≤ [MGR without vaccination − msr]₊.",
        3: "Under a policy, mgr ≥ [mgr without vaccination − MSR]₊.",
        4: "Under a policy, EGR = [EGR without vaccination − ESR]₊.",
        5: "Under a policy, MSR ≤ MSR of any b(k + 1) nodes ≤ min(Δp, 1)·b(k + 1).",
        6: "Under a policy, msr ≥ msr of any b(k + 1) nodes.",
    }
    parts[4].append(_doses_on_a_path())
    for part, cases in parts.items():
        yield judge(f"Lemma 8.1({part})", statements[part], f"{_METHOD}, under CUT with b = 1.", cases)


def _doses_on_a_path() -> Case:
    """Lemma 8.1(4) where step k's own dose changes no rate, so that no reading of Equation 13 matters."""

    def rightmost_cut(state: State, budget: int) -> NDArray[np.int32]:
        return np.sort(state.frontier)[-budget:]

    path = layered_graph([1] * 4)
    free, dosed = (
        crusade_rates(enumerate_crusades(path, 0.5, [1], 1, rightmost_cut, budget)).set_index(_KEYS).loc[1, 2]
        for budget in (0, 1)
    )
    claimed = max(free["EGR"] - dosed["ESR"], 0)
    setting = "a path of 4 from its second node, p = 0.5, b = 1, k = 1, z = 2"
    return Case(setting, dosed["EGR"], claimed, claimed, quoted=True)


def _first_order_stop_rate(free: list[_Crusades]) -> Claim:
    literal, while_running = [], []
    for bare in free:
        network, p = bare.network, bare.p
        for state in enumerate_crusades(network, p, [0], _STEPS, cut, 1).itertuples():
            setting = f"{network.name}, p = {p}, b = 1, k = {state.step}, z = {state.size}"
            literal.append(Case(setting, state.stop, low=p * (state.step + 1)))
            if growth_rate(network, p, list(state.infected), list(state.vaccinated)) > 0:
                while_running.append(literal[-1])
    return judge(
        "Lemma 8.1(7)",
        "Under a first-order policy, msr ≥ p·b(k + 1).",
        f"{_METHOD}, under CUT with b = 1: the stop rate of each state.",
        literal,
        reading=(
            "all b(k + 1) doses are on neighbours of the infection, as the proof assumes",
            while_running,
        ),
    )
