"""Divide the samples among the workflow's jobs."""

import re
from pathlib import Path


def chunk_names(samples: int, size: int, folder: str | Path) -> list[str]:
    """Names `FIRST-LAST` that cover the samples, each within one block of `size`.

    A shorter chunk that is already in `folder` is used as it is, so that adding samples repeats no work.
    """
    found = (re.fullmatch(r"(\d+)-(\d+)", file.stem) for file in Path(folder).glob("*.parquet"))
    finished = [(int(match[1]), int(match[2])) for match in found if match]
    names, first = [], 0
    while first < samples:
        limit = min(samples, (first // size + 1) * size) - 1
        last = max((end for start, end in finished if start == first <= end <= limit), default=limit)
        names.append(f"{first}-{last}")
        first = last + 1
    return names


def samples_of(name: str) -> range:
    first, last = map(int, name.split("-"))
    return range(first, last + 1)
