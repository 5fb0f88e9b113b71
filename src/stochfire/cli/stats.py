"""`stochfire stats`: the statistics of the paper's Table 1, for any network."""

from dataclasses import replace

import click

from stochfire.cli.inputs import NetworkLoader, network_options
from stochfire.cli.output import json_option, report
from stochfire.networks.catalog import DATASETS


@click.command()
@network_options
@click.option(
    "--skip",
    type=click.Choice(["clustering", "diameter"]),
    multiple=True,
    help="Leave out a statistic that is slow on a huge network; triangles go with clustering. Repeatable.",
)
@json_option
def stats(load: NetworkLoader, skip: tuple[str, ...], as_json: bool) -> None:
    """Describe a network: size, components, clustering, exact diameter.

    NETWORK is a file, a URL, enron, eu or demo. Directions matter only for the listed edges and the strong
    component. Without --directed or --undirected, they count if the file declares them.
    """
    raw = load.raw()
    network = load.simplify(replace(raw, keep_directions=False))

    from tqdm import tqdm

    from stochfire.networks.statistics import network_statistics

    if (directed := load.options["directed"]) is None:
        directed = bool(DATASETS.get(load.source, raw).directed)
    # Nobody knows beforehand how many searches the diameter takes, so this is a status line and not a bar.
    with tqdm(bar_format="[{elapsed}] {desc}", disable=None, leave=False, miniters=0) as status:

        def show(stage: str) -> None:
            # The diameter can report thousands of times a second; `update` limits how often that is drawn.
            status.set_description_str(stage, refresh=not stage.startswith("diameter:"))
            status.update(0)

        result = network_statistics(raw, directed=directed, skip=skip, network=network, progress=show)
    report({"network": network.name, "directed": directed, **result}, as_json)
