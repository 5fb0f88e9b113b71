"""Infected nodes and doses against time, for each network and budget rule."""

from collections.abc import Mapping
from itertools import cycle
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from stochfire.plotting.results import rule_label
from stochfire.plotting.style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    RED,
    SKY,
    literal,
    new_figure,
    plain_scale,
    styled,
)

# mgr and EGR nearly coincide, so EGR is dashed over a wider line.
_LINES: dict[str, dict[str, Any]] = {
    "mgr": {"color": GREEN, "linewidth": 2.2},
    "egr": {"color": RED, "dashes": (3, 2), "zorder": 3},
    "constant": {"color": BLUE},
}
_PANELS = {"infected": "Infected nodes", "doses": "Doses given"}


@styled
def draw(curves: pd.DataFrame, summary: pd.DataFrame, titles: Mapping[str, str]) -> Figure:
    """A row of two panels for each network in `titles`."""
    figure = new_figure(height=2.45 * len(titles))
    rows = figure.subplots(len(titles), 2, squeeze=False)
    letters = cycle("abcdefghijklmnopqrstuvwxyz")
    for panels, (network, title) in zip(rows, titles.items(), strict=True):
        own, arms = curves[curves["network"] == network], summary[summary["network"] == network]
        last_step = own.loc[own["running"] > 0.01, "step"].to_numpy().max(initial=0) + 1
        for axes, (measure, label) in zip(panels, _PANELS.items(), strict=True):
            spare = cycle([BLUE, ORANGE, PURPLE, SKY, GREY][int("constant" in set(arms["budget"])) :])
            for arm in arms.itertuples():
                curve = (
                    own[own["budget"] == arm.budget].set_index("step").reindex(range(last_step + 1)).ffill()
                )
                mean, sd = curve[f"{measure}_mean"], curve[f"{measure}_sd"]
                line = _LINES.get(arm.budget) or {"color": next(spare)}
                axes.plot(mean, **line)
                band = (mean - sd).clip(lower=0), mean + sd
                axes.fill_between(curve.index, *band, color=line["color"], alpha=0.16, linewidth=0)
            axes.set(xlabel="Step", ylabel=label, xlim=(0, last_step), ylim=(0, max(1, axes.get_ylim()[1])))
            axes.set_title(f"({next(letters)}) {literal(title)}")
            plain_scale(axes, "x")
            plain_scale(axes, "y")
        labels = [
            literal(f"{rule_label(arm.budget, arm.constant_budget)}: {arm.doses_mean:,.0f} doses")
            for arm in arms.itertuples()
        ]
        panels[0].legend(panels[0].lines, labels, loc="lower right")
    return figure
