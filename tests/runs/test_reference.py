"""Against the means of an independent implementation on the real networks."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

import stochfire
from stochfire.networks.catalog import DATASETS

RUNS = 40
READINGS = [("printed", "printed"), ("anchored", "printed"), ("printed", "p"), ("anchored", "p")]
CONSTANTS = {"enron": ["50", "70", "300"], "eu": ["150", "300"]}
CASES = [
    (network, *case)
    for network, constants in CONSTANTS.items()
    for case in [
        ("cut", "mgr", *READINGS[0]),
        *(("cut", "egr", *reading) for reading in READINGS),
        *((policy, budget, *READINGS[0]) for policy in ("cut", "random") for budget in constants),
    ]
]
load = cache(stochfire.load_network)


@pytest.mark.parametrize(("network", "policy", "budget", "intercept", "stop_rate"), CASES)
def test_means_agree_within_four_standard_errors(
    network, policy, budget, intercept, stop_rate, data_file, reference_file
):
    data_file(DATASETS[network].file_name)
    table = pd.read_csv(reference_file("outbreaks.csv"), dtype={"budget": str})
    keys = ["network", "policy", "budget", "intercept", "stop_rate"]
    expected = table.set_index(keys).loc[network, policy, budget, intercept, stop_rate]
    options = {"policy": policy, "budget": budget, "intercept": intercept, "stop_rate": stop_rate}
    runs = stochfire.simulate(
        load(network), expected.p, initial=int(expected.initial), runs=RUNS, **options
    ).runs

    for ours, theirs in {"final_infected": "final", "doses": "doses", "steps": "steps"}.items():
        # The reference gives a deviation for the final size only, and rounds its means to one decimal.
        own_sd = runs[ours].std()
        error = np.hypot(
            own_sd / np.sqrt(RUNS), expected.get(f"{theirs}_sd", own_sd) / np.sqrt(expected.runs)
        )
        assert abs(runs[ours].mean() - expected[f"{theirs}_mean"]) <= 4 * error + 0.05, ours
