import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import plain
import pytest
from scipy import stats

from stochfire.runs.aggregate import runs_of
from stochfire.study import fairness
from stochfire.study.findings import relative_change
from stochfire.study.trials import Trials

ROOT = Path(__file__).parents[2]


@pytest.fixture
def trials():
    return Trials(plain.random_network(400, 1200, seed=0), {"p": 0.1}, initial=10, samples=8)


def test_the_matched_budget_is_the_first_whose_doses_reach_the_target(trials):
    doses = [runs_of(trials.rehearse(budget=budget))["doses"].mean() for budget in range(9)]
    target = (doses[4] + doses[5]) / 2
    assert max(doses[:5]) < target < min(doses[5:])
    assert fairness.budget_for_doses(trials, target, [1, 8, 400]) == 5
    assert fairness.budget_for_doses(trials, 1000, [1, 8, 400]) is None


def test_the_two_mean_schedules_of_a_case_worked_by_hand():
    runs = {0: [10, 6, 6, 0], 1: [6, 0]}
    rows = [(sample, step, dose) for sample, doses in runs.items() for step, dose in enumerate(doses)]
    steps = pd.DataFrame(rows, columns=["sample", "step", "doses"]).assign(
        network="n", policy="cut", budget="egr"
    )
    schedules = fairness.mean_schedules(steps.assign(frontier=steps["doses"], infected=1))
    assert (schedules["replay"].doses, schedules["replay, running"].doses) == ([8, 3, 3], [8, 6, 6])


def test_a_replay_ignores_the_state_and_is_learnt_on_other_samples(trials):
    rehearsal = trials.rehearse(budget="egr")
    steps = trials.keep("rules", "replay", budget=fairness.mean_schedules(rehearsal)["replay"])
    assert set(steps["sample"]).isdisjoint(rehearsal["sample"])
    assert (steps.query("frontier > 0").groupby("step")["allowed"].nunique() == 1).all()


def test_the_interval_of_a_relative_change_agrees_with_the_bootstrap():
    rng = np.random.default_rng(0)
    baseline = rng.normal(1000, 200, 400)
    other = 0.6 * baseline + rng.normal(200, 30, 400)
    runs = [pd.DataFrame({"sample": range(400), "final_infected": sizes}) for sizes in (other, baseline)]

    def percent(ours, theirs, axis=None):
        return 100 * (ours.mean(axis) / theirs.mean(axis) - 1)

    expected = stats.bootstrap((other, baseline), percent, paired=True, n_resamples=4000, random_state=rng)
    assert relative_change(*runs) == pytest.approx(
        (percent(other, baseline), *expected.confidence_interval), abs=0.04
    )


def test_the_study_runs_on_a_network_of_one_s_own(tmp_path):
    small = "{samples: 3, policy_samples: 2, networks: [demo],"
    small += " sweeps: {demo: [5, 50]}, policy_budgets: {demo: [60]}}"
    products = [
        f"results/study/figures/{name}.png" for name in ("tradeoff", "stockpile", "sensitivity", "policies")
    ]
    command = [sys.executable, "-m", "snakemake", "-s", ROOT / "Snakefile", "-d", tmp_path, *products]
    command += ["results/study/tables/stockpile.csv", "--config", f"study={small}"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    capped = pd.read_csv(tmp_path / "results/study/tables/stockpile.csv")
    assert len(capped) == 4 * 5
    assert (capped["doses_mean"] <= capped["stockpile"]).all()
    assert (capped.query("budget == 'egr'")["minus_egr_mean"] == 0).all()
