"""Digests of a user's files and of settings, which name the folders of networks and runs."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from stochfire.control.user_code import user_digest
from stochfire.errors import InputError

_HASHED_BYTES = 2**25


@dataclass(frozen=True)
class Recipe:
    """What a job is to make. Not a dict, or Snakemake would track the paths in it. `key` tracks content."""

    key: str
    values: dict[str, Any]
    fingerprints: dict[str, str]
    """Of the user's files that `values` names."""


def joined(recipes: Sequence[Recipe]) -> Recipe:
    """One for several, since Snakemake would track a list of them. Its values are theirs, under `parts`."""
    fingerprints = {name: digest for recipe in recipes for name, digest in recipe.fingerprints.items()}
    parts = [recipe.values for recipe in recipes]
    return Recipe(key_of([recipe.key for recipe in recipes]), {"parts": parts}, fingerprints)


def key_of(values: Any) -> str:
    return hashlib.sha256(json.dumps(values, sort_keys=True, default=str).encode()).hexdigest()[:12]


def fingerprint(name: str) -> str:
    """Changes with a file, or with the code that `FILE.py:FUNCTION` names.

    Snakemake's inputs would not do: they cannot have braces, and a file replaced by an older one goes unseen.
    """
    file = Path(name)
    if not file.is_file():
        return user_digest(name)
    status = file.stat()
    if status.st_size > _HASHED_BYTES:
        return f"{status.st_size} bytes at {status.st_mtime_ns}"
    return hashlib.sha256(file.read_bytes()).hexdigest()


def check_unchanged(fingerprints: Mapping[str, str]) -> None:
    """For a job that has read these files, lest it store its result under the key of earlier content."""
    for name, expected in fingerprints.items():
        if fingerprint(name) != expected:
            raise InputError(f"{name} has changed since the workflow started: give the command again")
