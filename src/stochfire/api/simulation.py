"""Run outbreaks, and compare them."""

from typing import Any, Literal

import pandas as pd

from stochfire.api.arguments import Column, Labels, network_of, samples_of, scenario_of, start_of
from stochfire.errors import InputError
from stochfire.runs.aggregate import paired_differences
from stochfire.runs.experiment import run_arms
from stochfire.runs.results import Results
from stochfire.runs.run import BudgetRule, Policy


def simulate(
    network: Any,
    p: float | None = None,
    *,
    initial: int | str | None = None,
    infected: Labels | None = None,
    vaccinated: Labels = (),
    policy: str | Policy = "cut",
    budget: int | str | BudgetRule = "egr",
    stockpile: int | None = None,
    trajectories: int = 32,
    depth: int = 3,
    intercept: Literal["printed", "anchored"] = "printed",
    stop_rate: Literal["printed", "p"] = "printed",
    slope: Literal["clamped", "printed"] = "clamped",
    recovery: float = 0.0,
    efficacy: float = 1.0,
    weight: Column | None = None,
    edge_p: Column | None = None,
    directed: bool = False,
    runs: int = 30,
    seed: int = 0,
    history: bool = False,
    jobs: int = 1,
    progress: bool = False,
) -> Results:
    """Run independent outbreaks until each has ended.

    Args:
        network: A `Network`, or anything that `load_network` takes.
        p: The chance that an infected node infects a given neighbour in a step. Leave it out with `edge_p`.
        initial: How many nodes to infect, or a share such as "5%", drawn afresh for each run.
        infected: Instead of `initial`, the labels of the nodes infected at the start.
        vaccinated: The labels of those vaccinated beforehand. They count as no doses, and are never drawn.
        policy: Whom to vaccinate: a built-in name, "FILE.py:FUNCTION" or `function(state, budget)`.
        budget: How many a step: a number, "mgr", "egr", "FILE.py:FUNCTION" or `function(state)`.
        stockpile: A cap on the doses of a whole run.
        trajectories: For "mgr" and "egr", the number of sampled futures.
        depth: For "mgr" and "egr", their length.
        intercept: For "mgr" and "egr", the reading of β.
        stop_rate: For "mgr" and "egr", the reading of p̃.
        slope: For "mgr" and "egr", whether a negative α is raised to 0 or left as the paper prints it.
        recovery: The chance that an infectious node recovers in a step.
        efficacy: The chance that a dose protects.
        weight: The column or attribute of weights, or "rows". An edge's chance is then 1 − (1 − p)^weight.
        edge_p: The column or attribute of each edge's own chance.
        directed: Whether the infection passes only from an edge's first node to its second.
        runs: How many outbreaks.
        seed: With the same seed and network, run i meets the same luck under every policy and budget.
        history: Keep who was infected, dosed and recovered, and when. It changes no draw.
        jobs: How many processes. The results do not depend on it.
        progress: Show a progress bar on long work.

    Returns:
        The tables of the runs.

    Examples:
        One dose a step on a path: the first protects one side, and the second the other.

        >>> import stochfire
        >>> path = stochfire.Network.from_edges([(0, 1), (1, 2), (2, 3), (3, 4)])
        >>> results = stochfire.simulate(path, p=1, infected=[2], budget=1, runs=2)
        >>> results.runs[["sample", "final_infected", "doses"]]
           sample  final_infected  doses
        0       0               2      2
        1       1               2      2
    """
    scenario = scenario_of(
        p=p, policy=policy, budget=budget, stockpile=stockpile, recovery=recovery, efficacy=efficacy,
        trajectories=trajectories, depth=depth, intercept=intercept, stop_rate=stop_rate, slope=slope,
        seed=seed,
    )  # fmt: skip
    samples = samples_of(runs, jobs)
    start = start_of(network_of(network, weight, edge_p, directed), initial, infected, vaccinated)
    return run_arms([start.batch(scenario)], samples, jobs, progress, history)


def compare(first: Results, second: Results) -> pd.DataFrame:
    """First minus second, paired by run, which cancels most of the luck.

    Args:
        first: What one call of `simulate` gave.
        second: Another's, with the same seed, number of runs and edges. Weights and directions may differ.

    Returns:
        A row for each `measure` (final infected, doses and steps), with the `mean` difference and its 95%
        interval from `low` to `high`.

    Examples:
        >>> import stochfire
        >>> path = stochfire.Network.from_edges([(0, 1), (1, 2), (2, 3), (3, 4)])
        >>> two, one = (stochfire.simulate(path, 1, infected=[2], budget=b, runs=5) for b in (2, 1))
        >>> stochfire.compare(two, one)
                  measure  mean  low  high
        0  final_infected  -1.0 -1.0  -1.0
        1           doses   0.0  0.0   0.0
        2           steps  -1.0 -1.0  -1.0
    """
    luck = {
        (arm.get("plain_checksum", arm["network_checksum"]), arm["scenario"]["seed"])
        for arm in first.settings + second.settings
    }
    if len(luck) > 1:
        raise InputError("runs are paired only if they share their network and their seed")
    return paired_differences(first.runs, second.runs)
