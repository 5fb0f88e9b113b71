"""Variations of one scenario, all run on the same samples so that they can be paired."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from stochfire.networks.network import Network
from stochfire.runs.aggregate import runs_of
from stochfire.runs.batch import Batch
from stochfire.runs.constant_budget import b_global
from stochfire.runs.scenario import Scenario


def doses_and_peak(steps: pd.DataFrame) -> tuple[float, float]:
    """The doses of an average run, and of its busiest step."""
    doses, peak = runs_of(steps)[["doses", "peak_doses"]].mean()
    return doses, peak


@dataclass
class Trials:
    """One run per sample. Collects a row per run of each variation that is kept."""

    network: Network
    scenario: dict[str, Any]
    initial: int
    samples: int
    rehearsals: int | None = None
    """The number of other samples, if not as many."""
    settings: list[dict[str, Any]] = field(default_factory=list)
    _runs: list[pd.DataFrame] = field(default_factory=list)

    def rehearse(self, **changes: Any) -> pd.DataFrame:
        """A variation's steps on other samples, for choices that must not be fitted to the reported ones."""
        first = max(self.samples, count := self.rehearsals or self.samples)
        return self._batch(None, **changes).steps(range(first, first + count)).to_pandas()

    def keep(self, group: str, name: str, **changes: Any) -> pd.DataFrame:
        """Run a variation, record it as the budget rule `name` in `group`, and return its steps."""
        batch, samples = self._batch(name, **changes), range(self.samples)
        steps, constant = batch.steps(samples).to_pandas(), batch.scenario.budget
        runs = runs_of(steps).assign(
            group=group,
            constant_budget=constant if isinstance(constant, int) else None,
            stockpile=batch.scenario.stockpile,
        )
        self._runs.append(runs.astype({"constant_budget": "Int64", "stockpile": "Int64"}))
        self.settings.append(batch.record(samples) | {"group": group})
        return steps

    def keep_paper_rules(self, group: str, **changes: Any) -> int:
        """mgr, EGR and the constant budget that they imply. Returns that budget."""
        mgr, egr = (self.keep(group, rule, budget=rule, **changes) for rule in ("mgr", "egr"))
        constant = b_global(pd.concat([mgr, egr]))
        self.keep(group, "constant", budget=constant, **changes)
        return constant

    @property
    def runs(self) -> pd.DataFrame:
        return pd.concat(self._runs, ignore_index=True)

    def _batch(self, name: str | None, initial: int | None = None, **changes: Any) -> Batch:
        scenario = Scenario.checked(self.scenario | changes)
        return Batch(self.network, scenario, initial or self.initial, budget_name=name)
