"""`stochfire sweep`"""

import sys
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path
from typing import Any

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

_FIGURES = {
    "final_infected_mean": "final infected",
    "final_infected_low": "95% from",
    "final_infected_high": "to",
    "doses_mean": "doses",
    "steps_mean": "steps",
}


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
        from stochfire.runs.arms import varying

        sweeping.scenarios_of(settings, seed)
        network = load()
        results = sweeping.sweep(
            network, **start.arguments(network), runs=runs, seed=seed, jobs=jobs, history=history,
            progress=True, **settings,
        )  # fmt: skip
    summary = results.summary
    if out is not None:
        from stochfire.plotting import sweep as plot

        save(results, out, {"sweep": lambda _: plot.draw(summary)})
    if as_json:
        report(
            {"arms": summary.to_dict("records"), "differences": results.differences.to_dict("records")},
            as_json,
        )
    else:
        shown = summary[[*varying(summary), "policy", "budget", *_FIGURES]].round(dict.fromkeys(_FIGURES, 1))
        report_table(shown.rename(columns=_FIGURES).to_dict("records"))
