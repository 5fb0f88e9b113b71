"""The options that `simulate` and `plan` share."""

from collections.abc import Callable, Mapping
from typing import Any

import click

from stochfire.control.registry import POLICIES

_OPTIONS = (
    click.option(
        "--p", "p", type=float, required=True, help="Chance of infection per edge and step, in (0, 1]."
    ),
    click.option(
        "--policy",
        default="cut",
        show_default=True,
        help=f"Whom to vaccinate: {', '.join(POLICIES)}, or FILE.py:FUNCTION.",
    ),
    click.option(
        "--budget",
        default="egr",
        show_default=True,
        help="Doses a step: a number, mgr, egr, or FILE.py:FUNCTION.",
    ),
    click.option("--stockpile", type=int, help="A cap on the doses from now to the end."),
    click.option("--trajectories", default=32, show_default=True, help="Futures that mgr and egr sample."),
    click.option("--depth", default=3, show_default=True, help="Steps in each of those futures."),
    click.option(
        "--intercept",
        type=click.Choice(["printed", "anchored"]),
        default="printed",
        show_default=True,
        help="The reading of the intercept in Algorithm 2.",
    ),
    click.option(
        "--stop-rate",
        type=click.Choice(["printed", "p"]),
        default="printed",
        show_default=True,
        help="The reading of the stop rate in Algorithm 2.",
    ),
    click.option("--seed", default=0, show_default=True, help="Decides every random draw."),
)


def control_options(command: Callable[..., Any]) -> Callable[..., Any]:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def check_control(values: Mapping[str, Any]) -> None:
    """Refuse bad values before a large network is read."""
    from stochfire.runs.scenario import Scenario

    Scenario.checked(values)
