"""Table 1: the statistics of each network, computed beside the values that the paper prints."""

from collections.abc import Collection
from decimal import Decimal

import pandas as pd

from stochfire.networks.catalog import DATASETS
from stochfire.networks.network import Network
from stochfire.networks.raw import RawGraph

CAPTION = (
    "Network statistics, computed beside the values printed in Table 1 of the paper, where it has any. "
    "The paper's count of edges includes self-loops, and each direction in a directed network such as EU. "
    "In an undirected one, such as Enron, the strong and weak components are the same. "
    "Clustering, triangles and the exact diameter are those of the simple undirected graph, "
    "on which the infection spreads."
)

_LABELS = {
    "nodes": "Nodes",
    "listed_edges": "Edges, as the paper counts them",
    "edges": "Edges, simple undirected",
    "largest_weak_component": "Nodes in largest weak component",
    "largest_strong_component": "Nodes in largest strong component",
    "average_clustering": "Average clustering coefficient",
    "triangles": "Triangles",
    "diameter": "Diameter",
}
_PLACES = 4  # as in the paper


def describe(
    raw: RawGraph, dataset: str | None, title: str, skip: Collection[str] = (), network: Network | None = None
) -> pd.DataFrame:
    """One network's rows: network, statistic, computed, printed, agrees.

    `dataset` is "enron" or "eu", or None for a network that is not in the paper. Where the paper prints
    nothing, `printed` and `agrees` are null; where `skip` leaves a statistic out, `computed` and `agrees`.
    `network` is `simplify(raw)`, if the caller has it already.
    """
    # Imported here, so that a job that only formats the table starts quickly.
    from stochfire.networks.statistics import network_statistics

    source = DATASETS[dataset] if dataset else None
    # The catalog overrules the file: Enron's header calls it directed, and the paper counts it undirected.
    computed = network_statistics(raw, directed=bool((source or raw).directed), skip=skip, network=network)
    printed = source.printed if source else {}
    rows = pd.DataFrame(
        {
            "network": title,
            "statistic": list(_LABELS),
            "computed": pd.array([computed[name] for name in _LABELS], "Float64"),
            "printed": pd.array([printed.get(name) for name in _LABELS], "Float64"),
        }
    )
    return rows.assign(agrees=rows["computed"].round(_PLACES) == rows["printed"])


def format_table(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows of `describe`, for one network or several, as they are published."""
    rows = rows.reset_index(drop=True)
    numbers = {
        column: pd.Series(list(map(_cell, rows["statistic"], rows[column])), dtype=object)
        for column in ("computed", "printed")
    }
    return rows.assign(statistic=rows["statistic"].map(_LABELS), **numbers)


def _cell(statistic: str, value: float) -> int | Decimal | None:
    if pd.isna(value):
        return None
    # A Decimal keeps the last zero of 0.4970, and is still a number in CSV.
    return Decimal(f"{value:.{_PLACES}f}") if statistic == "average_clustering" else int(value)
