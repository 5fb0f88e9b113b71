"""The small record that is published beside the results, from which a later run can be checked."""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from stochfire._support.files import write_text
from stochfire.errors import InputError
from stochfire.runs.results import Results
from stochfire.runs.schema import ARM, RUNS, STEPS

FORMAT_VERSION = 1
DIGESTS, SETTINGS, SUMMARY = "digests.csv", "settings.json", "summary.csv"

Arm = tuple[str, ...]
"""A network, a policy and a budget rule."""
Digests = dict[Arm, dict[int, str]]


def digests_of(results: Results) -> Digests:
    """For each sample, a digest of the rows of its runs and of their steps."""
    hashes: dict[Arm, dict[int, Any]] = {}
    for table, schema in ((results.runs, RUNS), (results.steps, STEPS)):
        numbers = table[[name for name in schema.names if name not in ARM]].to_numpy("<i8")
        for (*arm, sample), rows in table.groupby([*ARM, "sample"], sort=False).indices.items():
            digest = hashes.setdefault(tuple(arm), {}).setdefault(int(sample), hashlib.sha256())
            digest.update(np.ascontiguousarray(numbers[rows]).data)
    return {arm: {n: own[n].hexdigest()[:16] for n in sorted(own)} for arm, own in hashes.items()}


def by_arm(settings: list[dict[str, Any]]) -> dict[Arm, dict[str, Any]]:
    return {tuple(record[key] for key in ARM): record for record in settings}


def summary_digest(folder: Path) -> str:
    # Read as text, so that a checkout which changes line ends changes nothing.
    return hashlib.sha256((folder / SUMMARY).read_text(encoding="utf-8").encode()).hexdigest()


def read_text_table(path: Path) -> pd.DataFrame:
    """A CSV file's cells as they are written: a network may be called NA or 007."""
    return pd.read_csv(path, dtype=str, keep_default_na=False)


@dataclass(frozen=True)
class Published:
    """What `digests.csv` and `settings.json` in `folder` hold."""

    folder: Path
    digests: Digests
    settings: dict[Arm, dict[str, Any]]
    constant_rule: str
    summary_sha256: str
    versions: dict[str, str]

    def save(self) -> None:
        rows = [(*arm, *row) for arm in self.settings for row in self.digests[arm].items()]
        table = pd.DataFrame(rows, columns=[*ARM, "sample", "digest"])
        write_text(self.folder / DIGESTS, table.to_csv(index=False, lineterminator="\n"))
        record = {
            "format_version": FORMAT_VERSION,
            "settings": list(self.settings.values()),
            "constant_budget": self.constant_rule,
            "summary_sha256": self.summary_sha256,
            "versions": self.versions,
        }
        write_text(self.folder / SETTINGS, json.dumps(record, indent=2) + "\n")

    @classmethod
    def load(cls, folder: Path) -> Self:
        try:
            record = json.loads((folder / SETTINGS).read_text(encoding="utf-8"))
            if record["format_version"] > FORMAT_VERSION:
                raise ValueError(f"format version {record['format_version']} needs a newer stochfire")
            digests: Digests = {}
            table = read_text_table(folder / DIGESTS)[[*ARM, "sample", "digest"]]
            for *arm, sample, digest in table.itertuples(index=False):
                digests.setdefault(tuple(arm), {})[int(sample)] = digest
            rest = (record[key] for key in ("constant_budget", "summary_sha256", "versions"))
            return cls(folder, digests, by_arm(record["settings"]), *rest)
        except (KeyError, TypeError, ValueError) as error:
            raise InputError(f"cannot read {SETTINGS} and {DIGESTS} in {folder}: {error!r}") from error
