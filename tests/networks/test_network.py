import dataclasses
import pickle
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from stochfire.errors import InputError
from stochfire.networks.network import Network
from stochfire.networks.store import open_network, save_network

ROWS = [(0, 1), (1, 0), (0, 1), (2, 2), (2, 1)]
VALUES = [0.5, 0.2, 0.75, 1, 0.3]
KINDS = [
    {"directed": directed, **values}
    for directed in (False, True)
    for values in ({}, {"weights": VALUES}, {"chances": VALUES})
]


@pytest.mark.parametrize(
    ("kind", "directed", "merged"),
    [
        ("weights", False, {(0, 1): 1.45, (1, 0): 1.45, (1, 2): 0.3, (2, 1): 0.3}),
        ("weights", True, {(0, 1): 1.25, (1, 0): 0.2, (2, 1): 0.3}),
        ("chances", False, {(0, 1): 0.9, (1, 0): 0.9, (1, 2): 0.3, (2, 1): 0.3}),
        ("chances", True, {(0, 1): 0.875, (1, 0): 0.2, (2, 1): 0.3}),
    ],
)
def test_repeats_merge_and_loops_drop(kind, directed, merged):
    network = Network.from_edges(ROWS, directed=directed, **{kind: VALUES})
    arcs = zip(network.arc_sources().tolist(), network.indices.tolist(), strict=True)
    assert dict(zip(arcs, getattr(network, kind), strict=True)) == pytest.approx(merged)
    assert network.edges == len(network.edge_array()) == 2 + directed


@pytest.mark.parametrize("kind", ["weights", "chances"])
def test_the_order_of_rows_changes_no_bit(kind):
    rng = np.random.default_rng(0)
    rows, values, order = rng.integers(5, size=(200, 2)), rng.random(200) / 9, rng.permutation(200)
    one, other = (Network.from_edges(rows[some], **{kind: values[some]}) for some in (order, order[::-1]))
    assert one.checksum == other.checksum


def test_checksums_tell_values_apart_and_the_key_of_the_draws_does_not():
    networks = [Network.from_edges(ROWS, **kind) for kind in [*KINDS, {"weights": VALUES[::-1]}]]
    assert len({network.checksum for network in networks}) == len(networks)
    assert {network.plain_checksum for network in networks} == {networks[0].checksum}


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"weights": [1, -1]}, "edge 2 has the weight -1"),
        ({"weights": [np.nan, 1]}, "edge 1 has the weight nan"),
        ({"weights": [1, np.inf]}, "must be finite"),
        ({"weights": [1e308, 1e308]}, "add up to more"),
        ({"chances": [0.5, 1.5]}, "from 0 to 1"),
        ({"chances": [0.5]}, "2 numbers, one for each edge"),
        ({"weights": ["1", "2"]}, "2 numbers, one for each edge"),
        ({"weights": [1, 1], "chances": [1, 1]}, "not both"),
        ({"directed": "no"}, "True or False"),
    ],
)
def test_bad_values_are_refused(values, message):
    with pytest.raises(InputError, match=message):
        Network.from_edges([(0, 1), (1, 0)], **values)


@pytest.mark.parametrize("kind", KINDS)
def test_storing_and_pickling_keep_directions_and_values(kind, tmp_path):
    network = Network.from_edges(ROWS, **kind)
    save_network(network, tmp_path / "network.parquet")
    for again in (open_network(tmp_path / "network.parquet"), pickle.loads(pickle.dumps(network))):
        assert (again.checksum, again.features) == (network.checksum, network.features)


def test_a_network_stored_in_format_1_opens():
    network = open_network(Path(__file__).parent / "stored_format_1.parquet")
    assert [network.labels_of(edge) for edge in network.edge_array()] == [["bo", "ann"], ["bo", "zoë"]]
    assert (network.nodes, network.features, network.notes[-1]) == (4, (), "1 self-loop removed")


@pytest.mark.parametrize("column", [0, 1, 2])
def test_a_flipped_bit_in_any_column_of_a_stored_network_is_refused(column, tmp_path):
    path = tmp_path / "network.parquet"
    save_network(Network.from_edges(ROWS, weights=VALUES), path)
    chunk, content = pq.read_metadata(path).row_group(0).column(column), bytearray(path.read_bytes())
    content[chunk.data_page_offset - 1] ^= 1  # the last of the dictionary's values
    path.write_bytes(content)
    with pytest.raises(InputError, match="checksum"):
        open_network(path)


@pytest.mark.parametrize(
    ("kind", "rows"),
    [
        ({}, [["node", "node"], ["<b>", "a&b"], ["a&b", "x" * 60 + "…"]]),
        (
            {"directed": True, "weights": VALUES},
            [
                ["from", "to", "weight"],
                ["<b>", "a&b", "1.25"],
                ["a&b", "<b>", "0.2"],
                ["x" * 60 + "…", "a&b", "0.3"],
            ],
        ),
    ],
)
def test_a_notebook_shows_the_first_edges_with_their_labels_as_text(kind, rows):
    network = Network.from_edges(ROWS, name="<script>", **kind)
    network = dataclasses.replace(network, label_array=pa.array(["<b>", "a&b", "x" * 99], pa.large_string()))
    page = ElementTree.fromstring(network._repr_html_())
    assert [[cell.text for cell in row] for row in page.iter("tr")] == rows
    assert [line.text for line in page.iter("p")] == [network.describe()]


@pytest.mark.parametrize(("nodes", "rows", "last"), [(1, 1, "0 edges"), (100, 6, "and 94 more")])
def test_a_notebook_shows_five_edges_at_most(nodes, rows, last):
    path = Network.from_edges([(node, node + 1) for node in range(nodes - 1)], nodes)
    page = ElementTree.fromstring(path._repr_html_())
    assert len(page.find("table")) == rows
    assert page.findall("p")[-1].text.endswith(last)
