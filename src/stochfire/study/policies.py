"""One policy at constant budgets."""

from collections.abc import Mapping, Sequence

import pandas as pd
from matplotlib.figure import Figure

from stochfire.plotting.style import BLUE, GREY, SKY, literal, new_figure, plain_scale
from stochfire.study.labels import error_bars
from stochfire.study.trials import Trials


def run(trials: Trials, budgets: Sequence[int]) -> None:
    for budget in dict.fromkeys(budgets):
        trials.keep("policies", str(budget), budget=budget)


CAPTION = (
    "Final infected under each policy at a constant budget, with 95% intervals, and the change against CUT. "
    "The table also has the random policy."
)


def draw(tables: Mapping[str, pd.DataFrame]) -> Figure:
    cases = tables["policies"].query("policy != 'random'").groupby(["network", "constant_budget"], sort=False)
    rows = -(-len(cases) // 2)
    figure = new_figure(height=1.7 * rows)
    for position, ((_, budget), table) in enumerate(cases, 1):
        axes = figure.add_subplot(rows, 2, position)
        colours = [{"cut": GREY, "shield": BLUE}.get(policy, SKY) for policy in table["policy"]]
        errors = error_bars(table, "final_infected")
        bars = axes.barh(table["policy"], table["final_infected_mean"], 0.7, xerr=errors, color=colours)
        changes = [
            f"{change:+.0f}%".replace("-", "−") if change else "" for change in table["percent_vs_cut_mean"]
        ]
        axes.bar_label(bars, changes, padding=3)
        axes.set(xlabel="Final infected", title=literal(f"{table['title'].iloc[0]}, b = {budget:,}"))
        axes.margins(x=0.15)
        axes.invert_yaxis()
        plain_scale(axes, "x")
    return figure
