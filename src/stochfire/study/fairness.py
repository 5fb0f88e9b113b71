"""Is the state-dependent budget better when the comparison is made fair?"""

from bisect import bisect_left
from collections.abc import Sequence

import numpy as np
import pandas as pd

from stochfire.control.budgets import Timetable
from stochfire.runs.aggregate import curves_of, runs_of
from stochfire.study.trials import Trials

STOCKPILE_SHARES = (0.5, 1.0, 1.5, 2.0)
"""The caps, as multiples of the doses that EGR gives in an average run."""


def run(trials: Trials, sweep: Sequence[int]) -> None:
    _, constant = trials.keep_paper_rules("rules")
    for budget in sorted(set(sweep)):
        trials.keep("sweep", str(budget), budget=budget)

    rehearsal = trials.rehearse(budget="egr")
    doses, peak = runs_of(rehearsal)[["doses", "peak_doses"]].mean()
    if (same_doses := budget_for_doses(trials, doses, sweep)) is not None:
        trials.keep("rules", "same doses", budget=same_doses)
    trials.keep("rules", "same peak", budget=round(peak))
    for name, schedule in mean_schedules(rehearsal).items():
        trials.keep("rules", name, budget=schedule)

    rules = {"mgr": "mgr", "egr": "egr", "constant": constant, "same peak": round(peak)}
    for cap in sorted({round(share * doses) for share in STOCKPILE_SHARES}):
        for name, rule in (rules | {"all at once": cap}).items():
            trials.keep(f"stockpile {cap}", name, budget=rule, stockpile=cap)


def budget_for_doses(trials: Trials, doses: float, sweep: Sequence[int]) -> int | None:
    """The constant budget at which the mean doses first rise to `doses`, if the sweep gets there."""

    def reaches(budget: int) -> bool:
        return runs_of(trials.rehearse(budget=budget))["doses"].mean() >= doses

    # Doses fall again at high budgets, so bisect only between the sweep's first two that bracket the target.
    below = 0
    for budget in sorted(sweep):
        if reaches(budget):
            return bisect_left(range(budget), True, lo=below, key=reaches)
        below = budget + 1
    return None


def mean_schedules(steps: pd.DataFrame) -> dict[str, Timetable]:
    """Two readings of "the mean schedule". Like Algorithm 2, neither allows less than one dose a step.

    The mean over all runs fades as runs end, and so starves the slow ones; that over running runs does not.
    """
    curve = curves_of(steps).query("running > 0")
    means = {"replay": curve["doses_mean"], "replay, running": curve["doses_mean"] / curve["running"]}
    return {name: Timetable(_whole_doses(mean), afterwards=1) for name, mean in means.items()}


def _whole_doses(means: pd.Series) -> list[int]:
    """Round the running total, so that rounding errors do not add up."""
    return np.diff(np.round(means.cumsum()), prepend=0).clip(min=1).astype(int).tolist()
