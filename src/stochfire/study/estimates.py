"""The cells of the study's tables. X_mean, X_low and X_high hold a mean and its 95% interval."""

from typing import Any

import pandas as pd

from stochfire.runs.aggregate import interval, paired_differences

Cells = dict[str, float]


def relative_change(
    runs: pd.DataFrame, baseline: pd.DataFrame, measure: str = "final_infected"
) -> tuple[float, float, float]:
    """The mean final size against the baseline's `measure` in percent, with the delta method's interval."""
    ours, theirs = runs.set_index("sample")["final_infected"], baseline.set_index("sample")[measure]
    ratio = ours.mean() / theirs.mean()
    linearised = 100 * (ratio - 1 + (ours - ratio * theirs) / theirs.mean())
    return interval(linearised, linearised.index.to_series())


def named(name: str, estimate: tuple[float, ...]) -> Cells:
    return {f"{name}_{part}": value for part, value in zip(("mean", "low", "high"), estimate, strict=True)}


def mean(name: str, runs: pd.DataFrame, measure: str) -> Cells:
    return named(name, interval(runs[measure], runs["sample"]))


def outcome(runs: pd.DataFrame) -> Cells:
    """The final size, the doses, and the distance from the floor."""
    cells: Cells = {}
    for measure in ("final_infected", "doses", "peak_doses", "floor"):
        cells |= mean(measure, runs, measure)
    return cells | named("percent_above_floor", relative_change(runs, runs, "floor"))


def excess(name: str, runs: pd.DataFrame, baseline: pd.DataFrame) -> Cells:
    _, *estimate = paired_differences(runs, baseline, ["final_infected"]).iloc[0]
    return named(name, tuple(estimate))


def split(runs: pd.DataFrame, column: str) -> dict[Any, pd.DataFrame]:
    return dict(list(runs.groupby(column, sort=False)))


def against_egr(runs: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """A row for each budget rule, among the runs that agree in `keys`."""
    rows = []
    for values, grouped in runs.groupby(keys, sort=False):
        rules = split(grouped, "budget")
        for name, own in rules.items():
            labels = dict(zip(keys, values, strict=True)) | {"budget": name}
            constant = {"constant_budget": own["constant_budget"].iloc[0]}
            rows.append(labels | constant | outcome(own) | excess("minus_egr", own, rules["egr"]))
    return pd.DataFrame(rows)
