"""Run one experiment through Slurm and locally, and compare them. run.sh provides the cluster."""

import json
import random
import re
import shlex
import subprocess
import sys
from pathlib import Path

from stochfire._support.parquet import read_frame

ROOT = Path(__file__).parents[2]
QUICK_POLLING = ["--slurm-init-seconds-before-status-checks", "3", "--seconds-between-status-checks", "3"]
NO_ACCOUNTING = ["--slurm-no-account", "--slurm-status-command", "squeue"]

# The first job to run it on the cluster is killed, as if it had run out of memory.
POLICY = """
import os, signal
from stochfire.control.policies import cut

def fragile(state, budget):
    if "SLURM_JOB_ID" in os.environ:
        try:
            open("killed once", "x").close()
        except FileExistsError:
            return cut(state, budget)
        os.kill(os.getpid(), signal.SIGKILL)
    return cut(state, budget)
"""


def run(folder, command, *arguments):
    """Returns the steps of all runs."""
    files = folder.parent / "it's $HOME {here}"
    own = {"source": str(files / "edges.txt"), "initial": 10}
    # Too large a file to count as small, so that reading it is queued too.
    padding = "# padding\n" * 700_000
    draw = random.Random(0).randrange
    files.mkdir(exist_ok=True)
    (files / "edges.txt").write_text("".join(f"{draw(300)} {draw(300)}\n" for _ in range(1200)) + padding)
    (files / "policy.py").write_text(POLICY)
    config = [f"network_settings={json.dumps({'own': own})}", f"policy={files}/policy.py:fragile"]
    config += ["networks=[own]", "samples=4", "runs=3", "samples_per_job=2", "infection_probability=0.2"]
    with folder.with_suffix(".log").open("w") as log:
        command = [*command, "-d", folder, *arguments, "--config", "name=mine", *config]
        subprocess.run(command, stdout=log, stderr=log, check=True, timeout=1200, cwd=folder.parent)
    return read_frame(folder / "results/mine/steps.parquet")


def recipes_command():
    (line,) = re.findall(r"(?m)^stochfire (.*)", (ROOT / "docs/recipes/cluster.md").read_text())
    return [Path(sys.executable).with_name("stochfire"), *shlex.split(line.replace("PARTITION", "test"))]


def main(work):
    snakemake = [sys.executable, "-m", "snakemake", "-s", ROOT / "Snakefile"]
    local = run(work / "local", snakemake, "--cores", "1")
    queued = run(work / "on slurm", recipes_command(), *QUICK_POLLING, *NO_ACCOUNTING)
    assert len(local.groupby(["budget", "sample", "run"])) == 3 * 4 * 3
    assert queued.equals(local), "the rows from Slurm differ from the local ones"

    listing = ["squeue", "--noheader", "--states=all", "--sort=i", "--format=%k %T %m %l"]
    jobs = [line.split() for line in subprocess.check_output(listing, text=True).splitlines()]
    print(*map(" ".join, jobs), sep="\n")
    finished = [name.split("_")[1] for name, state, *_ in jobs if state == "COMPLETED"]
    expected = ["initial", "network", *["simulate"] * 6, "statistics"]
    assert sorted(finished) == expected, "other jobs than expected went through sbatch"
    (killed,) = (name for name, state, *_ in jobs if state != "COMPLETED")
    first, second = ((int(mb[:-1]), int(time[:-3])) for name, _, mb, time in jobs if name == killed)
    assert second == (2 * first[0], 2 * first[1]), "the retry did not ask for more memory and time"
    print(f"Slurm ran {len(jobs)} jobs, and their {len(queued)} rows equal those of a local run.")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
