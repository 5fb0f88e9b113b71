"""The constant budget that the paper sets against the state-dependent rules."""

from collections.abc import Iterable, Iterator
from typing import TypeAlias

import pandas as pd

from stochfire.runs.aggregate import ends_run
from stochfire.runs.chunks import Chunks
from stochfire.runs.schema import TEST

Steps: TypeAlias = pd.DataFrame | Iterable[pd.DataFrame]
"""The steps of mgr's and EGR's runs: one table, or several that share no sample."""


def b_global(steps: Steps) -> int:
    """The largest total of mgr's or EGR's doses, whichever is more at each step, over the mean run length."""
    largest_total = runs = rows = 0
    for part in _parts(steps):
        totals = part.groupby([*TEST, "step"])["doses"].max().groupby(TEST).sum()
        largest_total = max(largest_total, int(totals.max()))
        runs, rows = runs + int(ends_run(part).sum()), rows + len(part)
    return _rounded_up(largest_total * runs, rows - runs)


def egr_mean(steps: Steps) -> int:
    """The doses that EGR gives in an average step, as the caption of Figure 7 has it."""
    doses = steps_taken = 0
    for part in _parts(steps):
        taken = part["doses"][(part["budget"] == "egr").to_numpy() & ~ends_run(part)]
        doses, steps_taken = doses + int(taken.sum()), steps_taken + len(taken)
    return _rounded_up(doses, steps_taken)


RULES = {"b_global": b_global, "egr_mean": egr_mean}


def constant_budget(rule: str, chunks: Chunks) -> int:
    """Apply one of `RULES` to the chunks of one network's mgr and EGR arms, a few samples at a time."""
    return RULES[rule](_side_by_side(chunks))


def _side_by_side(chunks: Chunks) -> Iterator[pd.DataFrame]:
    """All arms' steps for one range of samples after another, however each arm was cut into chunks."""
    unread = {arm: chunks.pieces(arm) for arm in range(len(chunks.settings))}
    held: dict[int, pd.DataFrame] = {}
    while True:
        for arm, pieces in unread.items():
            if arm not in held and (piece := next(pieces, None)):
                held[arm] = piece[1].assign(budget=chunks.settings[arm]["budget"])
        if not held:
            return
        last = min(steps["sample"].iat[-1] for steps in held.values())
        yield pd.concat(steps[steps["sample"] <= last] for steps in held.values())
        held = {arm: rest for arm, steps in held.items() if len(rest := steps[steps["sample"] > last])}


def _parts(steps: Steps) -> Iterable[pd.DataFrame]:
    return [steps] if isinstance(steps, pd.DataFrame) else steps


def _rounded_up(numerator: int, denominator: int) -> int:
    return -(-numerator // denominator) if denominator else 0
