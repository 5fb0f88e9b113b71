import tempfile
from pathlib import Path

from hypothesis import given
from hypothesis import strategies as st

from stochfire.pipeline.chunks import chunk_names, chunk_size, samples_of


@given(st.lists(st.tuples(st.integers(1, 30), st.integers(1, 12)), min_size=1, max_size=5))
def test_chunks_cover_each_sample_once_whatever_earlier_runs_left(experiments):
    with tempfile.TemporaryDirectory() as folder:
        for samples, size in experiments:
            names = chunk_names(samples, size, folder)
            assert [sample for name in names for sample in samples_of(name)] == list(range(samples))
            for name in names:
                Path(folder, f"{name}.parquet").touch()
            # The next call, or a job on a cluster with other cores, must find the same ones.
            assert chunk_names(samples, 7, folder) == names


def test_there_is_a_job_for_every_core_and_no_more_than_that_needs():
    assert chunk_size(100, 30, arms=6, cores=2) == 100
    assert 6 * -(-100 // chunk_size(100, 30, arms=6, cores=64)) >= 60
    assert chunk_size(100, 30, arms=6, cores=None) == 50
    assert chunk_size(100, 1_000_000, arms=1, cores=1) == 1
