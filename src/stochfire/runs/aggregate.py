"""From steps to runs, curves, means and paired differences."""

from collections.abc import Iterable, Sequence
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from stochfire.errors import InputError
from stochfire.runs.arms import arm_keys
from stochfire.runs.schema import TEST
from stochfire.runs.student import t_975

MEASURES = ("final_infected", "doses", "steps")


def ends_run(steps: pd.DataFrame) -> NDArray[np.bool_]:
    """Which rows are final states. An empty frontier does not tell: a failed dose leaves a node at risk."""
    return np.diff(steps["step"].to_numpy(), append=0) <= 0


def runs_of(steps: pd.DataFrame) -> pd.DataFrame:
    """A row per run."""
    last = np.flatnonzero(ends_run(steps))
    first = np.append(0, last + 1)[:-1]
    infected, doses, step = (steps[name].to_numpy() for name in ("infected", "doses", "step"))
    measures = {
        "initial_infected": infected[first],
        "final_infected": infected[last],
        "doses": np.add.reduceat(doses, first, dtype=doses.dtype),
        "steps": step[last],
        "first_doses": doses[first],
        "peak_doses": np.maximum.reduceat(doses, first),
    }
    return pd.DataFrame({name: steps[name].array[first] for name in [*arm_keys(steps), *TEST]} | measures)


def interval(values: ArrayLike, samples: ArrayLike) -> tuple[float, float, float]:
    """A mean and its 95% t-interval over the samples' means, as the runs of a sample are not independent."""
    _, sample, counts = np.unique(samples, return_inverse=True, return_counts=True)
    return _t_interval(np.bincount(sample, values) / counts)


def _t_interval(values: NDArray[np.float64]) -> tuple[float, float, float]:
    mean, count = float(values.mean()), len(values)
    half_width = t_975(count - 1) * float(values.std(ddof=1) / np.sqrt(count)) if count > 1 else np.nan
    return mean, mean - half_width, mean + half_width


def statistics(runs: pd.DataFrame) -> dict[str, float]:
    """The summary's figures for the runs of one arm."""
    row = {"samples": runs["sample"].nunique(), "runs": len(runs)}
    for measure in MEASURES:
        mean, low, high = interval(runs[measure], runs["sample"])
        values = {"mean": mean, "sd": runs[measure].std(), "low": low, "high": high}
        row |= {f"{measure}_{name}": value for name, value in values.items()}
    return row | {f"{name}_mean": runs[name].mean() for name in ("first_doses", "peak_doses")}


class Totals:
    """One arm's runs, summed by sample. A sweep sets each arm against many others."""

    def __init__(self, runs: pd.DataFrame, measures: Iterable[str] = MEASURES) -> None:
        sample, run = (runs[name].to_numpy(np.int64) for name in TEST)
        self._tests = np.sort(sample << 32 | run)
        if not np.diff(self._tests).all():
            raise InputError("a paired difference takes the runs of one arm on each side")
        _, sample, self._counts = np.unique(sample, return_inverse=True, return_counts=True)
        self._sums = {name: np.bincount(sample, runs[name]) for name in measures}

    def minus(self, other: Self) -> list[tuple[str, float, float, float]]:
        """Each measure, with the mean of its paired differences and their 95% interval."""
        if not np.array_equal(self._tests, other._tests):
            raise InputError(
                f"{len(self._tests):,} and {len(other._tests):,} runs cannot be paired: their samples differ"
            )
        return [
            (name, *_t_interval((sums - other._sums[name]) / self._counts))
            for name, sums in self._sums.items()
        ]


def paired_differences(
    first: pd.DataFrame, second: pd.DataFrame, measures: Sequence[str] = MEASURES
) -> pd.DataFrame:
    """First minus second, run by run: a row per measure with the mean and its 95% interval."""
    rows = Totals(first, measures).minus(Totals(second, measures))
    return pd.DataFrame(rows, columns=["measure", "mean", "low", "high"])


class Curve:
    """Sums by step over one arm's runs, to which more runs can be added."""

    _NAMES = ("infected", "doses")

    def __init__(self) -> None:
        # For runs that go on and for those that end: their number, then each name's values and squares.
        self._sums = np.zeros((2, 1 + 2 * len(self._NAMES), 0))

    def add(self, steps: pd.DataFrame) -> None:
        step = steps["step"].to_numpy(np.int64)
        length = max(step.max() + 1, self._sums.shape[2])
        self._sums = np.pad(self._sums, [(0, 0), (0, 0), (0, length - self._sums.shape[2])])
        cell = step + length * ends_run(steps)
        moments = (steps[name].to_numpy(float) ** power for name in self._NAMES for power in (1, 2))
        for row, weights in enumerate([None, *moments]):
            self._sums[:, row] += np.bincount(cell, weights, 2 * length).reshape(2, length)

    def table(self) -> pd.DataFrame:
        """Mean and standard deviation by step. An ended run keeps its size and gives no doses."""
        going, ended = self._sums[0], np.cumsum(self._sums[1], axis=1)
        runs = ended[0, -1]
        curve = {"step": np.arange(going.shape[1]), "running": 1 - ended[0] / runs}
        moments = (going + ended)[1:].reshape(len(self._NAMES), 2, -1)
        for name, (total, squares) in zip(self._NAMES, moments, strict=True):
            curve[f"{name}_mean"] = total / runs
            spread = np.maximum(squares - total**2 / runs, 0)
            curve[f"{name}_sd"] = np.sqrt(spread / (runs - 1)) if runs > 1 else np.nan
        return pd.DataFrame(curve)


def curves_of(steps: pd.DataFrame) -> pd.DataFrame:
    """The curve of each arm in `steps`."""
    curves = []
    for _, own in steps.groupby(arm_keys(steps), sort=False, dropna=False):
        curve = Curve()
        curve.add(own)
        curves.append(named(own[arm_keys(own)], curve.table()))
    return pd.concat(curves, ignore_index=True)


def named(arm: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """Put the first row of `arm` before each of `rows`."""
    names = arm.take(np.zeros(len(rows), int))
    return pd.concat([part.reset_index(drop=True) for part in (names, rows)], axis=1)
