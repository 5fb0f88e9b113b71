"""Whole EGR runs with CUT at the paper's settings, on one core."""

from collections.abc import Iterator
from typing import Any

from straightforward import egr_run
from timing import check_agreement, race

from stochfire.model.outbreak import initial_set
from stochfire.networks.load import load_network
from stochfire.runs.batch import Batch
from stochfire.runs.scenario import Scenario

P = 0.05


def measure() -> Iterator[dict[str, Any]]:
    yield _row("enron", 2000)
    yield _row("eu", 5000)


def _row(name: str, initial: int) -> dict[str, Any]:
    network = load_network(name)
    batch = Batch(network, Scenario(p=P), initial, runs=10)

    def ours(sample: int) -> list[int]:
        steps = batch.steps(range(sample, sample + 1))
        return steps["infected"].to_numpy()[steps["frontier"].to_numpy() == 0]

    def baseline(sample: int) -> int:
        return egr_run(network, P, initial_set(network, initial, 0, sample), sample)

    results = race({"stochfire": ours, "straightforward": baseline}, rounds=30)
    check_agreement(results)
    tuned, plain = results.values()
    return {
        "Network": name,
        "Straightforward, ms": 1000 * plain.seconds,
        "stochfire, ms": 1000 * tuned.seconds,
        "Ratio": plain.seconds / tuned.seconds,
        "Mean size, straightforward": plain.outcomes.mean(),
        "Mean size, stochfire": tuned.outcomes.mean(),
    }
