"""Divide the samples among the workflow's jobs."""

import re
from pathlib import Path

_USUAL_SIZE = 100
_MOST_CHUNKS = 1_000
_MOST_RUNS = 100_000
_CLUSTER_SIZE = 50


def chunk_size(samples: int, runs: int, arms: int, cores: int | None) -> int:
    """Few jobs, as each has to start an interpreter, but one for every core. `cores` is None on a cluster."""
    filling = -(-samples // -(-cores // arms)) if cores else _CLUSTER_SIZE
    return max(1, min(filling, max(_USUAL_SIZE, samples * arms // _MOST_CHUNKS), _MOST_RUNS // runs))


def chunk_names(samples: int, size: int, folder: str | Path) -> list[str]:
    """Names `FIRST-LAST` that cover the samples.

    Chunks that are already in `folder` are used as they are. Each new one lies within a block of `size`.
    """
    found = (re.fullmatch(r"(\d+)-(\d+)", file.stem) for file in Path(folder).glob("*.parquet"))
    spans = sorted((int(match[1]), int(match[2])) for match in found if match)
    longest = {first: last for first, last in spans if first <= last < samples}
    names, first = [], 0
    while first < samples:
        last = longest.get(first)
        if last is None:
            block = range(first + 1, min(samples, (first // size + 1) * size))
            last = next((start for start in block if start in longest), block.stop) - 1
        names.append(f"{first}-{last}")
        first = last + 1
    return names


def samples_of(name: str) -> range:
    first, last = map(int, name.split("-"))
    return range(first, last + 1)
