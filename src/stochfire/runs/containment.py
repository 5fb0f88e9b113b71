"""The least constant budget that keeps the mean final size within θ, by search over paired runs."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from numbers import Real

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import stdtrit

from stochfire.errors import InputError

CONFIDENCE = 0.99
"""Of each budget's interval. It is high because a search looks at many."""
_ROUGH_RUNS, _FIRST_RUNS = 16, 64

FinalSizes = Callable[[int, range], NDArray[np.integer]]
"""Given a budget and some samples, the final size of each. Its luck is the same under every budget."""


@dataclass(frozen=True, eq=False)
class Containment:
    """What `contain` found.

    Attributes:
        budget: The least doses a step whose mean final size is at most θ.
        budget_low: The least budget that the runs do not rule out.
        budget_high: The least budget that they show to be enough; None if they show that of none.
        final_infected_mean: Under `budget`.
        runs: How many runs that mean is taken over.
        trials: A row for each budget tried: its `runs`, `final_infected_mean`, and the 99% interval of that
            mean from `low` to `high`.

    Examples:
        >>> import stochfire
        >>> star = stochfire.Network.from_edges([(0, 1), (0, 2), (0, 3)])
        >>> stochfire.contain(star, p=1, infected=[0], theta=2, runs=2).trials
           budget  runs  final_infected_mean  low  high
        0       0     2                  4.0  4.0   4.0
        1       1     2                  3.0  3.0   3.0
        2       2     2                  2.0  2.0   2.0
        3       3     2                  1.0  1.0   1.0
    """

    budget: int
    budget_low: int
    budget_high: int | None
    final_infected_mean: float
    runs: int
    trials: pd.DataFrame = field(repr=False)


def check_theta(theta: object, initial: int | None = None) -> float:
    """Return θ as a float, or refuse it. `initial` is the size of the initial set, once that is known."""
    if isinstance(theta, bool) or not isinstance(theta, Real) or not math.isfinite(theta):
        raise InputError(f"theta must be a finite number of nodes, not {theta!r}")
    if initial is not None and float(theta) < initial:
        raise InputError(
            f"theta is {float(theta):,g}, and {initial:,} node{'s are' if initial > 1 else ' is'} infected "
            "at the start: no budget can end with fewer, as the final size counts them too"
        )
    return float(theta)


def least_budget(final_sizes: FinalSizes, theta: float, most: int, runs: int, max_runs: int) -> Containment:
    """Search the budgets from 0 to `most`, taking it that more doses do no harm.

    A budget passes only after `runs` runs, because a few runs can miss a rare large outbreak. While θ lies in
    its interval, it gets more, up to `max_runs`.
    """
    trials = _Trials(final_sizes, theta, runs, max_runs)
    guess = _first(lambda b: trials.over(b, min(runs, _ROUGH_RUNS))[0] <= theta, 0, most)
    budget = _first(lambda b: trials.settled(b)[0] <= theta, most if guess is None else guess, most)
    if budget is None:
        # A large budget can spend a stockpile too early, so one between those tried may still pass.
        best = _lowest(lambda b: trials.head(b, min(runs, _ROUGH_RUNS)), trials.budgets())
        if (mean := trials.settled(best)[0]) > theta:
            raise InputError(
                f"no budget keeps the mean final size within {theta:,g}: even with {best:,} doses a step, "
                f"the best found, it is {mean:,.6g}. "
                "Raise theta, or change the policy, the stockpile or the vaccine"
            )
        most = best
        budget = _first(lambda b: trials.settled(b)[0] <= theta, best, most)
        assert budget is not None
    low = _first(lambda b: trials.settled(b)[1] <= theta, budget, most)
    high = _first(lambda b: trials.settled(b)[2] <= theta, budget, most)
    assert low is not None
    return Containment(budget, low, high, trials.settled(budget)[0], trials.count(budget), trials.table())


def _first(passes: Callable[[int], bool], guess: int, most: int) -> int | None:
    """The least budget that passes: stride away from the guess until the answer flips, then bisect."""
    stride = 1
    if passes(guess):
        good = guess
        while (bad := max(-1, good - stride)) >= 0 and passes(bad):
            good, stride = bad, 2 * stride
    else:
        bad = guess
        while not passes(good := min(most, bad + stride)):
            if good == most:
                return None
            bad, stride = good, 2 * stride
    while good - bad > 1:
        middle = (good + bad) // 2
        good, bad = (middle, bad) if passes(middle) else (good, middle)
    return good


def _lowest(loss: Callable[[int], float], tried: list[int]) -> int:
    """The budget of least loss: bisect the gaps on both sides of the best so far. The largest wins a tie."""
    while True:
        best = min(reversed(tried), key=loss)
        if loss(best) == loss(tried[-1]):
            return best
        place = tried.index(best)
        middles = {(best + other) // 2 for other in tried[max(0, place - 1) : place + 2]}
        if middles <= set(tried):
            return best
        tried = sorted(middles.union(tried))


class _Trials:
    """The final sizes found so far. Its methods give a budget's mean and the two ends of its interval."""

    def __init__(self, final_sizes: FinalSizes, theta: float, runs: int, max_runs: int) -> None:
        self._final_sizes, self._theta, self._runs, self._max_runs = final_sizes, theta, runs, max_runs
        self._sizes: dict[int, NDArray[np.float64]] = {}

    def budgets(self) -> list[int]:
        return sorted(self._sizes)

    def head(self, budget: int, runs: int) -> float:
        """The mean of the first runs alone, which all budgets share."""
        self.over(budget, runs)
        return float(self._sizes[budget][:runs].mean())

    def count(self, budget: int) -> int:
        return len(self._sizes.get(budget, ()))

    def over(self, budget: int, runs: int) -> tuple[float, float, float]:
        """Over at least this many runs."""
        if more := range(self.count(budget), runs):
            self._sizes[budget] = np.append(self._sizes.get(budget, ()), self._final_sizes(budget, more))
        sizes = self._sizes[budget]
        mean, error = float(sizes.mean()), sizes.std(ddof=1) / math.sqrt(len(sizes))
        half_width = float(stdtrit(len(sizes) - 1, (1 + CONFIDENCE) / 2) * error)
        return mean, mean - half_width, mean + half_width

    def settled(self, budget: int) -> tuple[float, float, float]:
        """Over as many runs as it takes to tell the mean from θ."""
        wanted = min(self._runs, _FIRST_RUNS)
        while True:
            mean, low, high = self.over(budget, wanted)
            done = self.count(budget)
            if low > self._theta or (high <= self._theta and done >= self._runs) or done >= self._max_runs:
                return mean, low, high
            wanted = min(2 * done, self._runs if done < self._runs else self._max_runs)

    def table(self) -> pd.DataFrame:
        rows = [(budget, self.count(budget), *self.over(budget, 0)) for budget in self.budgets()]
        return pd.DataFrame(rows, columns=["budget", "runs", "final_infected_mean", "low", "high"])
