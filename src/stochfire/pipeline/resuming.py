"""Let the same command finish what a failed or killed Snakemake began. tests/pipeline/test_launch.py
shows that Snakemake needs each of these."""

import atexit
import os
import shutil
import socket
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import psutil
import snakemake.api  # noqa: F401 (older versions import in a circle unless this comes first)
from snakemake.dag import DAG


def resume_safely(is_ours: Callable[[Any], bool]) -> None:
    """Act once Snakemake has found the jobs, and before it chooses among them and locks the folder."""
    check = DAG.check_incomplete

    async def check_incomplete(dag: Any) -> None:
        await check(dag)
        if dag.workflow.is_main_process:
            force_unfinished(dag, is_ours)
            # A cluster's jobs outlive the Snakemake that queued them, so there the lock has a purpose.
            if dag.workflow.executor_plugin and dag.workflow.local_exec and not dag.workflow.dryrun:
                lift_dead_lock()

    DAG.check_incomplete = check_incomplete


def force_unfinished(dag: Any, is_ours: Callable[[Any], bool]) -> None:
    """Run every job that lacks an output, or Snakemake's record of how that was made.

    Snakemake removes a job's outputs as it starts, and records its params and inputs even if it fails. It
    then takes the job for done as long as the older results of later jobs exist. Nor does it compare the
    params of a job of which it has no record.
    """
    for job in dag.jobs:
        if is_ours(job.rule) and not (
            all(map(os.path.exists, job.output)) and dag.workflow.persistence.has_metadata(job)
        ):
            dag.forcefiles.update(job.output)


@cache
def lift_dead_lock() -> None:
    """Unlock the working folder if each Snakemake that used it ran on this host and is dead."""
    host, users = socket.gethostname(), Path(".snakemake/stochfire-users").absolute()
    users.mkdir(parents=True, exist_ok=True)
    own = users / f"{host}-{os.getpid()}"
    # In a container that was started again, a dead process may have had our id.
    inherited = own.exists()
    own.touch()
    atexit.register(own.unlink, missing_ok=True)
    others = [file for file in users.iterdir() if file != own]
    if (others or inherited) and all(_is_dead(file.name, host) for file in others):
        shutil.rmtree(users.parent / "locks", ignore_errors=True)
        (users.parent / "locks").mkdir(exist_ok=True)
        for file in others:
            file.unlink(missing_ok=True)


def _is_dead(user: str, host: str) -> bool:
    its_host, _, pid = user.rpartition("-")
    try:
        return its_host == host and psutil.Process(int(pid)).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
    except (psutil.Error, ValueError):
        return False
