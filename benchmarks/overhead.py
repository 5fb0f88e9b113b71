"""The whole paper from nothing, with no compiled kernels. Overhead is the share of the cores' time in which
no job was at work: starting interpreters, compiling and loading kernels, Snakemake itself, and waiting."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from stochfire.pipeline.job import costs_in

SNAKEFILE = Path(__file__).absolute().parents[1] / "Snakefile"


def measure() -> Iterator[dict[str, Any]]:
    one_core = None
    for cores in (1, 2):
        seconds, jobs = _paper(cores)
        one_core = one_core or seconds
        work = sum(job["work_wall_seconds"] - job["compile_seconds"] for job in jobs)
        yield {
            "Cores": cores,
            "Jobs": len(jobs),
            "Seconds": seconds,
            "Speed-up": one_core / seconds,
            "Overhead, %": 100 * (1 - work / (cores * seconds)),
            "Start-up, s": sum(job["start_up_cpu_seconds"] for job in jobs),
            "Compiling, s": sum(job["compile_seconds"] for job in jobs),
            "Largest job, MB": max(job["peak_memory_mb"] for job in jobs),
        }


def _paper(cores: int) -> tuple[float, list[dict[str, float]]]:
    """The wall time, and the costs in each job's log."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "snakemake", "-s", str(SNAKEFILE), "-d", folder, f"-c{cores}"]
        environment = os.environ | {"STOCHFIRE_CACHE": f"{folder}/cache"}
        started = time.perf_counter()
        done = subprocess.run(command, env=environment, capture_output=True, text=True)
        seconds = time.perf_counter() - started
        if done.returncode:
            raise SystemExit(done.stderr)
        return seconds, [costs_in(log) for log in Path(folder, "results", "logs").rglob("*.log")]
