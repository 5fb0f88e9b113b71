"""What users stored with a release opens in every later one. tests/stored/ has a folder per format."""

from pathlib import Path

import pandas as pd
import pytest
import yaml
from snakemake.utils import update_config

import stochfire
from stochfire._support.parquet import FORMAT_VERSION
from stochfire.pipeline.config import Config
from stochfire.runs.results import TABLES

ROOT = Path(__file__).parents[2]
FOLDERS = [ROOT / "tests" / "stored" / str(version) for version in range(1, FORMAT_VERSION + 1)]


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_stored_results_open_whole(folder):
    results = stochfire.Results.load(folder)
    for name in TABLES:
        stored = pd.read_parquet(folder / f"{name}.parquet")
        pd.testing.assert_frame_equal(getattr(results, name)[stored.columns], stored, check_dtype=False)
    assert results.settings[0]["scenario"]["p"] == 0.3


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_a_stored_config_is_accepted(folder):
    values = yaml.safe_load((ROOT / "config.yaml").read_text())
    update_config(values, yaml.safe_load((folder / "config.yaml").read_text()))
    assert Config.checked(values).scenario("enron", "egr")["p"] == 0.05
