"""Run Snakemake behind one progress bar, with all that it says in a file."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

import psutil
from tqdm import tqdm

from stochfire._support.processes import die_with
from stochfire.pipeline.ending import ENDING, PLAN, STATUS
from stochfire.pipeline.logs import share_done

_LOG_LINES = 25


def run_aloud(command: Sequence[str], environment: Mapping[str, str]) -> int:
    with _started(command, environment) as process:
        return _shell_status(process.wait())


def run_quietly(command: Sequence[str], environment: Mapping[str, str], logs: Path, status: Path) -> int:
    """Returns the exit status. `status` is an empty folder, in which Snakemake leaves its plan and ending."""
    logs.mkdir(parents=True, exist_ok=True)
    log, environment = logs / "snakemake.log", {**environment, STATUS: str(status)}
    # A new file, lest a Snakemake that is still running lose its own.
    log.unlink(missing_ok=True)
    with (
        log.open("wb") as file,
        _started(command, environment, stdout=file, stderr=file) as process,
        _Bar(status / PLAN) as bar,
    ):
        while process.poll() is None:
            bar.draw()
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.5)
    code = _shell_status(process.returncode)
    if process.interrupted:
        print("Stopped. Finished jobs are kept, and the same command goes on from there.", file=sys.stderr)
        return 130
    if (status / ENDING).exists():
        ending = json.loads((status / ENDING).read_text(encoding="utf-8"))
        text, code = f"{ending['text']}\n{'Log:':9}{log}", ending["status"] or code
    else:
        # No job failed: Snakemake refused to start, was killed, or was asked for something else.
        lines = log.read_text(encoding="utf-8", errors="replace").splitlines()
        lines = [line for line in lines if not line.startswith("Using workflow specific profile")]
        lines = lines[-_LOG_LINES:] if (status / PLAN).exists() else lines
        killed = [f"Error: Snakemake was killed by signal {code - 128}"] if process.returncode < 0 else []
        text = "\n".join([*lines, *killed, *([f"{'Log:':9}{log}"] if (status / PLAN).exists() else [])])
    stream = sys.stderr if code else sys.stdout
    print(text.encode(stream.encoding, "backslashreplace").decode(stream.encoding), file=stream)
    return code


@contextmanager
def _started(command: Sequence[str], environment: Mapping[str, str], **streams: Any) -> Iterator[Any]:
    """The process never outlives this one, and stops with its jobs on Ctrl-C."""
    tied = partial(die_with, os.getpid()) if sys.platform == "linux" else None
    process: Any = subprocess.Popen(command, env=environment, preexec_fn=tied, **streams)
    process.interrupted = False

    def stop(*_: object) -> None:
        # A terminal sends its Ctrl-C to the jobs too, and `kill` does not. Snakemake would wait for them.
        with suppress(psutil.Error):
            for other in psutil.Process(process.pid).children(recursive=True):
                other.terminate()
        process.interrupted = True
        process.send_signal(signal.SIGINT)

    earlier = {number: signal.signal(number, stop) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        with process:
            yield process
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)


def _shell_status(status: int) -> int:
    return status if status >= 0 else 128 - status


class _Bar:
    """Each job counts by its expected length, and a long one says in its log how far it is."""

    def __init__(self, plan: Path) -> None:
        self._plan, self._terminal = plan, sys.stderr.isatty()
        self._waiting: dict[Path, float] = {}
        self._jobs = self._width = 0
        self._total = self._finished = 0.0
        self._started = self._drawn = time.monotonic()

    def __enter__(self) -> "_Bar":
        return self

    def __exit__(self, *_: object) -> None:
        if self._terminal:
            print(f"\r{'':{self._width}}\r", end="", file=sys.stderr, flush=True)

    def draw(self) -> None:
        now = time.monotonic()
        if not self._jobs and self._plan.exists():
            self._waiting = {Path(log): length for log, length in json.loads(self._plan.read_text()).items()}
            self._jobs, self._total, self._started = len(self._waiting), sum(self._waiting.values()), now
        # In a file the bar cannot be redrawn, so it is written seldom, a line at a time.
        if now - self._drawn < (self._jobs / 1000 if self._terminal else 30):
            return
        line = self._line(now - self._started) if self._jobs else "Finding out what has to be done"
        text = f"\r{line:{self._width}}" if self._terminal else f"{line}\n"
        print(text, end="", file=sys.stderr, flush=True)
        self._drawn, self._width = now, len(line)

    def _line(self, seconds: float) -> str:
        since, running = self._plan.stat().st_mtime, 0.0
        for log, length in list(self._waiting.items()):
            with suppress(OSError):
                # An older log is that of an earlier run.
                share = share_done(log) if log.stat().st_mtime >= since else 0.0
                if share == 1:
                    self._finished += self._waiting.pop(log)
                else:
                    running += share * length
        return tqdm.format_meter(
            min(self._total, self._finished + running),
            self._total,
            seconds,
            min(100, shutil.get_terminal_size().columns) - 1,
            f"{self._jobs - len(self._waiting)}/{self._jobs} jobs",
            ascii=True,
            bar_format="{percentage:3.0f}%|{bar}| {desc}, {elapsed} gone, {remaining} left",
        )
