import _thread
import threading
import time

import plain
import pytest

import stochfire
from stochfire.model import pacing

NETWORK = plain.random_network(3000, 9000, 0)


@pytest.mark.parametrize("recovery", [0, 0.1])
def test_the_largest_look_ahead_can_be_followed_and_interrupted(recovery):
    def steps(**settings):
        return stochfire.simulate(NETWORK, 0.05, initial=50, recovery=recovery, runs=1, **settings).steps

    def watch():
        while (share := pacing.share_sampled) is None and not over.is_set():
            time.sleep(0.001)
        if share:
            seen.append(share)
            _thread.interrupt_main()

    before, seen, over = steps(), [], threading.Event()
    threading.Thread(target=watch, daemon=True).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            steps(trajectories=100_000, depth=100, stockpile=1)
    finally:
        over.set()
    assert 0 < seen[0] < 1
    assert pacing.share_sampled is None
    assert steps().equals(before), "the interrupted look-ahead left its working memory in disorder"


@pytest.mark.parametrize(("name", "most"), [("trajectories", 100_000), ("depth", 100)])
def test_a_larger_look_ahead_is_refused(name, most):
    with pytest.raises(stochfire.InputError, match=f"{name} must be less than or equal to {most}"):
        stochfire.simulate(NETWORK, 0.05, initial=1, **{name: most + 1})
