import multiprocessing
import os
import signal
import time

import pytest

from stochfire import InputError
from stochfire._support.processes import ordered_map, usable_jobs

pytestmark = pytest.mark.filterwarnings("ignore:This process .* is multi-threaded")


def slow_at_first(task):
    time.sleep(0.1 * (task == 0))
    return task, os.getpid()


def faulty(task):
    if task == "raise":
        raise KeyError("the task's own error")
    if task == "exit":
        os._exit(0)
    if task == "kill":
        os.kill(os.getpid(), signal.SIGKILL)
    time.sleep(60)


def test_answers_come_in_order_from_several_processes():
    tasks, workers = zip(*ordered_map(slow_at_first, range(40), 3), strict=True)
    assert tasks == tuple(range(40))
    assert len(set(workers) - {os.getpid()}) == 3


@pytest.mark.parametrize(
    ("task", "error", "message"),
    [
        ("raise", KeyError, "own error"),
        ("exit", InputError, "ended with status 0"),
        ("kill", InputError, "killed by signal 9"),
    ],
)
def test_one_failure_stops_every_worker(task, error, message):
    with pytest.raises(error, match=message):
        list(ordered_map(faulty, [task, "wait"], 2))
    assert not multiprocessing.active_children()


def test_jobs_are_cut_to_what_the_machine_bears(caplog):
    assert (usable_jobs(2), caplog.text) == (2, "")
    assert usable_jobs(10**6) == 4 * os.cpu_count()
    assert "jobs is cut to" in caplog.text
