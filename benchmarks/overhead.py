"""The whole paper on two cores, with no compiled kernels. Overhead is the share of the cores' time in which
no job was at work: starting interpreters, compiling and loading kernels, Snakemake itself, and waiting."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from stochfire.pipeline.logs import costs_in

SNAKEFILE = Path(__file__).absolute().parents[1] / "Snakefile"


def measure() -> Iterator[dict[str, Any]]:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "snakemake", "-s", str(SNAKEFILE), "-d", folder, "-c2"]
        environment = os.environ | {"STOCHFIRE_CACHE": f"{folder}/cache"}
        started = time.perf_counter()
        done = subprocess.run(command, env=environment, capture_output=True, text=True)
        seconds = time.perf_counter() - started
        if done.returncode:
            raise SystemExit(done.stderr)
        costs = _costs(Path(folder, "results"))
    yield {"Wall seconds": seconds, "Overhead, %": 100 * (1 - costs["Work, s"] / (2 * seconds))} | costs


def _costs(results: Path) -> dict[str, float]:
    jobs = list(filter(None, map(costs_in, results.rglob("*.log"))))
    if not jobs:
        raise SystemExit(f"there is no log of a finished job under {results}")
    return {
        "Jobs": len(jobs),
        "Work, s": sum(job["work_wall_seconds"] - job["compile_seconds"] for job in jobs),
        "Starting interpreters, s": sum(job["start_up_cpu_seconds"] for job in jobs),
        "Compiling and loading kernels, s": sum(job["compile_seconds"] for job in jobs),
        "Largest job, MB": max(job["peak_memory_mb"] for job in jobs),
    }
