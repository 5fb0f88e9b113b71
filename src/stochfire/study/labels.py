"""How the study's budget rules are named and drawn."""

from typing import Any, NamedTuple

import pandas as pd

from stochfire.plotting.style import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, SKY


class Look(NamedTuple):
    label: str
    colour: str
    marker: str


RULES = {
    "mgr": Look("mgr", GREEN, "s"),
    "egr": Look("EGR", RED, "o"),
    "constant": Look("constant, the paper's", BLUE, "D"),
    "same doses": Look("constant, EGR's doses", GREY, "P"),
    "same peak": Look("constant, EGR's peak", SKY, "X"),
    "replay": Look("replay of EGR's mean", ORANGE, "^"),
    "replay, running": Look("replay, mean of running runs", PURPLE, "v"),
    "all at once": Look("all at once", "black", "*"),
}


def marks(rule: str) -> dict[str, Any]:
    """Arguments for `errorbar`. Several rules nearly coincide with EGR, so theirs are larger and hollow."""
    label, colour, marker = RULES[rule]
    hollow = {"markersize": 8, "markerfacecolor": "none"} if rule.startswith(("mgr", "replay")) else {}
    return {"label": label, "color": colour, "marker": marker, "markersize": 4.5} | hollow


def error_bars(table: pd.DataFrame, name: str) -> list[pd.Series]:
    mean = table[f"{name}_mean"]
    return [(mean - table[f"{name}_low"]).clip(lower=0), (table[f"{name}_high"] - mean).clip(lower=0)]
