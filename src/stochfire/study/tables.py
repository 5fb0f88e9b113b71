"""The study's tables, laid out for reading."""

import pandas as pd

from stochfire.plotting.results import with_interval
from stochfire.study.labels import RULES

_INTERVALS = " Brackets hold 95% intervals; differences are paired and count finally infected nodes."
CAPTIONS = {
    "fairness": "EGR against constant budgets matched to it in three ways, and against replays of its mean "
    "schedule that ignore the state." + _INTERVALS,
    "sweep": "Constant budgets. Brackets hold 95% intervals.",
    "stockpile": "Budget rules under the same cap on total doses." + _INTERVALS,
    "sensitivity": "The paper's rules with one setting changed at a time." + _INTERVALS,
    "policies": "Policies at constant budgets. Brackets hold 95% intervals; percentages are paired changes "
    "in the final size.",
}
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
    "egr_infected": "EGR infected",
    "egr_doses": "EGR doses",
    "constant_doses": "Constant doses",
}
_DIFFERENCES = {
    "minus_egr": "Minus EGR",
    "minus_default": "Minus default",
    "mgr_minus_egr": "mgr − EGR",
    "constant_minus_egr": "Constant − EGR",
    "percent_vs_cut": "Against CUT, %",
    "percent_vs_exposure": "Against exposure, %",
}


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
                columns[_DIFFERENCES[name]] = [
                    with_interval(*row, sign="+") if any(row) else "0" for row in estimates
                ]
    if "Rule" in columns:
        columns["Rule"] = [RULES[rule].label for rule in table["budget"]]
    return pd.DataFrame(columns)
