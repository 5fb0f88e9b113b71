"""Kills, downloads and mistakes."""

import os
import signal
import subprocess
import sys
import time

import pytest
from loopback import refusing_url, serve, status, whole
from pandas.testing import assert_frame_equal

from stochfire._support.parquet import read_frame

STEPS = "results/paper/steps.parquet"


def ending(output):
    return "\n".join(output.strip().splitlines()[-8:])


def test_a_killed_run_resumes_with_other_cores_and_chunks(finished, empty_site):
    site = empty_site
    site.configure(networks=["web"], samples_per_job=1)
    (site.work / "stall").touch()
    with refusing_url() as url, site.start(STEPS, "--cores", "1", offline_url=url) as process:
        try:
            deadline = time.monotonic() + 600
            while not (site.work / "stalled").exists():
                assert process.poll() is None and time.monotonic() < deadline
                time.sleep(0.1)
        finally:
            os.killpg(process.pid, signal.SIGKILL)
    (site.work / "stall").unlink()
    kept = site.chunk_times()
    assert len(kept) == 1
    # As if the job had been killed while it wrote, with a writer that is not atomic.
    (log,) = (file for file in site.work.glob("results/logs/simulate/*/*/*.log") if not file.read_text())
    cut_short = site.work / "results/chunks" / log.relative_to(log.parents[2]).with_suffix(".parquet")
    cut_short.write_bytes(b"PAR1")

    assert "cannot be locked" in site.run(STEPS, fails=True)
    site.run("--unlock")
    site.run(STEPS, "--cores", "1")
    assert site.chunk_times().items() >= kept.items()
    for table in ("steps", "runs", "summary", "differences", "curves"):
        resumed, undisturbed = (
            read_frame(s.work / f"results/paper/{table}.parquet") for s in (site, finished)
        )
        assert_frame_equal(
            resumed, undisturbed.query("network == 'web'").reset_index(drop=True), check_exact=True
        )


def test_a_write_that_is_killed_leaves_no_file(tmp_path):
    code = """if True:
        import os, pyarrow, pyarrow.parquet
        from stochfire._support.parquet import write_parquet
        pyarrow.parquet.write_table = lambda table, file, **_: (file.write(b"PAR1"), file.flush(), os.kill(os.getpid(), 9))
        write_parquet(pyarrow.table({"a": [1]}), "0-1.parquet")
    """  # noqa: E501
    assert subprocess.run([sys.executable, "-c", code], cwd=tmp_path).returncode == -signal.SIGKILL
    assert [(file.suffix, file.read_bytes()) for file in tmp_path.iterdir()] == [(".partial", b"PAR1")]


def test_a_url_is_downloaded_once(finished):
    assert (finished.base / "requests").read_text() == "web.txt"


def test_a_dataset_comes_from_a_mirror(empty_site, data_file):
    body = data_file("email-Enron.txt.gz").read_bytes()
    with serve() as server:
        server.offer("email-Enron.txt.gz", status(503), whole(body))
        output = empty_site.run("results/networks/enron/network.parquet", STOCHFIRE_MIRROR=server.url)
    assert "36,692 nodes, 183,831 edges" in output
    assert server.requests == ["email-Enron.txt.gz"] * 2
    assert (empty_site.work / "data/email-Enron.txt.gz").read_bytes() == body


def test_offline_the_output_ends_with_advice(empty_site):
    end = ending(empty_site.run("--config", "networks=[enron]", "--cores", "1", fails=True))
    assert f"Get email-Enron.txt.gz some other way and put it in {empty_site.work / 'data'}" in end
    assert "make demo" in end


def test_a_failing_policy_is_named_at_the_end_and_leaves_no_chunk(site):
    chunk, file = "results/chunks/own/mgr/0-1.parquet", site.files / "rules.py"
    file.write_text(file.read_text().replace("return cut(state, budget)", "return 1 / 0"))
    assert "policy careful failed at step 0: ZeroDivisionError" in ending(site.run(chunk, fails=True))
    assert not (site.work / chunk).exists()


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"sampels": 3}, "sampels"),
        ({"infection_probability": 5}, "infection_probability"),
        ({"network": "own", "source": "absent {x}.txt"}, "absent {x}.txt"),
    ],
)
def test_a_bad_config_is_named_before_any_job(empty_site, changes, named):
    empty_site.configure(**changes)
    output = empty_site.run(fails=True)
    assert named in ending(output)
    assert "Traceback" not in output
    assert not (empty_site.work / "results").exists()
