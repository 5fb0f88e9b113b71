"""What users stored with a release opens in every later one. tests/stored/ has a folder per format."""

from pathlib import Path

import pandas as pd
import pytest
import yaml
from snakemake.utils import update_config

import stochfire
from stochfire._support.parquet import FORMAT_VERSION, read_parquet
from stochfire.pipeline.config import Config

ROOT = Path(__file__).parents[2]
FOLDERS = [ROOT / "tests" / "stored" / str(version) for version in range(1, FORMAT_VERSION + 1)]


@pytest.mark.parametrize("name", ["1", "1/arms", "2", "2/history"])
def test_stored_results_open_whole_and_save_in_the_present_format(name, tmp_path):
    folder = ROOT / "tests" / "stored" / name
    stochfire.Results.load(folder).save(tmp_path)
    for results in map(stochfire.Results.load, (folder, tmp_path)):
        for file in folder.glob("*.parquet"):
            stored = pd.read_parquet(file)
            own = getattr(results, file.stem)[stored.columns]
            pd.testing.assert_frame_equal(own, stored.astype(own.dtypes))
        assert results.summary["p"][0] == results.settings[0]["scenario"]["p"] == 0.3
    assert read_parquet(tmp_path / "summary.parquet")[1]["format_version"] == FORMAT_VERSION


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_each_format_has_a_sample(folder):
    assert read_parquet(folder / "steps.parquet")[1]["format_version"] == int(folder.name)


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_a_stored_config_is_accepted(folder):
    values = yaml.safe_load((ROOT / "config.yaml").read_text())
    update_config(values, yaml.safe_load((folder / "config.yaml").read_text()))
    assert Config.checked(values).scenario("enron", "egr")["p"] == 0.05
