import copy
import importlib
import pickle
import sys

import numpy as np
import plain
import pytest

import stochfire
from stochfire.api.stepping import Stepper
from stochfire.control.policies import cut
from stochfire.errors import InputError
from stochfire.networks.network import Network

NETWORK = plain.random_network(150, 400, 0)
WEIGHTED = Network.from_edges(
    NETWORK.edge_array(), 150, weights=1 + np.arange(NETWORK.edges) % 3, directed=True
)
CASES = [
    (NETWORK, {"p": 0.2, "initial": 5, "seed": 3}),
    (NETWORK, {"p": 0.3, "infected": [0, 1], "vaccinated": [2], "budget": 4, "stockpile": 10}),
    (WEIGHTED, {"p": 0.2, "initial": 20, "budget": "mgr", "recovery": 0.2, "efficacy": 0.6}),
]
COLUMNS = ["infected", "frontier", "allowed", "doses"]


def simulated(network, settings):
    return stochfire.simulate(network, runs=3, **settings).steps[COLUMNS].to_numpy().tolist()


def finish(stepper, take=None):
    rows = []
    while not stepper.ended:
        state, budget = stepper.state, stepper.budget
        (take or stepper.step)(cut(state, budget))
        rows.append([state.infected_count, len(state.frontier), budget, stepper.state.doses - state.doses])
    return [*rows, [stepper.state.infected_count, 0, 0, 0]]


@pytest.mark.parametrize(("network", "settings"), CASES)
def test_driving_it_with_cut_gives_the_rows_of_simulate(network, settings):
    stepper, rows = Stepper(network, **settings), []
    for _ in range(3):
        stepper.reset()
        rows += finish(stepper)
    assert rows == simulated(network, settings)


@pytest.mark.parametrize(("network", "settings"), CASES)
@pytest.mark.parametrize(
    "clone", [Stepper.copy, copy.copy, copy.deepcopy, lambda s: pickle.loads(pickle.dumps(s))]
)
def test_a_copy_is_independent_and_shares_the_future(network, settings, clone):
    stepper, untouched = Stepper(network, **settings), Stepper(network, **settings)
    for each in (stepper, untouched):
        each.step(cut(each.state, each.budget))
    assert finish(clone(stepper)) == finish(stepper) == finish(untouched)


def test_a_copy_with_luck_of_its_own_has_another_repeatable_future():
    network, settings = CASES[2]
    stepper = Stepper(network, **settings)
    stepper.step(cut(stepper.state, stepper.budget))
    first, again, second, real = (finish(stepper.copy(luck)) for luck in (0, 0, 1, None))
    assert first == again != second != real != first
    assert first[0] == second[0] == real[0]


def test_a_state_stays_as_it_was():
    stepper = Stepper(Network.from_edges([(0, 1), (1, 2)]), 1, infected=[0])
    first = stepper.state
    stepper.step()
    assert (first.status.tolist(), first.frontier.tolist(), first.risk.tolist()) == (
        [1, 0, 0],
        [1],
        [0, 1, 0],
    )


def test_mistakes_are_refused_and_change_nothing():
    stepper = Stepper(Network.from_edges([(0, 1), (0, 2)]), 1, infected=[0], budget=1)
    for nodes, message in (([1, 2], "the budget is 1"), ([0], "'0' is infected"), (1, "not a list of nodes")):
        with pytest.raises(InputError, match=message):
            stepper.step(nodes)
    assert stepper.step([1]).status.tolist() == [1, 2, 1]
    with pytest.raises(InputError, match="has ended"):
        stepper.step()
    for settings, message in (({"policy": "cut"}, "no policy"), ({"recovry": 1}, "did you mean 'recovery'")):
        with pytest.raises(InputError, match=message):
            Stepper(NETWORK, 0.1, initial=1, **settings)


@pytest.fixture
def make():
    gymnasium = pytest.importorskip("gymnasium")
    name = "stochfire.api.environment:stochfire/Firefighter-v0"
    return lambda network, settings: gymnasium.make(name, network=network, **settings)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("network", "settings"), CASES)
def test_the_environment_passes_the_checker_of_gymnasium(make, network, settings):
    pytest.importorskip("gymnasium.utils.env_checker").check_env(make(network, settings).unwrapped)


@pytest.mark.parametrize(("network", "settings"), CASES)
def test_driving_the_environment_with_cut_gives_the_rows_of_simulate(make, network, settings):
    env, rows, rewards = make(network, settings), [], []
    stepper = env.unwrapped.stepper

    def take(nodes):
        for action in [*nodes, *[network.nodes] * (len(nodes) < max(1, stepper.budget))]:
            observation, reward, terminated, _, info = env.step(action)
            assert not info["illegal"]
            assert terminated == stepper.ended
            assert observation in env.observation_space
            rewards.append(reward)

    for run in range(3):
        _, info = env.reset(seed=None if run else settings.get("seed", 0))
        rewards.clear()
        rows += finish(stepper, take)
        assert sum(rewards) == info["infected"] - rows[-1][0]
    assert rows == simulated(network, settings)


def test_the_mask_follows_the_doses_and_an_illegal_action_ends_the_step(make):
    env = make(Network.from_edges([(0, 1), (0, 2), (2, 3)]), {"p": 1, "infected": [0], "budget": 2})
    env.reset()
    observation, _, _, _, info = env.step(1)
    assert info["action_mask"].tolist() == [0, 0, 1, 1, 1]
    assert (observation["status"].tolist(), observation["budget"][0]) == ([1, 2, 0, 0], 1)
    _, reward, _, _, info = env.step(1)
    assert (reward, info["illegal"], info["step"]) == (-1, True, 1)
    with pytest.raises(InputError, match="from 0 to 4"):
        env.step(-1)


def test_a_missing_gymnasium_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "gymnasium", None)
    monkeypatch.delitem(sys.modules, "stochfire.api.environment", raising=False)
    with pytest.raises(ModuleNotFoundError, match="extra gym"):
        importlib.import_module("stochfire.api.environment")
