"""The study's tables, laid out for reading."""

import pandas as pd

from stochfire.plotting.results import with_interval
from stochfire.study.labels import RULES

LEGEND = " Brackets hold 95% intervals. Differences and percentages are paired, and are of the final size."
_LABELS = {
    "title": "Network",
    "stockpile": "Stockpile",
    "variation": "Variation",
    "budget": "Rule",
    "constant_budget": "b",
    "policy": "Policy",
    "b_global": "Constant b",
}
_MEANS = {
    "final_infected": "Final infected",
    "doses": "Doses",
    "peak_doses": "Peak doses",
    "floor": "Floor",
    "egr_infected": "EGR infected",
    "egr_doses": "EGR doses",
    "constant_doses": "Constant doses",
}
_DIFFERENCES = {
    "minus_egr": "Minus EGR",
    "minus_default": "Minus default",
    "mgr_minus_egr": "mgr − EGR",
    "constant_minus_egr": "Constant − EGR",
    "percent_above_floor": "Above the floor, %",
    "percent_vs_egr": "Against the paper's rule, %",
    "percent_vs_shield": "Against shield, %",
    "percent_vs_cut": "Against CUT, %",
    "percent_vs_exposure": "Against exposure, %",
}


def _difference(mean: float, low: float, high: float) -> str:
    if pd.isna(mean):
        return ""
    return with_interval(mean, low, high, sign="+") if mean or low or high else "0"


def readable(table: pd.DataFrame) -> pd.DataFrame:
    columns = {}
    for column in table:
        name = column.removesuffix("_mean")
        if column in _LABELS:
            columns[_LABELS[column]] = table[column].convert_dtypes()
        elif name in _MEANS | _DIFFERENCES:
            estimates = table[[column, f"{name}_low", f"{name}_high"]].itertuples(index=False)
            if name in _MEANS:
                columns[_MEANS[name]] = [with_interval(*row) for row in estimates]
            else:
                columns[_DIFFERENCES[name]] = [_difference(*row) for row in estimates]
    if "Rule" in columns:
        columns["Rule"] = [RULES[rule].label for rule in table["budget"]]
    return pd.DataFrame(columns)
