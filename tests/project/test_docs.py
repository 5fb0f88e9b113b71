"""Run what the documentation shows."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

from stochfire.cli.main import main

ROOT = Path(__file__).parents[2]
PAGES = {page.name: page for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]}
SELF_CONTAINED = ["README.md", "commands.md", "own-rules.md", "policies.md", "theory.md"]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGES[page].read_text(), re.MULTILINE | re.DOTALL)


def commands(pages, program):
    lines = (
        line
        for page in pages
        for block in blocks(page, "sh")
        for line in block.replace("\\\n", "").splitlines()
    )
    return [line for line in lines if line.startswith(program)]


@pytest.fixture(autouse=True)
def in_a_folder_with_the_examples(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")])
def test_python_snippets_run(page):
    done = subprocess.run(
        [sys.executable, "-c", "\n".join(blocks(page, "python"))], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(
    "command", [line for line in commands(SELF_CONTAINED, "stochfire ") if "reproduce" not in line]
)
def test_commands_run(command):
    result = CliRunner().invoke(main, shlex.split(command, comments=True)[1:], catch_exceptions=False)
    assert result.exit_code == 0, result.stderr


def snakemake(*arguments):
    command = [sys.executable, "-m", "snakemake", "-s", ROOT / "Snakefile", *arguments]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


@pytest.mark.parametrize("command", commands(["config.md"], "snakemake "))
def test_config_examples_are_accepted(command):
    assert "simulate" in snakemake("--dry-run", *shlex.split(command, comments=True)[1:])


def test_the_example_experiment_runs_with_overrides():
    overrides = "--configfile", "examples/my_experiment.yaml", "--config", "runs=2", "lookahead={depth: 2}"
    snakemake("results/paper/summary.csv", *overrides)
    summary = pd.read_csv("results/paper/summary.csv")
    assert summary["budget"].tolist() == ["egr", "1", "match_the_spread"]
    assert set(zip(summary["network"], summary["policy"], summary["runs"], strict=True)) == {
        ("ward", "hubs_at_risk", 40)
    }


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", PAGES[page].read_text())
    assert [target for target in targets if not (PAGES[page].parent / target).exists()] == []
