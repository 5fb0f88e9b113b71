"""Run a scenario many times, on one core or several."""

import multiprocessing
import sys
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from tqdm import tqdm

from stochfire.control.budgets import Constant
from stochfire.control.registry import load_policy
from stochfire.control.state_dependent import StateDependent
from stochfire.control.user_code import load_function
from stochfire.model.outbreak import Outbreak, initial_set
from stochfire.model.streams import Key
from stochfire.networks.network import Network, Nodes
from stochfire.runs.run import BudgetRule, Policy, run_outbreak
from stochfire.runs.scenario import STATE_DEPENDENT, Scenario, name_of
from stochfire.runs.schema import STEPS


def controller(scenario: Scenario) -> tuple[Policy, BudgetRule]:
    """The functions that a scenario names."""
    policy = load_policy(scenario.policy) if isinstance(scenario.policy, str) else scenario.policy
    budget = scenario.budget
    if isinstance(budget, int):
        return policy, Constant(budget)
    if budget in STATE_DEPENDENT:
        settings = scenario.trajectories, scenario.depth, scenario.intercept, scenario.stop_rate
        return policy, StateDependent("mgr" if budget == "mgr" else "egr", *settings)
    return policy, load_function(budget) if isinstance(budget, str) else budget


@dataclass(frozen=True)
class Batch:
    """`runs` runs from each sample's initial set."""

    network: Network
    scenario: Scenario
    initial: int | Mapping[int, Nodes]
    """How many nodes to draw for each sample, or each sample's nodes."""
    runs: int = 1
    vaccinated: Sequence[int] | Nodes = ()
    budget_name: str | None = None
    """What the tables call the budget rule, if not by its own name."""

    def steps(self, samples: range, jobs: int = 1, progress: bool = False) -> pa.Table:
        """A row per step, in the order of sample, run and step, whatever `jobs` is."""
        histories = self._in_parallel(samples, jobs) if jobs > 1 else map(self._run_sample, samples)
        unit = "run" if self.runs == 1 else "sample"
        # In a log file the bar cannot be redrawn or erased, so it is written seldom and ends its line.
        style = {"leave": False} if sys.stderr.isatty() else {"mininterval": 10}
        shown = tqdm(histories, total=len(samples), unit=unit, delay=1, disable=not progress, **style)
        numbers = np.concatenate(list(shown)).T
        names = (pa.repeat(name, numbers.shape[1]) for name in self._arm().values())
        return pa.table([*names, *numbers], schema=STEPS)

    def record(self, samples: range) -> dict[str, Any]:
        """How the runs of these samples are made, for the metadata of their files."""
        initial = self.initial if isinstance(self.initial, int) else len(np.unique(self.initial[samples[0]]))
        return self._arm() | {
            "network_checksum": self.network.checksum,
            "scenario": self.scenario.record(),
            "initial_infected": initial,
            "initial_vaccinated": len(np.unique(self.vaccinated)),
            "samples": len(samples),
            "runs_per_sample": self.runs,
        }

    def _arm(self) -> dict[str, Any]:
        budget = self.budget_name or name_of(self.scenario.budget)
        return {"network": self.network.name, "policy": name_of(self.scenario.policy), "budget": budget}

    @cached_property
    def _controller(self) -> tuple[Policy, BudgetRule]:
        return controller(self.scenario)

    def __reduce__(self) -> tuple[Any, ...]:
        # Without the controller: a function from a user's file is loaded again, not pickled.
        return Batch, tuple(getattr(self, field.name) for field in fields(self))

    def _run_sample(self, sample: int) -> NDArray[np.int64]:
        network, scenario = self.network, self.scenario
        if isinstance(self.initial, int):
            infected = initial_set(network, self.initial, scenario.seed, sample)
        else:
            infected = self.initial[sample]
        rows = []
        for run in range(self.runs):
            outbreak = Outbreak(
                network, scenario.p, infected, self.vaccinated, Key(scenario.seed, sample, run)
            )
            history = run_outbreak(outbreak, *self._controller, scenario.stockpile)
            rows += [(sample, run, step, *values) for step, values in enumerate(history)]
        return np.array(rows, np.int64)

    def _in_parallel(self, samples: range, jobs: int) -> Iterator[NDArray[np.int64]]:
        # The first runs here, so that kernels compile once and a faulty policy fails at once.
        yield self._run_sample(samples[0])
        if rest := samples[1:]:
            # Forked workers share the network's memory and can run lambdas; it is safe only on Linux.
            context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
            with ProcessPoolExecutor(min(jobs, len(rest)), context, _adopt, (self,)) as pool:
                yield from pool.map(_run_adopted, rest, chunksize=max(1, min(16, len(rest) // (20 * jobs))))


_adopted: list[Batch] = []


def _adopt(batch: Batch) -> None:
    _adopted.append(batch)


def _run_adopted(sample: int) -> NDArray[np.int64]:
    return _adopted[0]._run_sample(sample)
