"""What one step's doses are worth, from runs that start in the present state."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from stochfire.control.budgets import Constant
from stochfire.model.outbreak import Outbreak
from stochfire.model.state import HEALTHY, VACCINATED
from stochfire.model.streams import Key
from stochfire.networks.network import Network, Nodes
from stochfire.runs.aggregate import interval
from stochfire.runs.progress import Progress
from stochfire.runs.run import controller, run_outbreak
from stochfire.runs.scenario import Scenario

_FEWEST_RUNS, _MOST_RUNS, _WORK, _SECONDS = 10, 200, 3_000_000, 10


class Estimate(NamedTuple):
    """A mean over runs, and its 95% interval."""

    mean: float
    low: float
    high: float


@dataclass(frozen=True)
class Forecast:
    """Expected final sizes, which count everyone who is ever infected, the present cases included.

    Attributes:
        with_advice: If the doses are given now, and the same policy and budget rule decide every later step.
        if_delayed: If no dose is given now, and they decide from the next step on.
        without_advice: If no further dose is ever given.
        averted: `without_advice` minus `with_advice`, paired by run.
        eventual_risk: For each node named, its chance of ever being infected if no further dose is given.
        runs: How many runs each figure rests on.

    Example:
        >>> import stochfire
        >>> path = stochfire.Network.from_edges([(0, 1), (1, 2), (2, 3)])
        >>> forecast = stochfire.plan(path, p=1, infected=[0], budget=1).forecast
        >>> forecast.with_advice.mean, forecast.if_delayed.mean, forecast.without_advice.mean
        (1.0, 2.0, 4.0)
    """

    with_advice: Estimate
    if_delayed: Estimate
    without_advice: Estimate
    averted: Estimate
    eventual_risk: dict[str, float]
    runs: int


def forecast(
    network: Network,
    scenario: Scenario,
    now: Callable[[Scenario, Key], Outbreak],
    chosen: Nodes,
    runs: int | None,
    progress: bool,
) -> Forecast:
    """`now` gives the present state. By default a large network or a slow policy gets fewer runs."""
    most = runs or min(_MOST_RUNS, max(_FEWEST_RUNS, _WORK // (network.nodes + network.edges)))
    policy, rule = controller(scenario, network)
    # Without recovery or doses, all within reach are infected in the end, so one run at p = 1 is exact.
    certain = not scenario.recovery and scenario.p is not None
    unchecked = scenario.model_copy(update={"p": 1.0}) if certain else scenario
    sizes, caught = [], np.zeros(len(chosen))
    deadline = time.process_time() + _SECONDS
    with Progress(most, progress) as bar:
        for sample in range(most):
            # Sample 0 made the decision, and a policy must not have seen the luck that judges it.
            key = Key(scenario.seed, sample + 1)
            if not (certain and sample):
                bar.outbreak = left_alone = now(unchecked, key)
                run_outbreak(left_alone, policy, Constant(0))
            caught += ~np.isin(left_alone.state.status[chosen], (HEALTHY, VACCINATED))
            sizes.append([left_alone.state.infected_count])
            for doses in (chosen, chosen[:0]):
                bar.outbreak = outbreak = now(scenario, key)
                outbreak.advance(doses)
                sizes[-1].append(run_outbreak(outbreak, policy, rule, scenario.stockpile)[-1].infected)
            bar.done += 1
            if runs is None and sample and time.process_time() > deadline:
                break
    without, advised, delayed = map(pd.Series, np.array(sizes).T)
    estimates = (
        Estimate(*interval(values, values.index)) for values in (advised, delayed, without, without - advised)
    )
    advice, delay, nothing, averted = estimates
    risks = dict(zip(network.labels_of(chosen), (caught / len(sizes)).tolist(), strict=True))
    return Forecast(advice, delay, nothing, averted, risks, len(sizes))
