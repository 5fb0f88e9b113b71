"""The two simple rivals of CUT, against their definitions and against an independent implementation."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from policy_cases import states

from stochfire.control.degree import degree
from stochfire.control.exposure import exposure
from stochfire.model.outbreak import Outbreak, initial_set
from stochfire.model.state import HEALTHY, INFECTED
from stochfire.model.streams import Key
from stochfire.networks.load import load_network
from stochfire.runs.run import run_outbreak


def plain_degree(state, node):
    return len(state.network.neighbours(node))


def plain_exposure(state, node):
    neighbours = state.network.neighbours(node)
    infected = sum(state.status[other] == INFECTED for other in neighbours)
    behind = sum(state.status[other] == HEALTHY and other not in state.frontier for other in neighbours)
    return (1 - (1 - state.p) ** infected) * (1 + behind)


@pytest.mark.parametrize(("policy", "score"), [(degree, plain_degree), (exposure, plain_exposure)])
@given(state=states(), budget=st.integers(0, 6))
def test_takes_the_frontier_nodes_with_the_highest_scores(policy, score, state, budget):
    chosen = policy(state, budget).tolist()
    assert len(set(chosen)) == len(chosen)
    assert set(chosen) <= set(state.frontier)
    best = sorted((score(state, node) for node in state.frontier), reverse=True)[:budget]
    assert sorted((score(state, node) for node in chosen), reverse=True) == pytest.approx(best)


@pytest.mark.parametrize("policy", [degree, exposure])
@pytest.mark.parametrize(("name", "file"), [("enron", "email-Enron.txt.gz"), ("eu", "email-EuAll.txt.gz")])
def test_agrees_with_an_independent_implementation(policy, name, file, data_file, reference_file):
    network = load_network(name, data_dir=data_file(file).parent)
    rows = pd.read_csv(reference_file("outbreaks.csv"))
    rows = rows[(rows.network == name) & (rows.policy == policy.__name__)]
    assert len(rows) >= 2
    runs = 12
    for row in rows.itertuples():
        finals = []
        for sample in range(runs):
            infected = initial_set(network, row.initial, 1000, sample)
            outbreak = Outbreak(network, row.p, infected, key=Key(1000, sample))
            finals.append(run_outbreak(outbreak, policy, lambda _, row=row: int(row.budget))[-1].infected)
        error = np.sqrt(row.final_sd**2 / row.runs + np.var(finals, ddof=1) / runs)
        assert abs(np.mean(finals) - row.final_mean) < 4 * error
