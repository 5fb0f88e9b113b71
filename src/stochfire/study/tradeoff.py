"""Final size against doses and against peak doses, for constant budgets and the other rules."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure

from stochfire.plotting.style import BLUE, literal, log_scale, new_figure, plain_scale, shared_legend
from stochfire.study.labels import error_bars, marks

CAPTION = (
    "Final infected against the doses given in a run (left) and in its busiest step (right). The line joins "
    "constant budgets, some marked with their value. Bars are 95% intervals, most smaller than their marker. "
    "Sizes and peaks are on logarithmic scales."
)
_AXES = {"doses": "Doses given", "peak_doses": "Peak doses in a step"}


def draw(tables: Mapping[str, pd.DataFrame]) -> Figure:
    networks = tables["sweep"].groupby("network", sort=False)
    figure = new_figure(height=2.6 * len(networks) + 0.4)
    for panels, (network, sweep) in zip(
        figure.subplots(len(networks), 2, squeeze=False), networks, strict=True
    ):
        rules = tables["fairness"][tables["fairness"]["network"] == network]
        rules = rules[~rules["budget"].isin(["same doses", "same peak"])]
        lines = [(sweep, {"label": "constant budgets", "color": BLUE, "marker": ".", "linewidth": 0.8})]
        lines += [
            (rule, marks(name) | {"linestyle": ""}) for name, rule in rules.groupby("budget", sort=False)
        ]
        for axes, (measure, label) in zip(panels, _AXES.items(), strict=True):
            for table, style in lines:
                errors = error_bars(table, "final_infected"), error_bars(table, measure)
                axes.errorbar(
                    table[f"{measure}_mean"], table["final_infected_mean"], *errors, elinewidth=0.6, **style
                )
            axes.set(xlabel=label, ylabel="Final infected", title=literal(sweep["title"].iloc[0]))
            log_scale(axes, "y")
        plain_scale(panels[0], "x")
        log_scale(panels[1], "x")
        turn = sweep.loc[sweep["doses_mean"].idxmax(), "constant_budget"]
        for row in sweep.iloc[::2].itertuples():
            point = row.doses_mean, row.final_infected_mean
            # On the outside of the curve, which turns back where the doses peak.
            text, offset = f"{row.constant_budget:,}", (4, 3) if row.constant_budget < turn else (7, -5)
            panels[0].annotate(text, point, offset, textcoords="offset points", fontsize=6, color=BLUE)
        panels[0].margins(x=0.1)
    shared_legend(figure, columns=3)
    return figure
