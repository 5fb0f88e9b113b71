import pickle
import shutil
from html.parser import HTMLParser
from pathlib import Path

import pandas as pd
import plain
import pytest

import stochfire
from stochfire import InputError, Network, Results
from stochfire._support.parquet import read_parquet, write_parquet
from stochfire.runs import chunks, folder
from stochfire.runs.batch import Batch
from stochfire.runs.chunks import Chunks
from stochfire.runs.constant_budget import RULES, constant_budget
from stochfire.runs.experiment import run_arms
from stochfire.runs.results import TABLES, save_with
from stochfire.runs.scenario import Scenario

NETWORK = plain.random_network(120, 300, seed=0)
STORED = Path(__file__).parents[1] / "stored"


def simulate(**options):
    return stochfire.simulate(NETWORK, **{"p": 0.2, "infected": [5], "budget": 1, "runs": 4} | options)


def names_in(path):
    return {file.name for file in path.iterdir()}


@pytest.mark.parametrize("table", [*TABLES, "history", "node_chances"])
def test_a_table_of_another_experiment_is_refused(tmp_path, table):
    # Their settings are the same, so only the rows tell.
    for name in "56":
        results = stochfire.sweep(NETWORK, 0.2, infected=[name], budget=[0, 2], runs=4, history=True)
        results.save(tmp_path / name)
    shutil.copy(tmp_path / "6" / f"{table}.parquet", tmp_path / "5")
    with pytest.raises(InputError, match="does not belong"):
        Results.load(tmp_path / "5")


@pytest.mark.parametrize("table", TABLES)
@pytest.mark.parametrize("other", ["1/arms", "2"])
def test_a_mixed_folder_of_version_1_is_refused(tmp_path, table, other):
    shutil.copytree(STORED / "1", tmp_path, dirs_exist_ok=True)
    shutil.copy(STORED / other / f"{table}.parquet", tmp_path)
    with pytest.raises(InputError, match="does not belong"):
        Results.load(tmp_path)


def test_new_results_take_away_the_old_ones_files_and_no_others(tmp_path):
    def plots(staging):
        for name in ("untouched.png", "edited.png"):
            (staging / name).write_text("plot")

    save_with(simulate(history=True), tmp_path, [plots])
    Results.load(tmp_path).save(tmp_path)
    assert {"untouched.png", "history.parquet"} < names_in(tmp_path)
    for name in ("edited.png", "notes.txt"):
        (tmp_path / name).write_text("mine")
    simulate(p=0.3).save(tmp_path)
    assert names_in(tmp_path) == {"edited.png", "notes.txt", *(f"{table}.parquet" for table in TABLES)}
    assert Results.load(tmp_path).history is None


def test_a_user_s_own_history_file_is_neither_read_nor_removed(tmp_path):
    pd.DataFrame({"mine": [1]}).to_parquet(tmp_path / "history.parquet")
    for p in (0.2, 0.3):
        simulate(p=p).save(tmp_path)
    assert Results.load(tmp_path).history is None
    assert list(pd.read_parquet(tmp_path / "history.parquet")) == ["mine"]


def test_a_save_that_fails_at_its_last_table_changes_nothing(tmp_path, monkeypatch):
    def fail(table, path, metadata):
        if path.name == "summary.parquet":
            raise OSError("the disk is full")
        write_parquet(table, path, metadata)

    simulate().save(tmp_path)
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    monkeypatch.setattr(folder, "write_parquet", fail)
    with pytest.raises(OSError, match="disk is full"):
        simulate(p=0.3).save(tmp_path)
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before


@pytest.fixture
def chunked(tmp_path, monkeypatch):
    """An experiment, and its chunks: cut differently for each arm, and read a few rows at a time."""
    monkeypatch.setattr(chunks, "_BATCH_ROWS", 37)
    monkeypatch.setattr(folder, "_GROUP_ROWS", 100)
    batches = [Batch(NETWORK, Scenario(p=0.2, budget=rule), initial=5, runs=3) for rule in ("mgr", "egr")]
    files = []
    for batch, cuts in zip(batches, ([(4, 7), (0, 4)], [(0, 1), (5, 7), (1, 5)]), strict=True):
        for samples in (range(*cut) for cut in cuts):
            files.append(tmp_path / f"{len(files)}.parquet")
            write_parquet(batch.steps(samples), files[-1], {"settings": [batch.record(samples)]})
    return run_arms(batches, range(7), jobs=1, progress=False, history=False), files


def test_streamed_tables_equal_those_made_in_memory(chunked, tmp_path):
    whole, files = chunked
    whole.save(tmp_path / "whole")
    Chunks(files).save(tmp_path / "streamed")
    for table in TABLES:
        one, other = (tmp_path / name / f"{table}.parquet" for name in ("whole", "streamed"))
        assert one.read_bytes() == other.read_bytes()
    pd.testing.assert_frame_equal(Results.load(tmp_path / "streamed").steps, whole.steps)
    for name, rule in RULES.items():
        assert constant_budget(name, Chunks(files)) == rule(whole.steps)


def test_a_chunk_given_twice_is_refused(chunked):
    with pytest.raises(InputError, match="repeats sample 4"):
        Results.gather([*chunked[1], chunked[1][0]])


def test_gathered_arms_are_compared_only_if_their_runs_pair(tmp_path):
    for number, options in enumerate([{}, {"p": 0.3}, {"p": 0.4, "runs": 5}, {"p": 0.5, "seed": 1}]):
        simulate(**options).save(tmp_path / str(number))
    Results.gather(sorted(tmp_path.glob("*/steps.parquet"))).save(tmp_path / "all")
    differences = read_parquet(tmp_path / "all" / "differences.parquet")[0].to_pandas()
    assert set(zip(differences["first"], differences["second"], strict=True)) == {("0.2", "0.3")}


def test_results_survive_pickling():
    results = simulate(history=True, budget=lambda state: 1)
    twin = pickle.loads(pickle.dumps(results))
    for table in ("summary", "history", "node_chances"):
        pd.testing.assert_frame_equal(getattr(twin, table), getattr(results, table))


def test_a_notebook_shows_names_as_text():
    name = "<script>alert('$x$')</script>"
    results = stochfire.simulate(Network.from_edges([(0, 1)], name=name), 1, infected=[0], budget=0, runs=2)
    texts, parser = [], HTMLParser()
    parser.handle_data = texts.append
    parser.feed(results._repr_html_())
    assert {name, "2.0"} < set(texts)


def test_a_plot_shows_one_arm_over_time_and_a_sweep_by_its_setting():
    results = simulate()
    line = results.plot().axes[0].lines[0]
    assert line.get_ydata().tolist() == results.curves["infected_mean"].tolist()
    swept = stochfire.sweep(NETWORK, [0.1, 0.3], initial=3, budget=2, runs=3)
    line = swept.plot().axes[0].lines[0]
    assert line.get_xydata().tolist() == swept.summary[["p", "final_infected_mean"]].to_numpy().tolist()
