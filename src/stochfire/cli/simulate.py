"""`stochfire simulate`"""

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

import click

from stochfire._support.files import is_writable
from stochfire.cli.control_options import check_control, control_options
from stochfire.cli.inputs import (
    NetworkLoader,
    NodeListReader,
    network_options,
    node_list_options,
    parse_labels,
)
from stochfire.cli.output import json_option, notice, report
from stochfire.errors import InputError


@click.command()
@click.option("--initial", type=int, metavar="N", help="Infect N nodes, drawn afresh for each run.")
@click.option("--infected", metavar="A,B", help="Infect the nodes with these labels.")
@click.option("--infected-file", metavar="FILE", help="Infect the nodes that this file lists.")
@click.option("--vaccinated-file", metavar="FILE", help="The nodes that are vaccinated beforehand.")
@control_options
@click.option("--runs", type=click.IntRange(1), default=30, show_default=True, help="Independent outbreaks.")
@click.option("--jobs", type=click.IntRange(1), default=1, show_default=True, help="Processes to use.")
@click.option(
    "--out", type=click.Path(file_okay=False, path_type=Path), help="Write the tables and a plot here."
)
@json_option
@network_options
@node_list_options
def simulate(
    load: NetworkLoader,
    read_nodes: NodeListReader,
    initial: int | None,
    infected: str | None,
    infected_file: str | None,
    vaccinated_file: str | None,
    runs: int,
    jobs: int,
    out: Path | None,
    as_json: bool,
    **control: Any,
) -> None:
    """Run outbreaks on NETWORK: a path, a URL, enron, eu or demo."""
    if [initial, infected, infected_file].count(None) != 2:
        raise InputError("give exactly one of --initial, --infected and --infected-file")
    # What a user's policy prints must not end up in the result.
    with redirect_stdout(sys.stderr):
        check_control(control)
        network = load()
        from stochfire import api

        labels = None if infected is None else parse_labels(infected)
        if infected_file is not None:
            labels = network.labels_of(read_nodes(infected_file, network))
        immune = [] if vaccinated_file is None else network.labels_of(read_nodes(vaccinated_file, network))
        if out is not None and not is_writable(out):
            raise InputError(f"cannot write to the folder {out}")
        results = api.simulate(
            network, initial=initial, infected=labels, vaccinated=immune, runs=runs, jobs=jobs, progress=True,
            **control,
        )  # fmt: skip
    if out is not None:
        from stochfire.plotting import curves
        from stochfire.plotting.style import save_figure

        results.save(out)
        figure = curves.draw(results.curves, results.summary, {network.name: network.name})
        save_figure(figure, [out / "outbreak.pdf", out / "outbreak.png"])
        notice(f"wrote the tables and outbreak.png to {out}")
    report(results.summary.drop(columns=["constant_budget", "samples"]).to_dict("records")[0], as_json)
