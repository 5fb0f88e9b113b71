"""What every job of the workflow does around its work."""

import gc
import re
import sys
import time
import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any

from stochfire.errors import InputError

_ERROR = "Error: "
_COSTS = (
    "start_up_cpu_seconds",
    "work_cpu_seconds",
    "work_wall_seconds",
    "compile_seconds",
    "peak_memory_mb",
)


@contextmanager
def logged(path: str | Path) -> Iterator[Callable[[str], None]]:
    """Log a job's failure and its cost. Yields a function that writes to the log and the terminal.

    A user's mistake ends the job with one message and no traceback.
    """
    with Path(path).open("w", encoding="utf-8", errors="backslashreplace") as log:

        def say(message: str) -> None:
            for stream in (log, sys.stderr):
                print(message, file=stream, flush=True)

        # Imports leave many lasting objects. Sparing the collector them, now and at exit, saves 0.3 s a job.
        gc.freeze()
        started, processor = time.perf_counter(), time.process_time()
        try:
            yield say
        except (InputError, OSError) as error:
            say(f"{_ERROR}{error}")
            raise SystemExit(2) from None
        except Exception:
            traceback.print_exc(file=log)
            raise
        work = time.process_time() - processor, time.perf_counter() - started
        # Looked up, not imported: most jobs have no use for Numba.
        jit = sys.modules.get("stochfire._support.jit")
        costs = processor, *work, jit.compile_seconds() if jit else 0.0, peak_memory_mb()
        for name, value in zip(_COSTS, costs, strict=True):
            print(f"{name} {value:.2f}", file=log)
        gc.freeze()


def job(snakemake: Any) -> AbstractContextManager[Callable[[str], None]]:
    return logged(snakemake.log[0])


def costs_in(log: Path) -> dict[str, float]:
    """What the end of a log says that its job cost. Empty if the job did not finish."""
    pairs = (line.partition(" ") for line in _read(log).splitlines()[-len(_COSTS) :])
    return {name: float(value) for name, _, value in pairs if name in _COSTS}


def errors_in(logs: Iterable[Path]) -> list[str]:
    """The messages with which these logs' jobs gave up, each once."""
    found = (re.search(f"^{_ERROR}.*", _read(log), re.MULTILINE | re.DOTALL) for log in sorted(logs))
    return list(dict.fromkeys(match[0].rstrip() for match in found if match))


def _read(file: Path) -> str:
    return file.read_text(encoding="utf-8", errors="replace") if file.is_file() else ""


def peak_memory_mb() -> float:
    """The most memory that this process has held."""
    # On Linux, getrusage would count what Snakemake held when it started this process.
    if found := re.search(r"VmHWM:\s*(\d+) kB", _read(Path("/proc/self/status"))):
        return int(found[1]) / 2**10
    if sys.platform == "win32":
        return float("nan")
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
