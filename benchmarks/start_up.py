"""The CPU time that the paper's jobs spend starting, importing and loading kernels.

A job's log counts only the imports before its work begins. This also counts those inside functions, and
runs on an earlier release too: python benchmarks/start_up.py [CHECKOUT] [CHUNKS AN ARM]
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

_SITECUSTOMIZE = """
import atexit, importlib._bootstrap as bootstrap, os, sys, time

def timed(function, kind):
    def run(*arguments, **options):
        global depth
        depth, started = depth + 1, time.process_time()
        try:
            return function(*arguments, **options)
        finally:
            depth -= 1
            seconds[kind] += 0 if depth else time.process_time() - started
            numba = sys.modules.get("numba.core.dispatcher")
            if hasattr(numba, "Dispatcher") and not hasattr(numba, "timed"):
                numba.timed = numba.Dispatcher.compile = timed(numba.Dispatcher.compile, 1)
    return run

if any(".snakemake/scripts" in argument for argument in sys.orig_argv):
    seconds, depth = [time.process_time(), 0.0], 0
    bootstrap._find_and_load = timed(bootstrap._find_and_load, 0)
    atexit.register(lambda: print(*seconds, file=open(os.environ["START_UP"], "a"), flush=True))
"""


def main(checkout: Path, chunks: int) -> None:
    """With tiny chunks. Kernels that are not cached yet would be counted, so run it twice."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "sitecustomize.py").write_text(_SITECUSTOMIZE)
        own = {"PYTHONPATH": f"{folder}{os.pathsep}{checkout / 'src'}", "START_UP": f"{folder}/seconds"}
        command = [sys.executable, "-m", "snakemake", "-d", folder, "-c2", "--config", "runs=1"]
        command += [f"samples={2 * chunks}", "samples_per_job=2"]
        done = subprocess.run(command, cwd=checkout, env=os.environ | own, capture_output=True, text=True)
        if done.returncode:
            raise SystemExit(done.stderr)
        jobs = [list(map(float, line.split())) for line in Path(own["START_UP"]).read_text().splitlines()]
    imports, kernels = map(sum, zip(*jobs, strict=True))
    print(f"{len(jobs)} jobs: {imports:.1f} s starting and importing, {kernels:.1f} s loading kernels")


if __name__ == "__main__":
    main(
        Path(sys.argv[1] if sys.argv[1:] else Path(__file__).parents[1]).absolute(),
        int(sys.argv[2]) if sys.argv[2:] else 1,
    )
