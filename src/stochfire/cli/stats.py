"""`stochfire stats`: the statistics of the paper's Table 1, for any network."""

from typing import TYPE_CHECKING, Any

import click

from stochfire._support.text import printable
from stochfire.cli.inputs import NetworkLoader, network_options
from stochfire.cli.output import json_option, report
from stochfire.networks.catalog import DATASETS

if TYPE_CHECKING:
    from stochfire.networks.raw import RawGraph

_FIRST_EDGES = 5
_FIRST_DROPPED = 20


@click.command()
@network_options
@click.option(
    "--skip",
    type=click.Choice(["clustering", "diameter"]),
    multiple=True,
    help="Leave out a statistic that is slow on a huge network; triangles go with clustering. Repeatable.",
)
@click.option(
    "--all-dropped",
    is_flag=True,
    help=f"List every dropped row, and not only the first {_FIRST_DROPPED} for each reason.",
)
@json_option
def stats(load: NetworkLoader, skip: tuple[str, ...], all_dropped: bool, as_json: bool) -> None:
    """Describe a network, and how it was read: size, components, clustering, exact diameter.

    NETWORK is a file, a URL, enron, eu or demo. Directions matter only for the listed edges and the strong
    component. Without --directed or --undirected, they count if the file declares them.
    """
    raw = load.raw()
    network = load.simplify(raw)

    from tqdm import tqdm

    from stochfire.networks.statistics import network_statistics

    directed = network.directed
    if load.options["directed"] is None:
        directed = bool(DATASETS.get(load.source, raw).directed)
    # Nobody knows beforehand how many searches the diameter takes, so this is a status line and not a bar.
    with tqdm(bar_format="[{elapsed}] {desc}", disable=None, leave=False, miniters=0) as status:

        def show(stage: str) -> None:
            # The diameter can report thousands of times a second; `update` limits how often that is drawn.
            status.set_description_str(stage, refresh=not stage.startswith("diameter:"))
            status.update(0)

        result = network_statistics(raw, directed=directed, skip=skip, network=network, progress=show)
    found: dict[str, Any] = {"network": network.name, "directed": directed, **result}
    if directed:
        found["arcs"] = found["listed_edges"] - len(set(raw.sources[raw.sources == raw.targets].tolist()))
    reading = _reading(raw, directed, None if all_dropped else _FIRST_DROPPED)
    if as_json:
        report(found | reading | {"notes": raw.notes}, as_json)
        return
    dropped, edges, link = reading.pop("dropped"), reading["first_edges"], " -> " if directed else " -- "
    reading["first_edges"] = [link.join(edge[:2]) + "".join(f" ({v:g})" for v in edge[2:]) for edge in edges]
    reading["dropped"] = sum(entry["count"] for entry in dropped)
    report(found | {key: value for key, value in reading.items() if value != ()}, as_json)
    for entry in dropped:
        places = ", ".join(map(str, entry["at"])) + ", ... (--all-dropped)" * (
            entry["count"] > len(entry["at"])
        )
        unit = entry["unit"] + "s" * (entry["count"] > 1)
        click.echo(printable(f"  {entry['reason']}: {entry['count']:,}, at {unit} {places}"))


def _reading(raw: "RawGraph", directed: bool, most: int | None) -> dict[str, Any]:
    """What was understood, with at most `most` places for each reason to drop a row."""
    first = [raw.labels.take(side[:_FIRST_EDGES]).to_pylist() for side in (raw.sources, raw.targets)]
    first += [] if raw.values is None else [raw.values[:_FIRST_EDGES].tolist()]
    return {
        "format": raw.reading.format,
        "shape": raw.reading.shape,
        "columns": raw.reading.columns,
        "first_edges": list(zip(*first, strict=True)),
        "dropped": [
            {"reason": reason, "count": len(places), "unit": raw.reading.unit, "at": places[:most].tolist()}
            for reason, places in raw.dropped(directed).items()
        ],
    }
