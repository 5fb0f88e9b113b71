"""Run every combination of several settings."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import islice, product
from typing import Any, TypeAlias, TypeVar

import numpy as np

from stochfire.api.arguments import Column, Labels, network_of, note_unused, samples_of, start_of
from stochfire.errors import InputError
from stochfire.runs.experiment import run_arms
from stochfire.runs.results import Results
from stochfire.runs.run import BudgetRule, Policy
from stochfire.runs.scenario import STATE_DEPENDENT, Lookahead, Scenario, name_of

MAX_ARMS = 1000

_Value = TypeVar("_Value")
Several: TypeAlias = _Value | Iterable[_Value]


def sweep(
    network: Any,
    p: Several[float] | None = None,
    *,
    initial: Several[int | str] | None = None,
    infected: Labels | None = None,
    vaccinated: Labels = (),
    policy: Several[str | Policy] = "cut",
    budget: Several[int | str | BudgetRule] = "egr",
    weight: Column | None = None,
    edge_p: Column | None = None,
    directed: bool = False,
    runs: int = 30,
    seed: int = 0,
    history: bool = False,
    jobs: int = 1,
    progress: bool = False,
    **settings: Any,
) -> Results:
    """Run each combination of the settings. Every arm equals the `simulate` call with its values.

    Args:
        network: A `Network`, or anything that `load_network` takes.
        p: One chance of infection, or a list.
        initial: One number or share of nodes to draw for each run, or a list.
        infected: Instead of `initial`, the labels of the nodes infected at the start.
        vaccinated: The labels of those vaccinated beforehand.
        policy: One policy, or a list.
        budget: One budget or budget rule, or a list.
        weight: As in `simulate`.
        edge_p: As in `simulate`.
        directed: As in `simulate`.
        runs: How many outbreaks an arm.
        seed: All arms share it, so their runs are paired.
        history: Keep who was infected, dosed and recovered, and when.
        jobs: How many processes. The results do not depend on it.
        progress: Show a progress bar on long work.
        **settings: One value or a list for any of `simulate`'s `stockpile`, `recovery`, `efficacy`,
            `trajectories`, `depth`, `intercept`, `stop_rate` and `slope`. The last five multiply only the
            arms of "mgr" and "egr".

    Returns:
        Results whose `summary` has a row an arm, and whose `differences` compare the arms in pairs.

    Examples:
        >>> import stochfire
        >>> results = stochfire.sweep("demo", p=[0.02, 0.05], budget=[10, 20], initial=10, runs=5)
        >>> results.summary[["p", "budget", "runs"]]
              p budget  runs
        0  0.02     10     5
        1  0.02     20     5
        2  0.05     10     5
        3  0.05     20     5
    """
    sizes = _values("initial", initial)
    scenarios = scenarios_of({"p": p, "policy": policy, "budget": budget, **settings}, seed, len(sizes))
    note_unused(scenarios)
    samples = samples_of(runs, jobs, len(sizes) * len(scenarios))
    network = network_of(network, weight, edge_p, directed)
    # An iterator of labels can be read only once.
    vaccinated = list(vaccinated) if hasattr(vaccinated, "__next__") else vaccinated
    starts = {
        start.size: start for start in (start_of(network, size, infected, vaccinated) for size in sizes)
    }
    policies, budgets = (_names([getattr(own, rule) for own in scenarios]) for rule in ("policy", "budget"))
    batches = [
        replace(start.batch(scenario), policy_name=policy_name, budget_name=budget_name)
        for start in starts.values()
        for scenario, policy_name, budget_name in zip(scenarios, policies, budgets, strict=True)
    ]
    return run_arms(batches, samples, jobs, progress, history)


def scenarios_of(settings: Mapping[str, Any], seed: int, starts: int = 1) -> list[Scenario]:
    """The distinct scenarios in the product of the settings' values."""
    values = {name: _values(name, given) for name, given in settings.items()}
    if (arms := starts * math.prod(map(len, values.values()))) > MAX_ARMS:
        raise InputError(f"the sweep has {arms:,} arms, and the limit is {MAX_ARMS:,}")
    distinct: dict[tuple[Any, ...], Scenario] = {}
    for chosen in product(*values.values()):
        scenario = Scenario.checked(dict(zip(values, chosen, strict=True)) | {"seed": seed})
        unused = () if scenario.budget in STATE_DEPENDENT else Lookahead.model_fields
        key = tuple(id(value) if callable(value) else value for name, value in scenario if name not in unused)
        distinct.setdefault(key, scenario)
    return list(distinct.values())


def _values(name: str, given: Any) -> list[Any]:
    if isinstance(given, str | bytes) or callable(given) or not np.iterable(given):
        return [given]
    # A set has no order of its own, and the arms need one.
    values = (
        sorted(given, key=str) if isinstance(given, set | frozenset) else list(islice(given, MAX_ARMS + 1))
    )
    if len(values) > MAX_ARMS:
        raise InputError(f"{name} has too many values: the limit is {MAX_ARMS:,} arms")
    if not values:
        raise InputError(f"{name} is an empty list")
    return values


def _names(rules: list[Any]) -> list[str]:
    """What the tables call each rule. Different rules of one name, such as two lambdas, are numbered."""
    namesakes: dict[str, list[Any]] = {}
    names = []
    for rule in rules:
        seen = namesakes.setdefault(name := name_of(rule), [])
        if rule not in seen:
            seen.append(rule)
        names.append(f"{name} ({number + 1})" if (number := seen.index(rule)) else name)
    return names
