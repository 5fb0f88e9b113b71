"""Run outbreaks, and compare them."""

from collections.abc import Iterable
from typing import Any, Literal

import pandas as pd

from stochfire.api.arguments import listed_nodes, scenario_of, sources_of
from stochfire.errors import InputError, check_count
from stochfire.model.outbreak import check_initial
from stochfire.networks.load import load_network
from stochfire.runs.aggregate import paired_differences
from stochfire.runs.batch import Batch
from stochfire.runs.results import Results
from stochfire.runs.run import BudgetRule, Policy

MAX_RUNS = 10_000_000


def simulate(
    network: Any,
    p: float,
    *,
    initial: int | None = None,
    infected: Iterable[object] | None = None,
    vaccinated: Iterable[object] = (),
    policy: str | Policy = "cut",
    budget: int | str | BudgetRule = "egr",
    stockpile: int | None = None,
    trajectories: int = 32,
    depth: int = 3,
    intercept: Literal["printed", "anchored"] = "printed",
    stop_rate: Literal["printed", "p"] = "printed",
    runs: int = 30,
    seed: int = 0,
    jobs: int = 1,
    progress: bool = False,
) -> Results:
    """Run independent outbreaks until each has ended.

    Args:
        network: A `Network`, or anything that `load_network` takes.
        p: The chance that an infected node infects a given neighbour in a step.
        initial: How many nodes to infect, drawn afresh for each run.
        infected: Instead of `initial`, the labels of the nodes infected at the start.
        vaccinated: With `infected`, the labels of those vaccinated beforehand. They count as no doses.
        policy: Whom to vaccinate: a built-in name, "FILE.py:FUNCTION" or `function(state, budget)`.
        budget: How many a step: a number, "mgr", "egr", "FILE.py:FUNCTION" or `function(state)`.
        stockpile: A cap on the doses of a whole run.
        trajectories: For "mgr" and "egr", the number of sampled futures.
        depth: For "mgr" and "egr", their length.
        intercept: For "mgr" and "egr", the reading of β.
        stop_rate: For "mgr" and "egr", the reading of p̃.
        runs: How many outbreaks.
        seed: With the same seed and network, run i meets the same luck under every policy and budget.
        jobs: How many processes. The results do not depend on it.
        progress: Show a progress bar on long work.
    """
    scenario = scenario_of(locals())
    samples = range(check_count(runs, "runs", 1, MAX_RUNS))
    check_count(jobs, "jobs", 1)
    network = load_network(network)
    immune = listed_nodes(network, vaccinated, "vaccinated")
    if initial is not None and infected is None:
        if len(immune):
            raise InputError("a vaccinated list needs an infected list: a drawn initial set could overlap it")
        batch = Batch(network, scenario, check_initial(network, initial))
    elif infected is not None and initial is None:
        sources = dict.fromkeys(samples, sources_of(network, infected))
        batch = Batch(network, scenario, sources, vaccinated=immune)
    else:
        raise InputError("give either initial, a number of nodes to draw, or infected, a list of labels")
    return Results(batch.steps(samples, jobs, progress).to_pandas(use_threads=False), [batch.record(samples)])


def compare(first: Results, second: Results) -> pd.DataFrame:
    """First minus second in final infected, doses and steps, paired by run, with 95% intervals."""
    luck = {(arm["network_checksum"], arm["scenario"]["seed"]) for arm in first.settings + second.settings}
    if len(luck) > 1:
        raise InputError("runs are paired only if they share their network and their seed")
    return paired_differences(first.runs, second.runs)
