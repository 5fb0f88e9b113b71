"""The workflow as a part of somebody else's, outside the checkout."""

import re
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from pandas.testing import assert_frame_equal

from stochfire._support.parquet import read_frame

OUTER = """
from stochfire.pipeline.home import SNAKEFILE

module fire:
    snakefile: SNAKEFILE
    config: config | {"name": "mine"}
    prefix: "inner"

use rule * from fire as fire_*

rule outer:
    default_target: True
    input: "inner/results/mine/summary.csv", rules.fire_paper.input
    output: "lines.txt"
    shell: "wc -l < {input[0]} > {output}"
"""


def test_it_works_as_a_module_with_a_prefix(empty_site):
    site = replace(empty_site, snakefile=empty_site.work / "outer.smk")
    site.snakefile.write_text(OUTER)
    site.configure(networks=["own"], budgets=[2])
    site.run("--cores", "2")
    assert (site.work / "lines.txt").read_text().strip() == "2"
    assert_frame_equal(read_frame(site.work / "inner/results/mine/steps.parquet"), site.expected("own"))
    assert (site.work / "inner/results/mine/report.html").exists()
    assert not (site.work / "results").exists()
    # The finished chunk is found under the prefix, and only the new sample runs.
    plan = site.run("--cores=2", "--dry-run", "--config", "samples=3", "samples_per_job=9")
    assert re.findall(r"chunk=(\S+)", plan) == ["2-2"]


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_it_works_under_snakedeploy(empty_site, tmp_path):
    # In a subfolder, because Snakemake's `gitfile`, unlike its `github`, cannot include from the root.
    site, repository = empty_site, tmp_path / "repository/stochfire"
    shutil.copytree(site.home, repository, ignore=shutil.ignore_patterns("src"))
    identity = "-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"
    for arguments in (["init"], ["add", "."], [*identity, "commit", "-m", "Copy"], ["tag", "v1"]):
        subprocess.run(["git", *arguments], cwd=repository.parent, check=True, capture_output=True)
    snakedeploy = Path(sys.executable).with_name("snakedeploy")
    subprocess.run([snakedeploy, "deploy-workflow", repository, site.work, "--tag", "v1"], check=True)

    # For a local repository, snakedeploy leaves its address out. Snakemake is given one from which it
    # must fetch each file, as it does from GitHub; and the working tree goes, so that none is read there.
    snakefile = site.work / "workflow/Snakefile"
    assert '"Snakefile"' in snakefile.read_text()
    address = f'gitfile("{repository.parent}", path="stochfire/Snakefile", tag="v1")'
    snakefile.write_text(snakefile.read_text().replace('"Snakefile"', address))
    shutil.rmtree(repository / "workflow")
    (repository / "config.yaml").unlink()

    site.configure(name="mine", networks=["own"], budgets=[2])
    shutil.copy(site.work / "own.yaml", site.work / "config/config.yaml")
    (site.work / "empty.yaml").write_text("{}")
    replace(site, snakefile=snakefile).run(config="empty.yaml")
    assert_frame_equal(site.steps(name="mine"), site.expected("own"))
    assert (site.work / "results/mine/report.html").exists()
