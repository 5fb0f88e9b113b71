import itertools
import pickle
from types import SimpleNamespace

import pytest

import stochfire
from stochfire import InputError, Network
from stochfire.runs import forecast

STAR = Network.from_edges([(0, 1), (0, 2), (0, 3)])
PATH = Network.from_edges([(0, 1), (1, 2), (2, 3)])


def assert_near(estimate, expected):
    # Twice the half-width is about four standard errors.
    assert abs(estimate.mean - expected) <= estimate.high - estimate.low


def test_the_sizes_on_a_star_match_their_closed_forms():
    def loss(leaves, p=0.3):
        """The leaves lost if one is dosed in each step."""
        return {0: 0, 1: 0, 2: p, 3: 2 * p + (1 - p) ** 2 * p}[leaves]

    found = stochfire.plan(STAR, 0.3, infected=[0], budget=1, runs=1000).forecast
    assert_near(found.with_advice, 1 + loss(3))
    assert_near(found.if_delayed, 1 + 3 * 0.3 + 0.7**3 * loss(3) + 3 * 0.3 * 0.7**2 * loss(2))
    assert found.without_advice == (4, 4, 4)
    assert_near(found.averted, 3 - loss(3))


def test_with_recovery_the_outbreak_left_alone_may_die_out():
    found = stochfire.plan(PATH, 0.5, infected=[0], budget=1, recovery=1, runs=600).forecast
    assert_near(found.without_advice, 1 + 0.5 + 0.25 + 0.125)
    assert found.eventual_risk == {"1": pytest.approx(0.5, abs=0.08)}


def test_earlier_doses_may_have_failed():
    found = stochfire.plan(PATH, 0.5, infected=[0], vaccinated=[2], budget=1, efficacy=0.5, runs=300).forecast
    assert_near(found.without_advice, 2 + 0.5 * 2)
    assert_near(found.with_advice, 1 + 0.5 * (1 + 0.5 * 2))


def test_a_stockpile_holds_for_the_later_steps():
    found = stochfire.plan(STAR, 0.3, infected=[0], budget=1, stockpile=1, runs=20).forecast
    assert found.with_advice == (3, 3, 3)


@pytest.mark.parametrize(
    ("p", "values", "risk"),
    [(0.5, {}, 0.75), (0.5, {"weights": [1, 2]}, 0.875), (None, {"chances": [0.2, 0.5]}, 0.6)],
)
def test_the_risk_follows_the_edges(p, values, risk):
    network = Network.from_edges([(0, 2), (1, 2)], **values)
    plan = stochfire.plan(network, p, infected=[0, 1], budget=1)
    assert plan.risk == {"2": pytest.approx(risk)}
    assert plan.forecast.averted.mean == 1


def test_the_recovered_count_and_pass_nothing_on():
    plan = stochfire.plan(PATH, 1, infected=[0], recovered=[2], budget=0)
    assert plan.forecast.without_advice.mean == 3


def test_a_forecast_is_made_only_on_demand():
    steps = []
    plan = stochfire.plan(STAR, 0.3, infected=[0], budget=lambda state: steps.append(state.step) or 1)
    assert steps == [0]
    with pytest.raises(stochfire.InputError, match="only if the original's was read first"):
        _ = pickle.loads(pickle.dumps(plan)).forecast
    assert plan.forecast == pickle.loads(pickle.dumps(plan)).forecast
    assert plan.forecast.runs == 200
    assert stochfire.plan(STAR, 0.3, infected=[0], runs=0).forecast is None


def test_a_slow_policy_gets_fewer_runs_unless_a_number_is_asked_for(monkeypatch, caplog):
    def plan(seconds_a_look, **options):
        clock = itertools.count(0, seconds_a_look)
        monkeypatch.setattr(forecast, "time", SimpleNamespace(process_time=clock.__next__))
        return stochfire.plan(STAR, 0.3, infected=[0], budget=1, **options).forecast

    assert (plan(40, runs=5).runs, caplog.text) == (5, "")
    assert plan(2).runs == 2
    assert "rest on the 2 runs" in caplog.text
    with pytest.raises(InputError, match="over 30 seconds"):
        plan(40)
