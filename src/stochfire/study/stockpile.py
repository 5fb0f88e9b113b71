"""Final size against the cap on total doses."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure

from stochfire.plotting.style import literal, log_scale, new_figure, plain_scale, shared_legend
from stochfire.study.labels import error_bars, marks

CAPTION = "Final infected, on a logarithmic scale, when all rules have one stockpile. Bars are 95% intervals."


def draw(tables: Mapping[str, pd.DataFrame]) -> Figure:
    networks = tables["stockpile"].groupby("network", sort=False)
    figure = new_figure(height=2.9)
    for axes, (_, table) in zip(figure.subplots(1, len(networks), squeeze=False)[0], networks, strict=True):
        for name, rule in table.groupby("budget", sort=False):
            errors = error_bars(rule, "final_infected")
            axes.errorbar(
                rule["stockpile"], rule["final_infected_mean"], errors, linewidth=0.9, **marks(name)
            )
        axes.set(xlabel="Stockpile of doses", ylabel="Final infected", title=literal(table["title"].iloc[0]))
        plain_scale(axes, "x")
        log_scale(axes, "y")
    shared_legend(figure, columns=5)
    return figure
