"""Compare new runs with the published ones, and say what differs."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from stochfire.errors import InputError
from stochfire.networks.network import Network
from stochfire.pipeline.arms import batch_of
from stochfire.pipeline.published import (
    SUMMARY,
    Arm,
    Digests,
    Published,
    by_arm,
    digests_of,
    read_text_table,
    summary_digest,
)
from stochfire.runs.results import Results
from stochfire.runs.schema import ARM

_CSV_PRECISION = 1e-9  # summary.csv has ten significant digits


def verify(results: Results, constant_rule: str, published: Published) -> str:
    """Check a whole experiment. Returns a line that says so, or raises with every difference."""
    digests = digests_of(results)
    differences = [
        *_settings_differences(results, constant_rule, published),
        *_digest_differences(digests, published.digests),
        *summary_differences(results.summary, published.folder / SUMMARY),
    ]
    return _verdict(differences, results, published)


def verify_some(
    networks: Iterable[tuple[Network, Sequence[Mapping[str, Any]]]],
    samples: int,
    constant_rule: str,
    published: Published,
) -> str:
    """Like `verify`, from new runs of the first, middle and last sample of each network's arms."""
    chosen = sorted({0, samples // 2, samples - 1})
    # The constant budget follows from all the samples, so it has to be taken on trust.
    constants = {
        arm[0]: s["scenario"]["budget"] for arm, s in published.settings.items() if arm[2] == "constant"
    }
    steps, settings = [], []
    for network, arms in networks:
        for arm in arms:
            batch = batch_of(network, arm, chosen, constants.get(network.name, 0))
            steps += [batch.steps(range(sample, sample + 1)) for sample in chosen]
            settings.append(batch.record(range(samples)))
    results = Results(pa.concat_tables(steps).to_pandas(use_threads=False), settings)
    expected = {arm: {n: own[n] for n in chosen if n in own} for arm, own in published.digests.items()}
    differences = [
        *_settings_differences(results, constant_rule, published),
        *_digest_differences(digests_of(results), expected),
    ]
    if summary_digest(published.folder) != published.summary_sha256:
        differences.append(f"{SUMMARY} has been changed since it was published")
    return _verdict(differences, results, published)


def summary_differences(summary: pd.DataFrame, file: Path) -> Iterator[str]:
    """The cells of a summary.csv that are not what the runs give."""
    written = read_text_table(file)
    if missing := [name for name in summary if name not in written]:
        yield f"{file.name} lacks the columns {', '.join(missing)}"
        return
    rows, computed = (by_arm(table.to_dict("records")) for table in (written, summary))
    if rows.keys() != computed.keys() or len(rows) != len(written):
        yield f"{file.name} does not have one row for each network and budget rule that was run"
    for arm, row in computed.items():
        for name, value in row.items():
            if arm in rows and name not in ARM and not _agrees(rows[arm][name], value):
                yield f"{_name(arm)}: {file.name} has {name} = {rows[arm][name]}, and the runs give {value}"


def _agrees(text: str, value: Any) -> bool:
    try:
        return text == "" if pd.isna(value) else math.isclose(float(text), value, rel_tol=_CSV_PRECISION)
    except ValueError:
        return False


def _settings_differences(results: Results, constant_rule: str, published: Published) -> Iterator[str]:
    if constant_rule != published.constant_rule:
        yield f"constant_budget is {constant_rule}, and was published as {published.constant_rule}"
    settings = by_arm(results.settings)
    for arm in settings | published.settings:
        if arm not in settings or arm not in published.settings:
            yield f"{_name(arm)}: {'run, but not published' if arm in settings else 'published, but not run'}"
            continue
        new, old = (own[arm] | own[arm]["scenario"] for own in (settings, published.settings))
        for key in new | old:
            if key != "scenario" and new.get(key) != old.get(key):
                yield f"{_name(arm)}: {key} is {new.get(key)}, and was published as {old.get(key)}"


def _digest_differences(digests: Digests, published: Digests) -> Iterator[str]:
    for arm, new in digests.items():
        old = published.get(arm, {})
        for samples, fault in (
            ([n for n in new if n in old and new[n] != old[n]], "the rows differ in"),
            (new.keys() - old.keys(), "no digest is published for"),
            (old.keys() - new.keys(), "there are no new runs of"),
        ):
            if samples:
                yield f"{_name(arm)}: {fault} sample{'s' * (len(samples) > 1)} {_ranges(samples)}"


def _ranges(numbers: Iterable[int]) -> str:
    """Such as `0-3, 7`."""
    stretches = groupby(enumerate(sorted(numbers)), lambda pair: pair[1] - pair[0])
    runs = ([number for _, number in stretch] for _, stretch in stretches)
    return ", ".join(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs)


def _name(arm: Arm) -> str:
    return ", ".join(f"{key} {value}" for key, value in zip(ARM, arm, strict=True))


def _verdict(differences: list[str], results: Results, published: Published) -> str:
    if differences:
        lines = "".join(f"\n  {line}" for line in differences)
        versions = ", ".join(f"{name} {version}" for name, version in published.versions.items())
        raise InputError(
            f"the results differ from those in {published.folder}:{lines}\nThose used {versions}."
        )
    return f"Verified: {len(results.runs):,} runs, the settings and {SUMMARY} agree with {published.folder}."
