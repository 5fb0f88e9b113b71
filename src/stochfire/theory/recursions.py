"""The recursions that bound the expected size of an infection, and their closed forms l and k."""

import math
from dataclasses import dataclass
from numbers import Real

import numpy as np
import pandas as pd

from stochfire.errors import InputError, check_count, check_probability

# Rounding must not decide a tie, such as a budget equal to its threshold.
_TIE = 1e-12


def check_theta(theta: float, initial: int) -> float:
    """Return a containment threshold, which may be infinite, or refuse it."""
    if isinstance(theta, bool) or not isinstance(theta, Real) or not theta >= initial:
        raise InputError(f"theta must be at least the {initial:,} nodes infected at first, not {theta!r}")
    return float(theta)


def iterate_rates(rates: pd.DataFrame, rate: str, theta: float = math.inf) -> list[float]:
    """X(0), X(1), ... of Theorem 5.1.

    The rate is interpolated linearly between the sizes reached. X bounds the expected size if the rate has
    the theorem's shape at every size that can be reached; the printed range, up to theta, is not enough.

    Args:
        rates: A table from `crusade_rates`, with a row for each step and size.
        rate: "MGR", "mgr" or "EGR".
        theta: Stop before X passes this.

    Returns:
        X at each step, from the initial size.

    Examples:
        >>> from stochfire.theory.crusades import crusade_rates, enumerate_crusades
        >>> from stochfire.theory.recursions import iterate_rates
        >>> from stochfire.theory.topologies import grid
        >>> iterate_rates(crusade_rates(enumerate_crusades(grid(1, 3), 0.5, [3], steps=1)), "EGR")
        [1.0, 2.0, 3.0]
    """
    if rate not in ("MGR", "mgr", "EGR"):
        raise InputError(f"rate must be MGR, mgr or EGR, not {rate!r}")
    steps, reached, values = (rates[column].to_numpy(float) for column in ("step", "size", rate))
    sizes, known = [float(reached.min())], ~np.isnan(values)
    check_theta(theta, int(sizes[0]))
    for step in np.unique(steps[known]):
        level = known & (steps == step)
        size = sizes[-1] + float(np.interp(sizes[-1], reached[level], values[level]))
        if size > theta * (1 + _TIE):
            break
        sizes.append(size)
    return sizes


@dataclass(frozen=True)
class AffineRecursion:
    """X ← X + [αX + β − stopped·b·(k + 1)]₊ from X = `initial` and k = 0, as in Theorem 6.1.

    Attributes:
        alpha: The slope of the line, at least 0.
        beta: Its intercept.
        initial: The nodes infected at first.
        stopped: The growth that one dose removes: p in the upper bound and min(1, Δp) in the lower.
        reach: For a line under the growth rate, the largest size at which it holds. Beyond it the recursion
            says nothing.

    Examples:
        >>> from stochfire.theory.recursions import AffineRecursion
        >>> line = AffineRecursion(alpha=1, beta=2, initial=1, stopped=1)
        >>> line.budget(theta=5), line.final_size(2)
        (2, 2.0)
    """

    alpha: float
    beta: float
    initial: int
    stopped: float
    reach: float = math.inf

    def __post_init__(self) -> None:
        check_count(self.initial, "initial", 1)
        check_probability(self.stopped, "stopped")
        check_theta(self.reach, self.initial)
        if not (self.alpha >= 0 and 0 <= self._first_growth < math.inf):
            raise InputError(
                f"the line {self.alpha}·z + {self.beta} must be finite, must not fall, "
                f"and must not be negative at z = {self.initial}"
            )

    @property
    def _first_growth(self) -> float:
        return self.alpha * self.initial + self.beta

    def size(self, budget: float, steps: int) -> float:
        """The paper's l(p, b, k): X after `steps` steps, without the positive part.

        Args:
            budget: Doses a step.
            steps: The k of l.

        Returns:
            The size, whatever `reach` is.

        Examples:
            >>> from stochfire.theory.recursions import AffineRecursion
            >>> AffineRecursion(alpha=1, beta=2, initial=1, stopped=1).size(1, steps=2)
            6.0
        """
        if steps == 0:
            return float(self.initial)
        doses = self.stopped * budget
        curved = _second_order(self.alpha, steps)
        powers = steps + self.alpha * curved  # the sum of (1 + α)^j for j < steps
        return self.initial + self._first_growth * powers - doses * (curved + powers)

    def last_step(self, budget: float) -> int | None:
        """The paper's k_{b,p}: the step at which X stops growing.

        Args:
            budget: Doses a step.

        Returns:
            The step, whatever `reach` is, or None if X never stops.

        Examples:
            >>> from stochfire.theory.recursions import AffineRecursion
            >>> AffineRecursion(alpha=1, beta=2, initial=1, stopped=1).last_step(2)
            1
        """
        if not 0 <= budget < math.inf:
            raise InputError(f"budget must be a finite number of at least 0, not {budget!r}")
        if self._first_growth <= self.stopped * budget * (1 + _TIE):
            return 0
        if budget <= self.threshold * (1 + _TIE):
            return None
        excess = self._first_growth / (self.stopped * budget) - 1
        # This is -log(1 - α·excess) / log(1 + α), in a form that has its limit at α = 0.
        steps = excess * _log1p_ratio(-self.alpha * excess) / _log1p_ratio(self.alpha)
        return math.ceil(steps * (1 - _TIE))

    def final_size(self, budget: float) -> float:
        """l(p, b, k_{b,p}): where X stops, or `reach` if it gets that far.

        Args:
            budget: Doses a step.

        Returns:
            The bound on the loss. It is infinite if X never stops and the line holds at every size.

        Examples:
            >>> from stochfire.theory.recursions import AffineRecursion
            >>> AffineRecursion(alpha=1, beta=2, initial=1, stopped=1, reach=5).final_size(1)
            5.0
        """
        return min(self._end(budget), float(self.reach))

    def _end(self, budget: float) -> float:
        steps = self.last_step(budget)
        return math.inf if steps is None else self.size(budget, steps)

    @property
    def threshold(self) -> float:
        """X stops for every budget above this. It is b_∞ only if the line holds at every size."""
        return self.alpha / self.stopped * self._first_growth / (1 + self.alpha)

    def budget(self, theta: float = math.inf) -> float:
        """The paper's b_θ for this line.

        Args:
            theta: The largest acceptable expected size, at most `reach`.

        Returns:
            The least whole budget that keeps X at or below a finite theta, and otherwise b_∞.

        Examples:
            >>> from stochfire.theory.recursions import AffineRecursion
            >>> AffineRecursion(alpha=1, beta=2, initial=1, stopped=1).budget()
            1.5
        """
        if check_theta(theta, self.initial) > self.reach:
            raise InputError(
                f"this line holds up to {self.reach:g} nodes, and says nothing of theta = {theta:g}"
            )
        if theta == math.inf:
            return self.threshold
        too_small, enough = -1, math.ceil(self._first_growth / self.stopped)
        while enough - too_small > 1:
            middle = (too_small + enough) // 2
            if self._end(middle) <= theta * (1 + _TIE):
                enough = middle
            else:
                too_small = middle
        return enough


def _log1p_ratio(x: float) -> float:
    return math.log1p(x) / x if x else 1.0


def _second_order(alpha: float, steps: int) -> float:
    """((1 + α)^steps − 1 − α·steps) / α², by its binomial series where the difference would cancel."""
    if alpha * steps > 0.5:
        return (math.expm1(steps * math.log1p(alpha)) - alpha * steps) / alpha**2
    total, term = 0.0, steps * (steps - 1) / 2
    for order in range(2, 22):
        total += term
        term *= alpha * (steps - order) / (order + 1)
    return total
