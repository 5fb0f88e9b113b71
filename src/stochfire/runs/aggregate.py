"""From steps to runs, curves, means and paired differences."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from stochfire.errors import InputError
from stochfire.runs.schema import ARM, TEST

MEASURES = ("final_infected", "doses", "steps")


def runs_of(steps: pd.DataFrame) -> pd.DataFrame:
    """A row per run."""
    runs = steps.groupby([*ARM, *TEST], sort=False).agg(
        initial_infected=("infected", "first"),
        final_infected=("infected", "last"),
        doses=("doses", "sum"),
        steps=("step", "last"),
        first_doses=("doses", "first"),
        peak_doses=("doses", "max"),
    )
    return runs.reset_index()


def interval(values: pd.Series, samples: pd.Series) -> tuple[float, float, float]:
    """A mean and its 95% t-interval over the samples' means, as the runs of a sample are not independent."""
    means = values.groupby(samples).mean()
    mean = float(means.mean())
    half_width = float(stdtrit(len(means) - 1, 0.975) * means.sem()) if len(means) > 1 else np.nan
    return mean, mean - half_width, mean + half_width


def summarise(runs: pd.DataFrame) -> pd.DataFrame:
    """A row per network, policy and budget rule."""
    rows = []
    for arm, group in runs.groupby(ARM, sort=False):
        row = dict(zip(ARM, arm, strict=True)) | {"samples": group["sample"].nunique(), "runs": len(group)}
        for measure in MEASURES:
            mean, low, high = interval(group[measure], group["sample"])
            values = {"mean": mean, "sd": group[measure].std(), "low": low, "high": high}
            row |= {f"{measure}_{name}": value for name, value in values.items()}
        rows.append(row | {f"{name}_mean": group[name].mean() for name in ("first_doses", "peak_doses")})
    return pd.DataFrame(rows)


def paired_differences(
    first: pd.DataFrame, second: pd.DataFrame, measures: Iterable[str] = MEASURES
) -> pd.DataFrame:
    """First minus second, run by run: a row per measure with the mean and its 95% interval."""
    if first.duplicated(TEST).any() or second.duplicated(TEST).any():
        raise InputError("a paired difference takes the runs of one network, policy and budget on each side")
    pairs = first.merge(second, on=TEST, suffixes=("", "_second"))
    if not len(pairs) == len(first) == len(second):
        raise InputError(f"{len(first):,} and {len(second):,} runs cannot be paired: their samples differ")
    rows = [(name, *interval(pairs[name] - pairs[f"{name}_second"], pairs["sample"])) for name in measures]
    return pd.DataFrame(rows, columns=["measure", "mean", "low", "high"])


def compare_budgets(runs: pd.DataFrame) -> pd.DataFrame:
    """The paired differences between every two budget rules of each network and policy."""
    rows = []
    for (network, policy), group in runs.groupby(["network", "policy"], sort=False):
        by_rule = dict(list(group.groupby("budget", sort=False)))
        rules = sorted(by_rule, key=lambda rule: rule != "egr")
        for position, first in enumerate(rules):
            for second in rules[position + 1 :]:
                difference = paired_differences(by_rule[first], by_rule[second])
                rows += [(network, policy, first, second, *row) for row in difference.itertuples(index=False)]
    return pd.DataFrame(
        rows, columns=["network", "policy", "first", "second", "measure", "mean", "low", "high"]
    )


def curves_of(steps: pd.DataFrame) -> pd.DataFrame:
    """Mean and standard deviation over all runs, by step. An ended run keeps its size and gives no doses."""
    curves = []
    for arm, group in steps.groupby(ARM, sort=False):
        step, ended = group["step"].to_numpy(), group["frontier"].to_numpy() == 0
        runs = int(ended.sum())
        curve = dict(zip(ARM, arm, strict=True)) | {"step": np.arange(step.max() + 1)}
        curve["running"] = 1 - np.cumsum(np.bincount(step, ended)) / runs
        for name in ("infected", "doses"):
            values = group[name].to_numpy(float)
            total, squares = (
                np.bincount(step, moment * ~ended) + np.cumsum(np.bincount(step, moment * ended))
                for moment in (values, values**2)
            )
            curve[f"{name}_mean"] = total / runs
            spread = np.maximum(squares - total**2 / runs, 0)
            curve[f"{name}_sd"] = np.sqrt(spread / (runs - 1)) if runs > 1 else np.nan
        curves.append(pd.DataFrame(curve))
    return pd.concat(curves, ignore_index=True)
