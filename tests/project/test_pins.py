import re
import shutil
import subprocess
import tomllib
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import stochfire

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def test_every_dependency_is_pinned_within_its_range_and_by_version_alone():
    lines = [line for line in (ROOT / "constraints.txt").read_text().splitlines() if not line.startswith("#")]
    assert all(re.fullmatch(r"[\w.-]+==[\w.]+", line) for line in lines)
    pins = {canonicalize_name(name): version for name, version in (line.split("==") for line in lines)}
    for group in (PROJECT["dependencies"], *PROJECT["optional-dependencies"].values()):
        for requirement in map(Requirement, group):
            assert pins[canonicalize_name(requirement.name)] in requirement.specifier


def test_the_conda_environment_follows_the_project():
    python, _, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert python.startswith(f"python{PROJECT['requires-python']}")
    constraint, package = pip["pip"]
    assert (ROOT / constraint.removeprefix("--constraint ")).is_file()
    assert re.fullmatch(r"--editable \.\[(\w+)\]", package)[1] in PROJECT["optional-dependencies"]


def test_the_version_is_the_same_everywhere():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text())
    assert stochfire.__version__ == PROJECT["version"] == citation["version"]


@pytest.mark.parametrize(
    ("refused", "attempts", "installed"), [("nothing", 1, True), ("--constraint", 2, True), ("pip", 2, False)]
)
def test_make_falls_back_to_the_ranges_with_a_notice(tmp_path, refused, attempts, installed):
    for name in ("Makefile", "pyproject.toml", "constraints.txt"):
        shutil.copy(ROOT / name, tmp_path)
    (python := tmp_path / ".venv/bin/python").parent.mkdir(parents=True)
    python.write_text(f'#!/bin/sh\necho "$*" >> calls\ncase "$*" in *{refused}*) exit 1;; esac\n')
    python.chmod(0o755)
    done = subprocess.run(["make", "install"], cwd=tmp_path, capture_output=True, text=True)
    calls = (tmp_path / "calls").read_text().splitlines()
    assert ["--constraint" in call for call in calls] == [True, False][:attempts]
    assert ("pinned versions cannot be installed" in done.stderr) == (attempts == 2)
    assert (done.returncode == 0) == (tmp_path / ".venv/installed-core").exists() == installed
