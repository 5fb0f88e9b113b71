import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from stochfire import InputError
from stochfire._support.parquet import read_parquet, write_parquet


def test_a_flipped_bit_is_noticed_where_arrow_alone_reads_other_numbers(tmp_path):
    # Random bits do not compress, so they stand in the file as they are.
    table, path = pa.table({"x": np.random.default_rng(0).integers(2**63, size=1000)}), tmp_path / "x.parquet"
    write_parquet(table, path)
    content = bytearray(path.read_bytes())
    content[3000] ^= 1
    path.write_bytes(content)
    assert pq.read_table(path)["x"] != table["x"]
    with pytest.raises(InputError, match=r"cannot read .*x\.parquet.*checksum"):
        read_parquet(path)


@pytest.mark.parametrize(
    ("metadata", "message"), [({}, "no format version"), ({"stochfire": '{"format_version": 99}'}, "upgrade")]
)
def test_foreign_and_newer_files_are_refused(tmp_path, metadata, message):
    pq.write_table(pa.table({"x": [1]}, metadata=metadata), tmp_path / "x.parquet")
    with pytest.raises(InputError, match=message):
        read_parquet(tmp_path / "x.parquet")
