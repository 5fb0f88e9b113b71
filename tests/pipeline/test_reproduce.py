"""`stochfire reproduce`: what the terminal shows, and how it stops."""

import os
import pty
import re
import shutil
import signal
import subprocess
import time
from contextlib import suppress
from pathlib import Path

import pandas as pd
import psutil
import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"


def start(site, *arguments, **streams):
    command = [site.base / "the venv/bin/python", "-c", "from stochfire.cli.main import main; main()"]
    own = {"PYTHONPATH": str(site.home / "src"), "STOCHFIRE_CACHE": str(site.base / "the cache")}
    options = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    return subprocess.Popen(
        [*command, "reproduce", *arguments], cwd=site.work, env=os.environ | own, text=True, **options
    )


def run(site, *arguments):
    with start(site, *arguments) as process:
        out, err = process.communicate(timeout=1800)
    # Into a file, the bar is written now and then, as a line.
    return process.returncode, out, re.sub(r"(?m)^(.*%\|.* left|Finding out.*)\n", "", err)


def test_the_example_shows_one_bar_and_then_its_table_and_paths(empty_site):
    site = empty_site
    example = shutil.copytree(EXAMPLES, site.work / "examples") / "my_experiment.yaml"
    example.write_text(example.read_text().replace("hospital ward", "hôpital"), encoding="utf-16")
    terminal, its_end = pty.openpty()
    arguments = "examples/my_experiment.yaml", "--dir", "out", "--", "--config", "samples=3", "runs=2"
    with start(site, *arguments, stderr=its_end) as process:
        os.close(its_end)
        shown = b""
        with suppress(OSError):
            while more := os.read(terminal, 4096):
                shown += more
        os.close(terminal)
        lines = process.stdout.read().splitlines()
    assert process.returncode == 0, shown
    assert b"\n" not in shown
    shares = list(map(int, re.findall(rb"(\d+)%\|[^\r]* jobs, [\d:]+ gone, [\d:]+ left", shown)))
    assert shares == sorted(shares) and len(set(shares)) > 3

    folder = site.work / "out/results/my_experiment"
    summary = pd.read_csv(folder / "summary.csv")
    assert summary[["budget", "runs"]].to_numpy().tolist() == [["egr", 6], ["1", 6], ["match_the_spread", 6]]
    rows = [line for line in lines if line.startswith("An invented hôpital")]
    assert all(
        f" {mean:.1f} [" in row for row, mean in zip(rows, summary["final_infected_mean"], strict=True)
    )
    assert len(lines) < 15
    places = [Path(line.split(maxsplit=1)[1]) for line in lines[-5:]]
    assert all(place.exists() for place in places)
    assert "(100%) done" in places[-1].read_text()
    assert not (folder.parent / "paper").exists()


def test_a_failure_shows_its_cause_and_nothing_else(site):
    file = site.files / "rules.py"
    file.write_text(file.read_text().replace("return cut(state, budget)", "return 1 / 0"))
    status, out, err = run(site, "own.yaml", "--", "--cores", "1")
    cause, log = err.splitlines()
    assert (status, out) == (2, "")
    assert "ZeroDivisionError" in cause and log.endswith("results/logs/snakemake.log")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["papers"], "'papers' is no target"),
        (["absent.yaml"], "there is no config file absent.yaml"),
        (["demo", "--", "--config", "samples=0"], "samples must be greater"),
    ],
)
def test_a_mistake_is_one_message(empty_site, arguments, message):
    status, out, err = run(empty_site, *arguments)
    assert (status, out, len(err.splitlines())) == (2, "", 1)
    assert message in err


def test_a_question_gets_snakemakes_own_answer(site):
    status, out, err = run(site, "own.yaml", "--", "--dry-run")
    assert status == 0 and "Nothing to be done" in out + err


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_stopping_it_stops_every_job(site, how):
    site.configure(networks=["web"], budgets=[3])
    (site.work / "stall").touch()
    with start(site, "own.yaml", start_new_session=True) as process:
        try:
            while not (site.work / "stalled").exists():
                assert process.poll() is None
                time.sleep(0.1)
            others = psutil.Process(process.pid).children(recursive=True)
            # A terminal sends Ctrl-C to all of them.
            (os.killpg if how == signal.SIGINT else os.kill)(process.pid, how)
            _, err = process.communicate(timeout=120)
            deadline = time.monotonic() + 60
            for other in others:
                with suppress(psutil.NoSuchProcess):
                    while other.status() != psutil.STATUS_ZOMBIE:
                        assert time.monotonic() < deadline
                        time.sleep(0.1)
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
    if how == signal.SIGINT:
        assert process.returncode == 130 and "Traceback" not in err and "Stopped." in err
