"""`stochfire sweep`"""

from __future__ import annotations

import sys
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from stochfire.cli.control_options import (
    SWEEPABLE,
    StartOptions,
    check_p,
    history_option,
    model_options,
    out_option,
    run_options,
    start_options,
)
from stochfire.cli.inputs import NetworkLoader, network_options
from stochfire.cli.output import json_option, report, report_table
from stochfire.cli.saving import check_out, save

if TYPE_CHECKING:
    from stochfire.runs.results import Results

_MOST_PAIRS_SHOWN = 30


@click.command()
@partial(start_options, repeatable=True)
@model_options(*SWEEPABLE, "seed", repeatable=SWEEPABLE)
@run_options
@out_option
@history_option
@json_option
@network_options
def sweep(
    load: NetworkLoader,
    start: StartOptions,
    seed: int,
    runs: int,
    jobs: int,
    out: Path | None,
    history: bool,
    as_json: bool,
    **swept: tuple[Any, ...],
) -> None:
    """Run every combination of settings on NETWORK, with the same luck.

    Repeat --initial, or any option from --p to --slope, to give it several values. Each arm equals the
    simulate command with its values.
    """
    start.check()
    check_p(bool(swept["p"]), load.options["edge_p"] is not None)
    check_out(out, history=history)
    settings: dict[str, Any] = {name: values for name, values in swept.items() if values}
    # What a user's policy prints must not end up in the result.
    with redirect_stdout(sys.stderr):
        from stochfire.api import sweeping

        sweeping.scenarios_of(settings, seed)
        network = load()
        results = sweeping.sweep(
            network, **start.arguments(network), runs=runs, seed=seed, jobs=jobs, history=history,
            progress=True, **settings,
        )  # fmt: skip
    summary, differences = results.summary, results.differences
    if out is not None:
        from stochfire.plotting import sweep as plot

        save(results, out, {"sweep": lambda _: plot.draw(summary)}, as_csv=("summary", "differences"))
    if as_json:
        report({"arms": summary.to_dict("records"), "differences": differences.to_dict("records")}, as_json)
    else:
        _explain(results)


def _explain(results: Results) -> None:
    from stochfire.plotting.results import readable_differences, readable_summary

    summary, differences = (table.assign(title="") for table in (results.summary, results.differences))
    runs = summary["runs"].iat[0]
    click.echo(f"Means of {runs:,} runs an arm, with 95% intervals:" if runs > 1 else "One run an arm:")
    arms = readable_summary(summary).drop(columns=["Network", "Runs", "SD"])
    report_table(arms.to_dict("records"), indent="  ")
    if (pairs := (differences["measure"] == "final_infected").sum()) > _MOST_PAIRS_SHOWN:
        click.echo(f"\n--out and --json give the {pairs:,} paired differences.")
    elif pairs:
        click.echo("\nDifferences between runs that met the same luck:")
        table = readable_differences(differences).drop(columns="Network")
        report_table(table.to_dict("records"), indent="  ")
