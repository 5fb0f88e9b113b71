"""The floor of each initial set, by which the questions measure their runs."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from stochfire.exact.floor.curves import curve_of, floor_at
from stochfire.model.outbreak import initial_set
from stochfire.study.trials import Trials

_DRAWN_POINTS = 300


def run(trials: Trials, _: object = None) -> pd.DataFrame:
    """A row for each corner of each sample's floor."""
    network, seed = trials.network, trials.scenario.get("seed", 0)
    return pd.concat(
        curve_of(network, initial_set(network, trials.initial, seed, sample)).assign(
            network=network.name, sample=sample
        )
        for sample in range(trials.samples)
    )


def with_floor(runs: pd.DataFrame, corners: pd.DataFrame) -> pd.DataFrame:
    """Add each run's `floor`: at its stockpile, or without one at the doses that it gave."""
    curves = dict(list(corners.groupby(["network", "sample"])))
    floors = runs["stockpile"].fillna(runs["doses"]).astype(float)
    for key, rows in runs.groupby(["network", "sample"]).groups.items():
        floors[rows] = floor_at(curves[key], floors[rows])
    return runs.assign(floor=floors)


def curves_to_draw(
    runs: pd.DataFrame, corners: pd.DataFrame, average: Callable[[Sequence[pd.DataFrame]], pd.DataFrame]
) -> pd.DataFrame:
    """Each network's floor, averaged over the samples of these runs, at evenly spaced doses."""
    tables = []
    for network, own in runs.groupby("network", sort=False):
        kept = corners[(corners["network"] == network) & corners["sample"].isin(own["sample"])]
        curve = average([one[["doses", "infected"]] for _, one in kept.groupby("sample")])
        doses = np.linspace(0, curve["doses"].max(), _DRAWN_POINTS)
        tables.append(pd.DataFrame({"network": network, "doses": doses, "infected": floor_at(curve, doses)}))
    return pd.concat(tables, ignore_index=True)
