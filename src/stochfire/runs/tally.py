"""The tables that follow from steps, which may arrive piece by piece."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

import pandas as pd

from stochfire.runs.aggregate import Curve, Totals, named, runs_of, statistics
from stochfire.runs.arms import Record, arms_of, neighbours, values_of, varying
from stochfire.runs.schema import ARM

Piece = tuple[int, pd.DataFrame]
"""An arm's position in the settings, and the steps of some of its samples, without the arm's columns."""


class Tally:
    """Reads the pieces once, and keeps eight numbers a run and a few sums a step."""

    def __init__(self, settings: Sequence[Record], pieces: Iterable[Piece]) -> None:
        self._settings, self._arms = settings, arms_of(settings)
        self._names = self._arms[[*ARM, *varying(self._arms)]]
        self._curves: dict[int, Curve] = defaultdict(Curve)
        runs = defaultdict(list)
        for arm, steps in pieces:
            runs[arm].append(runs_of(steps))
            self._curves[arm].add(steps)
        self._runs = {arm: pd.concat(runs.pop(arm), ignore_index=True) for arm in sorted(runs)}

    def runs(self) -> Iterator[Piece]:
        """Each arm's runs."""
        return iter(self._runs.items())

    @cached_property
    def summary(self) -> pd.DataFrame:
        figures = pd.DataFrame(map(statistics, self._runs.values()))
        return pd.concat([self._arms.take(list(self._runs)).reset_index(drop=True), figures], axis=1)

    @cached_property
    def curves(self) -> pd.DataFrame:
        curves = [named(self._names.take([arm]), self._curves[arm].table()) for arm in self._runs]
        return pd.concat(curves, ignore_index=True)

    @cached_property
    def differences(self) -> pd.DataFrame:
        totals = {arm: Totals(runs) for arm, runs in self._runs.items()}
        values, names, rows = list(map(values_of, self._settings)), list(self._names), []
        for first, second, setting in neighbours(self._settings):
            if first not in totals or second not in totals:
                continue
            one, other = values[first], values[second]
            shared = [
                None if name == setting else other[name] if one[name] is None else one[name] for name in names
            ]
            compared = ["none" if own[setting] is None else str(own[setting]) for own in (one, other)]
            rows += [(*shared, setting, *compared, *row) for row in totals[first].minus(totals[second])]
        text = self._names["network"].dtype
        types = {
            **self._names.dtypes,
            **dict.fromkeys(["setting", "first", "second", "measure"], text),
            **dict.fromkeys(["mean", "low", "high"], float),
        }
        return pd.DataFrame(rows, columns=list(types), dtype=object).astype(types)
