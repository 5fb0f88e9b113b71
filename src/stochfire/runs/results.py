"""The tables of an experiment, in memory and on disk."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import pandas as pd
import pyarrow as pa

from stochfire._support.parquet import read_parquet, write_parquet
from stochfire.runs.aggregate import compare_budgets, curves_of, runs_of, summarise
from stochfire.runs.schema import ARM, RUNS, STEPS

TABLES = ("steps", "runs", "summary", "differences", "curves")


@dataclass(frozen=True, eq=False, repr=False)
class Results:
    """What a simulation gave. docs/reference/outputs.md describes the columns."""

    steps: pd.DataFrame
    """A row per step of each run, and one for its final state."""
    settings: list[dict[str, Any]]
    """How the runs of each network, policy and budget rule were made."""

    def __repr__(self) -> str:
        return f"Results({len(self.runs):,} runs: see .{', .'.join(TABLES)})"

    @cached_property
    def runs(self) -> pd.DataFrame:
        """A row per run."""
        return runs_of(self.steps)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """Means, standard deviations and 95% intervals."""
        summary = summarise(self.runs)
        made = {tuple(arm[key] for key in ARM): arm["scenario"]["budget"] for arm in self.settings}
        budgets = [made[arm] for arm in summary[ARM].itertuples(index=False, name=None)]
        constants = [budget if isinstance(budget, int) else None for budget in budgets]
        summary.insert(len(ARM), "constant_budget", pd.array(constants, "Int64"))
        return summary

    @cached_property
    def differences(self) -> pd.DataFrame:
        """Paired differences between the budget rules, if there are several."""
        return compare_budgets(self.runs)

    @cached_property
    def curves(self) -> pd.DataFrame:
        """Infected nodes and doses against time."""
        return curves_of(self.steps)

    def save(self, folder: str | Path) -> None:
        """Write each table to `folder` as Parquet, with the settings."""
        for name in TABLES:
            schema = {"steps": STEPS, "runs": RUNS}.get(name)
            table = pa.Table.from_pandas(getattr(self, name), schema, preserve_index=False, nthreads=1)
            write_parquet(table, Path(folder) / f"{name}.parquet", {"settings": self.settings})

    @classmethod
    def load(cls, folder: str | Path) -> Self:
        """Read what `save`, `stochfire simulate --out` or the workflow wrote."""
        return cls.gather([Path(folder) / "steps.parquet"])

    @classmethod
    def gather(cls, step_files: Iterable[str | Path]) -> Self:
        """Join files of steps, such as the workflow's chunks."""
        tables = []
        settings: dict[tuple[str, ...], dict[str, Any]] = {}
        for table, metadata in map(read_parquet, step_files):
            tables.append(table)
            for arm in metadata["settings"]:
                known = settings.setdefault(tuple(arm[key] for key in ARM), arm | {"samples": 0})
                known["samples"] += arm["samples"]
        return cls(pa.concat_tables(tables).to_pandas(use_threads=False), list(settings.values()))
