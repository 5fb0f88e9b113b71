"""What NetworkX, igraph, pandas, NumPy and SciPy write of a random graph comes back as that graph."""

import csv
import json
import random

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
from networks.reading import described, expected, valued, zipped

from stochfire.networks.load import load_network

LABELS = {
    "numbers": lambda i: str(i),
    "codes": lambda i: f"P{i:03}",
    "words": lambda i: "".join("aeioumnrst"[int(digit)] for digit in f"{i + 100}") + "ka",
}


def random_graph(seed, label, directed):
    rng = random.Random(seed)
    nodes = rng.choice([6, 12, 40])
    graph = nx.gnm_random_graph(nodes, rng.randint(nodes, 2 * nodes), seed, directed)
    graph.add_node(nodes)
    for _, _, data in graph.edges(data=True):
        data["weight"] = rng.choice([0.25, 1.0, 2.0, 7.5])
    return nx.relabel_nodes(graph, label)


def as_igraph(graph):
    return igraph.Graph.from_networkx(graph, vertex_attr_hashable="name")


def igraph_pajek(graph, path):
    named = as_igraph(graph)
    named.vs["id"] = named.vs["name"]  # Where igraph 0.11 looks for the names.
    named.write_pajek(str(path))


def dump(form):
    return lambda graph, path: path.write_text(json.dumps(form(graph)))


def every_pair(graph):
    pairs = [(a, b) for i, a in enumerate(graph) for j, b in enumerate(graph) if graph.is_directed() or i < j]
    rows = [(a, b, graph.get_edge_data(a, b, {"weight": 0})["weight"]) for a, b in pairs]
    return pd.DataFrame(rows, columns=["ego", "alter", "weight"])


def with_gaps(graph):
    """Each isolated node in a row of its own, as R and line lists have it."""
    alone = pd.DataFrame({"source": list(nx.isolates(graph))})
    return pd.concat([nx.to_pandas_edgelist(graph), alone], ignore_index=True)


def survey(graph):
    frame = pd.DataFrame([dict(enumerate(graph[node])) for node in graph], pd.Index(graph, name="person"))
    return frame.rename(columns=lambda i: f"contact{i + 1}")


def netzschleuder(graph, path):
    index = {node: i for i, node in enumerate(graph)}
    edges = "".join(f"{index[a]},{index[b]},{w}\n" for a, b, w in graph.edges(data="weight"))
    nodes = "".join(f"{i},{node}\n" for node, i in index.items())
    members = {"edges.csv": "# source, target, weight\n" + edges, "nodes.csv": "# index, name\n" + nodes}
    path.write_bytes(zipped(members | {"gprops.csv": "# prop_name, value\n"}))


def sif(graph, path):
    path.write_text("".join("\t".join([a, *["pp"] * bool(graph[a]), *graph[a]]) + "\n" for a in graph))


# A writer returns the source, unless that is the path. The flags say what the form leaves out.
FORMS = {
    "edgelist": (nx.write_edgelist, "isolated"),
    "weighted edgelist": (nx.write_weighted_edgelist, "isolated names"),
    "adjlist": (nx.write_adjlist, "weights"),
    "adjlist.csv": (lambda graph, path: nx.write_adjlist(graph, path, delimiter=","), "weights"),
    "gexf": (nx.write_gexf, ""),
    "graphml": (nx.write_graphml, ""),
    "gml": (nx.write_gml, ""),
    "pajek": (nx.write_pajek, ""),
    "node-link": (dump(nx.node_link_data), ""),
    "adjacency json": (dump(nx.adjacency_data), ""),
    "cytoscape": (dump(nx.cytoscape_data), ""),
    "dict of dicts": (dump(nx.to_dict_of_dicts), ""),
    "igraph graphml": (lambda graph, path: as_igraph(graph).write_graphml(str(path)), ""),
    "igraph gml": (lambda graph, path: as_igraph(graph).write_gml(str(path)), ""),
    "igraph pajek": (igraph_pajek, ""),
    "igraph ncol": (lambda graph, path: as_igraph(graph).write_ncol(str(path)), "isolated names"),
    "igraph matrix": (lambda graph, path: as_igraph(graph).write_adjacency(str(path)), "weights from0"),
    "csv": (lambda graph, path: with_gaps(graph).to_csv(path), ""),
    "R csv": (
        lambda graph, path: path.write_text(
            with_gaps(graph).to_csv(quoting=csv.QUOTE_NONNUMERIC, na_rep="?").replace('"?"', "NA")
        ),
        "",
    ),
    "European csv": (
        lambda graph, path: with_gaps(graph).to_csv(path, sep=";", decimal=",", index=False),
        "",
    ),
    "every pair": (lambda graph, path: every_pair(graph).to_csv(path, index=False), ""),
    "survey": (lambda graph, path: survey(graph).to_csv(path), "weights"),
    "edges.xlsx": (lambda graph, path: with_gaps(graph).to_excel(path), ""),
    "matrix.xlsx": (lambda graph, path: nx.to_pandas_adjacency(graph).to_excel(path), ""),
    "parquet": (lambda graph, path: with_gaps(graph).to_parquet(path), ""),
    "matrix parquet": (lambda graph, path: nx.to_pandas_adjacency(graph).to_parquet(path), ""),
    "matrix": (lambda graph, path: nx.to_pandas_adjacency(graph).to_csv(path), ""),
    "headed matrix": (lambda graph, path: nx.to_pandas_adjacency(graph).to_csv(path, index=False), ""),
    "savetxt": (lambda graph, path: np.savetxt(path, nx.to_numpy_array(graph)), "from0"),
    "a.mtx": (lambda graph, path: scipy.io.mmwrite(path, nx.to_scipy_sparse_array(graph)), "from1"),
    "dense.mtx": (lambda graph, path: scipy.io.mmwrite(path, nx.to_numpy_array(graph)), "from1"),
    "netzschleuder": (netzschleuder, ""),
    "a.sif": (sif, "weights"),
    "NetworkX": (lambda graph, _: graph, ""),
    "igraph": (lambda graph, _: as_igraph(graph), ""),
    "SciPy": (lambda graph, _: nx.to_scipy_sparse_array(graph), "from0"),
    "NumPy": (lambda graph, _: nx.to_numpy_array(graph), "from0"),
    "DataFrame": (lambda graph, _: with_gaps(graph), ""),
    "adjacency DataFrame": (lambda graph, _: nx.to_pandas_adjacency(graph), ""),
}


def round_trip(folder, form, seed, label, directed):
    (write, flags), path = FORMS[form], folder / form
    graph = random_graph(seed, label, directed)
    source = write(graph, path)
    source = path if path.exists() else source
    if "from" in flags:
        graph = nx.relabel_nodes(graph, {node: str(i + ("from1" in flags)) for i, node in enumerate(graph)})
    isolated = [] if "isolated" in flags else list(nx.isolates(graph))
    header = {"header": False} if "names" in flags and label is LABELS["words"] else {}
    assert described(load_network(source, **header)) == expected(list(graph.edges), isolated)
    if "weights" not in flags:
        network = load_network(
            source, weight=3 if "names" in flags else "weight", directed=directed, **header
        )
        assert valued(network) == {(a, b): w for a, b, w in graph.to_directed().edges(data="weight")}


@pytest.mark.parametrize("form", FORMS)
def test_round_trip(tmp_path, form):
    for seed, label in enumerate([*LABELS.values()] * 2):
        round_trip(tmp_path, form, seed, label, directed=seed >= len(LABELS))
