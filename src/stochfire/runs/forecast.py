"""What one step's doses are worth, from runs that start in the present state."""

import logging
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stochfire.control.budgets import Constant
from stochfire.errors import InputError
from stochfire.model.outbreak import Outbreak
from stochfire.model.state import HEALTHY, VACCINATED
from stochfire.model.streams import Key
from stochfire.networks.network import Network, Nodes
from stochfire.runs.aggregate import interval
from stochfire.runs.progress import Progress
from stochfire.runs.run import MAX_STEPS, BudgetRule, controller, take_step
from stochfire.runs.scenario import Scenario

_FEWEST_RUNS, _MOST_RUNS = 10, 200
_WORK = 3_000_000  # nodes and edges, over all runs
_ENOUGH_SECONDS, _MOST_SECONDS = 10, 30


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

    Examples:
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
    # Without recovery or doses, all within reach are infected in the end, and p = 1 gets there soonest.
    any_p = not scenario.recovery and scenario.p is not None
    unchecked = scenario.model_copy(update={"p": 1.0}) if any_p else scenario
    sizes: list[tuple[int, int, int]] = []
    caught = np.zeros(len(chosen))
    bar, started = Progress(most, progress), time.process_time()

    def late(seconds: float) -> bool:
        return runs is None and time.process_time() - started > seconds

    def final_size(outbreak: Outbreak, rule: BudgetRule) -> int:
        bar.outbreak = outbreak
        while not outbreak.ended:
            if len(sizes) < 2 and late(_MOST_SECONDS):
                raise InputError(f"two runs take over {_MOST_SECONDS} seconds; set runs to wait for them")
            if outbreak.state.step == MAX_STEPS:
                raise InputError(f"a run has not ended after {MAX_STEPS:,} steps")
            take_step(outbreak, policy, rule)
        return outbreak.state.infected_count

    def after(doses: Nodes, key: Key) -> int:
        outbreak = now(scenario, key)
        outbreak.advance(doses)
        return final_size(outbreak, rule)

    with bar:
        while len(sizes) < most:
            if len(sizes) >= 2 and late(_ENOUGH_SECONDS):
                logging.getLogger("stochfire").warning(
                    f"the expected sizes rest on the {len(sizes)} runs that fitted in {_ENOUGH_SECONDS} "
                    "seconds: set runs for more, or for the same number every time"
                )
                break
            # Sample 0 made the decision, and a policy must not have seen the luck that judges it.
            key = Key(scenario.seed, len(sizes) + 1)
            if not (sizes and any_p and scenario.efficacy == 1):
                left_alone = now(unchecked, key)
                reach = final_size(left_alone, Constant(0))
            caught += ~np.isin(left_alone.state.status[chosen], (HEALTHY, VACCINATED))
            sizes.append((after(chosen, key), after(chosen[:0], key), reach))
            bar.done += 1
    advised, delayed, without = np.array(sizes).T
    advice, delay, nothing, averted = (
        Estimate(*interval(values, range(len(sizes))))
        for values in (advised, delayed, without, without - advised)
    )
    risks = dict(zip(network.labels_of(chosen), (caught / len(sizes)).tolist(), strict=True))
    return Forecast(advice, delay, nothing, averted, risks, len(sizes))
