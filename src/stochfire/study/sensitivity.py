"""Does the paper's claim survive other settings and readings, changed one at a time?"""

from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from stochfire.plotting.style import literal, log_scale, new_figure, shared_legend
from stochfire.study.estimates import excess, mean, split
from stochfire.study.labels import dose_scale, error_bars, marks
from stochfire.study.trials import Trials

DEFAULT = "default"


def run(trials: Trials, factor: str) -> pd.DataFrame:
    if factor == "readings":
        trials.keep_paper_rules(DEFAULT)
    defaults = trials.scenario | {"initial": trials.initial}
    for name, changes in dict(_variations(trials, factor)).items():
        if any(defaults[key] != value for key, value in changes.items()):
            trials.keep_paper_rules(name, **changes)
    return trials.runs


def _variations(trials: Trials, factor: str) -> Iterator[tuple[str, dict[str, Any]]]:
    if factor == "readings":
        for intercept, stop_rate in product(("printed", "anchored"), ("printed", "p")):
            yield (
                f"intercept {intercept}, stop rate {stop_rate}",
                {"intercept": intercept, "stop_rate": stop_rate},
            )
        yield from ((f"slope {slope}", {"slope": slope}) for slope in ("clamped", "printed"))
        return
    p, initial = trials.scenario["p"], trials.initial
    values: dict[str, list[Any]] = {
        "trajectories": [1, 8, 32, 128],
        "depth": [1, 2, 3, 5],
        "p": [min(1.0, round(p * factor, 12)) for factor in (0.4, 2, 4)],
        "initial": [min(trials.network.nodes, max(1, round(initial * factor))) for factor in (0.05, 0.25, 2)],
    }
    for value in values[factor]:
        yield f"{factor} = {value:,}", {factor: value}


TABLES = {"sensitivity": "The paper's rules with one setting changed at a time."}


def tabulate(runs: pd.DataFrame, _: pd.DataFrame) -> dict[str, pd.DataFrame]:
    rows = []
    for network, own in split(runs, "network").items():
        variations = {name: split(group, "budget") for name, group in split(own, "group").items()}
        for name, rules in variations.items():
            egr, constant = rules["egr"], rules["constant"]
            rows.append(
                {"network": network, "variation": name}
                | mean("egr_infected", egr, "final_infected")
                | excess("minus_default", egr, variations[DEFAULT]["egr"])
                | mean("egr_doses", egr, "doses")
                | excess("mgr_minus_egr", rules["mgr"], egr)
                | {"b_global": int(constant["constant_budget"].iloc[0])}
                | mean("constant_infected", constant, "final_infected")
                | excess("constant_minus_egr", constant, egr)
                | mean("constant_doses", constant, "doses")
            )
    return {"sensitivity": pd.DataFrame(rows)}


CAPTION = (
    "EGR and the constant budget that follows from it, with one setting changed at a time. Dotted lines mark "
    "the default. Sizes are on a logarithmic scale. Bars are 95% intervals."
)
_UNCHANGED = "intercept printed, |, stop rate printed"
_AXES = {"infected": "Final infected", "doses": "Doses given"}


def draw(tables: Mapping[str, pd.DataFrame]) -> Figure:
    networks = tables["sensitivity"].groupby("network", sort=False)
    figure = new_figure(height=3.1 * len(networks) + 0.2)
    rows = figure.subplots(len(networks), 2, squeeze=False, sharey="row")
    for panels, (_, table) in zip(rows, networks, strict=True):
        places = range(len(table))
        for axes, (measure, label) in zip(panels, _AXES.items(), strict=True):
            for rule in ("constant", "egr"):
                means, style = table[f"{rule}_{measure}_mean"], marks(rule)
                axes.errorbar(
                    means, places, xerr=error_bars(table, f"{rule}_{measure}"), linestyle="", **style
                )
                axes.axvline(means.iloc[0], color=style["color"], linewidth=0.6, linestyle=":")
            axes.set(xlabel=label, title=literal(table["title"].iloc[0]))
            axes.grid(axis="y", color="0.92")
        sizes = table[["egr_infected_mean", "constant_infected_mean"]].to_numpy()
        panels[0].set(xscale="log", xlim=(0.65 * sizes.min(), 1.3 * sizes.max()))
        log_scale(panels[0], "x")
        panels[1].set_xlim(left=0)
        dose_scale(panels[1])
        panels[0].set_yticks(places, table["variation"].str.replace(_UNCHANGED, "", regex=True))
        panels[0].invert_yaxis()
    shared_legend(figure, columns=2)
    return figure
