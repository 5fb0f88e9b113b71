import json

import numpy as np
import pandas as pd
import plain
import pyarrow.parquet as pq
import pytest
from scipy import stats

import stochfire
from stochfire._support.parquet import FORMAT_VERSION
from stochfire.runs.aggregate import curves_of, runs_of
from stochfire.runs.batch import Batch
from stochfire.runs.constant_budget import b_global, egr_mean
from stochfire.runs.experiment import run_arms
from stochfire.runs.results import TABLES, Results
from stochfire.runs.scenario import Scenario
from stochfire.runs.schema import RUNS, STEPS
from stochfire.runs.student import t_975

NETWORK = plain.random_network(300, 700, seed=0)


@pytest.fixture(scope="module")
def results():
    batches = [Batch(NETWORK, Scenario(p=0.2, budget=budget), initial=5, runs=4) for budget in ("mgr", "egr")]
    return run_arms(batches, range(6), jobs=1, progress=False, history=False)


@pytest.fixture(scope="module")
def steps(results):
    return results.steps


def steps_of(doses):
    """Steps from a map of (budget, sample) to the doses at each step."""
    rows = [
        (budget, sample, 0, step, int(step < len(given)), dose)
        for (budget, sample), given in doses.items()
        for step, dose in enumerate([*given, 0])
    ]
    return pd.DataFrame(rows, columns=["budget", "sample", "run", "step", "frontier", "doses"])


def test_the_constant_budgets_of_a_case_worked_by_hand():
    doses = {("egr", 0): [9, 1], ("mgr", 0): [4, 5, 3], ("egr", 1): [6, 6, 1, 1, 1], ("mgr", 1): [2]}
    # The first test's maxima sum to 17, the second's to 15, and the four runs take 11 steps.
    assert b_global(steps_of(doses)) == 7 == np.ceil(17 / (11 / 4))
    assert egr_mean(steps_of(doses)) == 4 == np.ceil(25 / 7)


def test_the_constant_budget_is_zero_if_nothing_ever_spreads():
    assert b_global(steps_of({("egr", 0): [], ("mgr", 0): []})) == 0


def test_runs_summarise_their_steps(steps):
    runs = runs_of(steps)
    assert len(runs) == 48
    for run in runs.itertuples():
        own = steps[(steps.budget == run.budget) & (steps["sample"] == run.sample) & (steps.run == run.run)]
        assert (run.initial_infected, run.final_infected) == (5, own.infected.max())
        assert (run.steps, run.doses, run.peak_doses) == (
            (own.frontier > 0).sum(),
            own.doses.sum(),
            own.doses.max(),
        )
        assert (own.doses == np.minimum(own.allowed, own.frontier)).all()


def test_curves_equal_those_of_padded_runs(steps):
    own = steps[steps.budget == "egr"]
    curve = curves_of(steps).query("budget == 'egr'")
    for name in ("infected", "doses"):
        padded = own.pivot(index="step", columns=["sample", "run"], values=name).ffill()
        np.testing.assert_allclose(curve[f"{name}_mean"], padded.mean(axis=1))
        np.testing.assert_allclose(curve[f"{name}_sd"], padded.std(axis=1), atol=1e-9)
    going = own.pivot(index="step", columns=["sample", "run"], values="frontier") > 0
    np.testing.assert_allclose(curve["running"], going.mean(axis=1), atol=1e-12)


def test_intervals_are_taken_over_samples(results):
    runs = results.runs
    means = runs.pivot_table("final_infected", "sample", "budget")
    summary = results.summary.set_index("budget").loc["egr"]
    expected = stats.ttest_1samp(means.egr, 0).confidence_interval()
    assert (summary.final_infected_low, summary.final_infected_high) == pytest.approx(expected)

    difference = results.differences.set_index(["first", "second", "measure"]).loc[
        "egr", "mgr", "final_infected"
    ]
    assert (difference.low, difference.high) == pytest.approx(
        stats.ttest_rel(means.egr, means.mgr).confidence_interval()
    )


def test_saved_results_are_typed_and_say_how_they_were_made(tmp_path):
    results = stochfire.simulate(NETWORK, 0.2, initial=5, runs=3, seed=8, stop_rate="p")
    results.save(tmp_path)
    assert pq.read_schema(tmp_path / "steps.parquet").equals(STEPS)
    assert pq.read_schema(tmp_path / "runs.parquet").equals(RUNS)
    for name in TABLES:
        metadata = json.loads(pq.read_schema(tmp_path / f"{name}.parquet").metadata[b"stochfire"])
        (made,) = metadata["settings"]
        assert (metadata["format_version"], metadata["versions"]["numpy"]) == (FORMAT_VERSION, np.__version__)
        assert (made["network_checksum"], made["initial_infected"], made["samples"]) == (
            NETWORK.checksum,
            5,
            3,
        )
        assert made["scenario"].items() >= {"p": 0.2, "seed": 8, "stop_rate": "p", "budget": "egr"}.items()
    loaded = Results.load(tmp_path)
    pd.testing.assert_frame_equal(loaded.summary, results.summary)
    assert loaded.settings == results.settings


@pytest.mark.parametrize("freedom", [*range(1, 40), 99, 500, 1000, 1001, 10**7])
def test_the_t_quantile_is_scipy_s(freedom):
    assert t_975(freedom) == pytest.approx(stats.t.ppf(0.975, freedom), rel=1e-10)
