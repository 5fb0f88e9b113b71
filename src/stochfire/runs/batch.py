"""Run a scenario many times, on one core or several."""

from collections.abc import Callable, Generator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, fields
from functools import cached_property, partial
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from stochfire._support.processes import ordered_map, usable_jobs
from stochfire.model.outbreak import Outbreak, initial_set
from stochfire.model.streams import Key
from stochfire.networks.network import Network, Nodes
from stochfire.runs.progress import Progress, progress_of
from stochfire.runs.run import BudgetRule, Policy, controller, run_outbreak, start
from stochfire.runs.scenario import Scenario, name_of
from stochfire.runs.schema import BEFOREHAND, STEPS

Events = NDArray[np.int32]
"""A column per affected node: its sample, run, index, and steps of infection, dose and recovery."""
_Outcome = tuple[NDArray[np.int64], list[Events]]


@dataclass(frozen=True)
class Batch:
    """`runs` runs from each sample's initial set."""

    network: Network
    scenario: Scenario
    initial: int | Mapping[int, Nodes] | Callable[[int, int], Nodes]
    """How many nodes to draw for each sample, each sample's nodes, or a function of seed and sample."""
    runs: int = 1
    vaccinated: Sequence[int] | Nodes = ()
    budget_name: str | None = None
    """What the tables call the budget rule, if not by its own name."""
    policy_name: str | None = None

    def steps(
        self,
        samples: range,
        jobs: int = 1,
        progress: bool | Progress = False,
        events: Callable[[Events], object] | None = None,
    ) -> pa.Table:
        """A row per step, in the order of sample, run and step, whatever `jobs` is.

        `events`, if given, is called with each run's history, in the same order.
        """
        rows = []
        with (
            progress_of(progress, len(samples) * self.runs) as bar,
            closing(self._outcomes(samples, jobs, events is not None, bar)) as outcomes,
        ):
            for own, histories in outcomes:
                rows.append(own)
                for history in histories:
                    assert events
                    events(history)
        numbers = np.concatenate(rows).T
        names = (pa.repeat(name, numbers.shape[1]) for name in self._arm().values())
        return pa.table([*names, *numbers], schema=STEPS)

    def record(self, samples: range) -> dict[str, Any]:
        """How the runs of these samples are made, for the metadata of their files."""
        network, initial = self.network, self.initial
        size = initial if isinstance(initial, int) else len(set(self._infected(samples[0]).tolist()))
        record = self._arm() | {
            "network_checksum": network.checksum,
            "scenario": self.scenario.record(),
            "initial_infected": size,
            "initial_vaccinated": len(set(np.asarray(self.vaccinated).tolist())),
            "samples": len(samples),
            "runs_per_sample": self.runs,
        }
        if network.features:
            record |= {"network_features": list(network.features), "plain_checksum": network.plain_checksum}
        return record

    @cached_property
    def controller(self) -> tuple[Policy, BudgetRule]:
        return controller(self.scenario, self.network)

    def __reduce__(self) -> tuple[Any, ...]:
        # Without the controller: a function from a user's file is loaded again, not pickled.
        return Batch, tuple(getattr(self, field.name) for field in fields(self))

    def _arm(self) -> dict[str, Any]:
        return {
            "network": self.network.name,
            "policy": self.policy_name or name_of(self.scenario.policy),
            "budget": self.budget_name or name_of(self.scenario.budget),
        }

    def _infected(self, sample: int) -> Nodes:
        if isinstance(self.initial, int):
            return initial_set(self.network, self.initial, self.scenario.seed, sample)
        return (
            self.initial(self.scenario.seed, sample)
            if callable(self.initial)
            else np.asarray(self.initial[sample])
        )

    def _outcomes(
        self, samples: range, jobs: int, history: bool, bar: Progress
    ) -> Generator[_Outcome, None, None]:
        jobs = usable_jobs(jobs)
        # The first always runs here, so that kernels compile once and a faulty policy fails at once.
        here, rest = (samples[:1], samples[1:]) if jobs > 1 and len(samples) > 2 else (samples, range(0))
        for sample in here:
            yield self._run(history, bar, range(sample, sample + 1))
        if rest:
            size = max(1, min(16, len(rest) // (20 * jobs)))
            tasks = [rest[first : first + size] for first in range(0, len(rest), size)]
            for task, outcome in zip(
                tasks, ordered_map(partial(self._run, history, None), tasks, jobs), strict=True
            ):
                bar.done += len(task) * self.runs
                yield outcome

    def _run(self, history: bool, bar: Progress | None, samples: range) -> _Outcome:
        bar = bar or Progress(shown=False)
        rows, events = [], []
        for sample in samples:
            infected = self._infected(sample)
            for run in range(self.runs):
                key = Key(self.scenario.seed, sample, run)
                bar.outbreak = outbreak = start(
                    self.network, self.scenario, infected, self.vaccinated, key, history=history
                )
                steps = run_outbreak(outbreak, *self.controller)
                rows += [(sample, run, step, *values) for step, values in enumerate(steps)]
                if history:
                    events.append(self._events(outbreak, key))
                bar.outbreak, bar.done = None, bar.done + 1
        return np.array(rows, np.int64), events

    def _events(self, outbreak: Outbreak, key: Key) -> Events:
        nodes, infected, dosed, recovered = outbreak.history()
        dosed = np.where(np.isin(nodes, self.vaccinated), BEFOREHAND, dosed)
        return np.array(np.broadcast_arrays(key.sample, key.run, nodes, infected, dosed, recovered), np.int32)
