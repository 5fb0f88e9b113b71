"""`stochfire plan`"""

from __future__ import annotations

import sys
from contextlib import redirect_stdout
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from stochfire._support.text import printable
from stochfire.cli.control_options import StartOptions, check_control, control_options, start_options
from stochfire.cli.guards import starting_up
from stochfire.cli.inputs import NetworkLoader, network_options
from stochfire.cli.output import json_option, notice, report, report_table
from stochfire.errors import InputError

if TYPE_CHECKING:
    from stochfire.api.planning import Plan
    from stochfire.runs.forecast import Forecast

_FORECASTS = {
    "without_advice": "with no further dose",
    "with_advice": "with these doses, and the same rules at every later step",
    "if_delayed": "with those rules, starting one step late",
}


@click.command()
@partial(start_options, can_draw=False)
@click.option(
    "--recovered-file", metavar="FILE", help="Lists the nodes that were infected, and are now immune."
)
@control_options
@click.option(
    "--runs", type=click.IntRange(0), help="Runs behind the expected sizes; 0 for none.  [default: up to 200]"
)
@json_option
@network_options
def plan(
    load: NetworkLoader,
    start: StartOptions,
    recovered_file: str | None,
    runs: int | None,
    as_json: bool,
    **control: Any,
) -> None:
    """Say how many doses to give now on NETWORK, to whom, and what that buys."""
    start.check()
    # What a user's policy prints must not end up in the result.
    with redirect_stdout(sys.stderr):
        with starting_up():
            check_control(control)
            network = load()
            from stochfire.api.planning import plan

        lists = start.arguments(network)
        decision = plan(
            network,
            **lists,
            recovered=start.labels(recovered_file, network),
            runs=runs,
            progress=True,
            **control,
        )
        try:
            forecast = decision.forecast
        except InputError as error:
            forecast = None
            notice(f"there are no expected sizes: {error}")
    if not decision.frontier:
        notice(
            "the outbreak is contained: no infected node can reach a healthy one"
            if control["efficacy"] == 1
            else "every node at risk has had its dose"
        )
    counts = {name: len(set(labels)) for name, labels in lists.items()}
    counts |= {"frontier": decision.frontier, "budget": decision.budget, "doses": len(decision.vaccinate)}
    if as_json:
        figures = forecast and vars(forecast) | {
            name: getattr(forecast, name)._asdict() for name in (*_FORECASTS, "averted")
        }
        report(
            counts | {"vaccinate": decision.vaccinate, "risk": decision.risk, "forecast": figures}, as_json
        )
    else:
        report(counts, as_json)
        _explain(decision, forecast)
        click.echo("\n".join(["\nvaccinate:", *(f"  {printable(label)}" for label in decision.vaccinate)]))


def _explain(decision: Plan, forecast: Forecast | None) -> None:
    from stochfire.plotting.results import with_interval

    if forecast:
        click.echo(f"\nexpected final size, from {forecast.runs:,} runs, with 95% intervals:")
        for name, meaning in _FORECASTS.items():
            click.echo(f"  {meaning}: {with_interval(*getattr(forecast, name))}")
        click.echo(f"infections averted by following the advice: {with_interval(*forecast.averted)}")
    if decision.vaccinate:
        click.echo("\nchance of infection if no dose is given:")
        eventual = forecast.eventual_risk if forecast else {}
        report_table(
            [
                {"node": label, "in this step": risk, "ever": eventual.get(label)}
                for label, risk in decision.risk.items()
            ],
            indent="  ",
        )
