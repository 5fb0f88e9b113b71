import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stochfire.errors import InputError
from stochfire.networks.generate import demo_graph, email_like
from stochfire.networks.raw import simplify


def as_networkx(raw):
    return nx.Graph(zip(raw.sources.tolist(), raw.targets.tolist(), strict=True))


def test_the_demo_is_the_same_everywhere_and_says_that_it_is_generated():
    demo = simplify(demo_graph())
    assert (demo.nodes, demo.edges) == (5_000, 20_000)
    assert demo.checksum == "bfa2d42e233f493ebe765337a3caabfaaa0dd9b40c2f4dc5e6400b6bf19f35f8"
    assert "generated" in demo.name
    assert "generated" in demo.notes[0]


@given(st.integers(2, 60), st.floats(0, 0.99), st.floats(0, 0.99), st.integers(0, 2**70), st.data())
def test_the_graph_is_simple_connected_and_of_the_size_asked(nodes, leaf_share, triangle_share, seed, data):
    leaves = int(nodes * leaf_share)
    core = nodes - leaves
    edges = data.draw(st.integers(nodes - 1, max(nodes - 1, leaves + core * (core - 1) // 4)))
    raw = email_like(nodes, edges, seed, leaf_share=leaf_share, triangle_share=triangle_share)
    graph = as_networkx(raw)
    assert len(raw.labels) == len(graph) == nodes
    assert len(raw.sources) == graph.number_of_edges() == edges
    assert nx.number_of_selfloops(graph) == 0
    assert nx.is_connected(graph)
    assert sum(degree == 1 for _, degree in graph.degree) >= leaves


def test_the_seed_decides():
    first, again, other = (simplify(email_like(500, 2000, seed)).checksum for seed in (1, 1, 2))
    assert first == again != other


def test_it_can_take_the_shape_of_the_eu_network():
    # EU: 85% leaves, and a largest degree of 7,636. With uniformly random edges it would be under 20.
    degree = simplify(email_like(265_214, 364_481, leaf_share=0.85)).degree
    assert np.mean(degree == 1) == pytest.approx(0.85, abs=0.01)
    assert 7_636 / 4 < degree.max() < 7_636 * 4
    hubs = np.argsort(degree)[-1000:]
    assert hubs.mean() == pytest.approx(len(degree) / 2, rel=0.1), "hubs must be spread over the numbering"


def test_triangle_share_adds_triangles():
    few, many = (
        sum(nx.triangles(as_networkx(email_like(5_000, 20_000, triangle_share=share))).values()) // 3
        for share in (0, 0.3)
    )
    # 30% of the 15,001 edges beyond a spanning tree try to close a triangle, and some are there already.
    assert many - few > 0.3 * 15_001 / 2


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"nodes": 1}, "nodes must be"),
        ({"edges": 98}, "from 99 to 1,237 edges, not 98"),
        ({"edges": 1238}, "from 99 to 1,237 edges"),
        ({"seed": -1}, "seed must be"),
        ({"leaf_share": 1}, "leaf_share must be"),
        ({"triangle_share": float("nan")}, "triangle_share must be"),
        ({"nodes": 10**12, "edges": 10**12}, "at most"),
    ],
)
def test_impossible_requests_are_refused(arguments, cause):
    with pytest.raises(InputError, match=cause):
        email_like(**{"nodes": 100, "edges": 300} | arguments)
