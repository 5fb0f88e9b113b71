"""Every policy on networks that `shield` was not developed on, as a Markdown table.

    python benchmarks/held_out.py FILE... [--runs 40]

One rule serves every network. It scales the Enron experiment: p = 0.05, 5% of the nodes infected at first,
and constant budgets of 0.2% and 1% of the nodes, all rounded up.
"""

from pathlib import Path

import click
import pandas as pd

from stochfire.control.registry import load_policy
from stochfire.errors import InputError
from stochfire.model.outbreak import Outbreak, initial_set
from stochfire.model.streams import Key
from stochfire.networks.load import load_network
from stochfire.networks.network import Network
from stochfire.plotting.tables import to_markdown
from stochfire.runs.aggregate import interval
from stochfire.runs.run import run_outbreak

POLICIES = ("cut", "random", "degree", "exposure", "dominator", "shield")
BASELINES = ("cut", "exposure")
P = 0.05
NODES_PER_INFECTED = 20
NODES_PER_DOSE = (500, 100)
SEED = 3000


@click.command(help=__doc__.splitlines()[0])
@click.argument(
    "files", nargs=-1, required=True, type=click.Path(exists=True, dir_okay=False, path_type=Path)
)
@click.option("--runs", default=40, type=click.IntRange(2), help="Paired runs, each with a new initial set.")
def main(files: tuple[Path, ...], runs: int) -> None:
    try:
        networks = [(file.name, load_network(file)) for file in files]
    except InputError as error:
        raise click.UsageError(str(error)) from None
    rows = []
    for name, network in networks:
        for budget in sorted({-(-network.nodes // share) for share in NODES_PER_DOSE}):
            finals = {policy: final_infected(network, policy, budget, runs) for policy in POLICIES}
            for policy, final in finals.items():
                row = {"network": name, "b": budget, "policy": policy, "infected": round(final.mean(), 1)}
                for baseline in BASELINES:
                    row[f"minus {baseline}"] = (
                        "" if policy == baseline else describe(final - finals[baseline])
                    )
                rows.append(row)
    caption = f"Mean final infected over {runs} paired runs, and differences with their 95% intervals."
    click.echo(to_markdown(pd.DataFrame(rows), caption), nl=False)


def final_infected(network: Network, policy: str, budget: int, runs: int) -> pd.Series:
    initial, finals = -(-network.nodes // NODES_PER_INFECTED), []
    for sample in range(runs):
        outbreak = Outbreak(network, P, initial_set(network, initial, SEED, sample), key=Key(SEED, sample))
        finals.append(run_outbreak(outbreak, load_policy(policy), lambda _: budget)[-1].infected)
    return pd.Series(finals)


def describe(differences: pd.Series) -> str:
    mean, _, high = interval(differences, differences.index.to_series())
    return f"{mean:+,.1f} ± {high - mean:,.1f}"


if __name__ == "__main__":
    main()
