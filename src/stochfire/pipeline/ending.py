"""What Snakemake says last: where the results are, or why there are none."""

import atexit
import json
import logging
import os
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from stochfire._support.files import write_text
from stochfire._support.text import printable_lines
from stochfire.pipeline.job import NOTICE
from stochfire.pipeline.logs import failure_in, notices_in, said_in
from stochfire.pipeline.readable import as_text

STATUS = "STOCHFIRE_STATUS"
"""Names a folder through which `stochfire reproduce` learns the plan and the ending."""
PLAN, ENDING = "plan.json", "ending.json"
_MOST_ROWS = 30


def announce(dag: Any) -> None:
    """List the log and the expected length of each job that is to run."""
    if folder := os.environ.get(STATUS):
        jobs = [job for job in dag.needrun_jobs() if job.log and not job.is_shell]
        plan = {str(Path(job.log[0]).absolute()): job.resources.get("expected_seconds", 1) for job in jobs}
        write_text(Path(folder, PLAN), json.dumps(plan))


def succeed(dag: Any, notices: Iterable[str]) -> None:
    targets = sorted(dag.targetjobs, key=lambda job: job.rule.name)
    lines = [f"{NOTICE}{notice}" for notice in dict.fromkeys(notices)]
    lines += notices_in(Path(log) for job in dag.jobs for log in job.log)
    for job in targets:
        if job.output:
            lines += (f"Ready: {Path(file).absolute()}" for file in job.output)
        elif job.log:
            lines += said_in(Path(job.log[0]))
        else:
            lines += _delivered(list(map(Path, job.input)))
    _end(lines, 0)


def fail(jobs: Iterable[Any]) -> None:
    causes = dict(failure_in(Path(job.log[0]), job.rule.name) for job in jobs if job.log)
    if causes:
        _end(list(causes), 2 if all(causes.values()) else 1)


def when_nothing_to_do(act: Callable[[], object]) -> None:
    """Snakemake calls neither `onsuccess` nor `onerror` then."""

    def watch(record: logging.LogRecord) -> bool:
        if str(record.msg).startswith("Nothing to be done"):
            act()
        return True

    from snakemake.logging import logger

    logger.addFilter(watch)


def _delivered(files: list[Path]) -> list[str]:
    lines = []
    for figures in dict.fromkeys(file.parent for file in files if file.parent.name == "figures"):
        folder = figures.parent
        if (table := folder / "tables/summary.md") in files:
            lines += ["", *as_text(table, _MOST_ROWS)]
        places = {"Figures": figures, "Tables": folder / "tables"}
        optional = {"Summary": folder / "summary.csv", "Report": folder / "report.html"}
        places |= {name: file for name, file in optional.items() if file in files}
        lines += ["", *(f"{name + ':':9}{place.absolute()}" for name, place in places.items())]
    return lines


def _end(lines: list[str], status: int) -> None:
    text = printable_lines("\n".join(lines).strip("\n"))
    if folder := os.environ.get(STATUS):
        write_text(Path(folder, ENDING), json.dumps({"text": text, "status": status}))
    # After Snakemake's own last lines.
    atexit.register(print, f"\n{text}", file=sys.stderr)
