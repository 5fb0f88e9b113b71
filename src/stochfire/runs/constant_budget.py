"""The constant budget that the paper sets against the state-dependent rules."""

import pandas as pd

from stochfire.runs.schema import TEST


def b_global(steps: pd.DataFrame) -> int:
    """The largest total of mgr's or EGR's doses, whichever is more at each step, over the mean run length."""
    largest_total = steps.groupby([*TEST, "step"])["doses"].max().groupby(TEST).sum().max()
    runs, steps_taken = (steps["frontier"] == 0).sum(), (steps["frontier"] > 0).sum()
    return _rounded_up(int(largest_total) * int(runs), int(steps_taken))


def egr_mean(steps: pd.DataFrame) -> int:
    """The doses that EGR gives in an average step, as the caption of Figure 7 has it."""
    taken = steps[(steps["budget"] == "egr") & (steps["frontier"] > 0)]
    return _rounded_up(int(taken["doses"].sum()), len(taken))


def _rounded_up(numerator: int, denominator: int) -> int:
    return -(-numerator // denominator) if denominator else 0


RULES = {"b_global": b_global, "egr_mean": egr_mean}
