"""The options that the commands which run outbreaks share."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from stochfire.cli.inputs import NodeListReader, node_list_options, parse_labels
from stochfire.cli.output import notice
from stochfire.control.registry import POLICIES
from stochfire.errors import InputError
from stochfire.networks.read.options import flag

if TYPE_CHECKING:
    from stochfire.networks.network import Network

_Command = Callable[..., Any]


def _reading(*choices: str, help: str) -> dict[str, Any]:
    return {"type": click.Choice(choices), "default": choices[0], "help": help}


def _cap(text: str) -> int | None:
    try:
        return None if text.lower() == "none" else int(text)
    except ValueError:
        raise click.BadParameter(f"{text!r} is neither a whole number nor none.") from None


_MODEL: dict[str, dict[str, Any]] = {
    "p": {
        "type": float,
        "help": "Chance of infection per edge and step, in (0, 1]. Required without --edge-p.",
    },
    "policy": {"default": "cut", "help": f"Whom to vaccinate: {', '.join(POLICIES)}, or FILE.py:FUNCTION."},
    "budget": {"default": "egr", "help": "Doses a step: a number, mgr, egr, or FILE.py:FUNCTION."},
    "stockpile": {"type": _cap, "metavar": "D|none", "help": "A cap on the doses from now to the end."},
    "recovery": {
        "default": 0.0,
        "metavar": "Q",
        "help": "Chance that an infectious node recovers in a step.",
    },
    "efficacy": {"default": 1.0, "metavar": "E", "help": "Chance that a dose protects."},
    "trajectories": {"default": 32, "help": "Futures that mgr and egr sample."},
    "depth": {"default": 3, "help": "Steps in each of those futures."},
    "intercept": _reading("printed", "anchored", help="The reading of the intercept in Algorithm 2."),
    "stop_rate": _reading("printed", "p", help="The reading of the stop rate in Algorithm 2."),
    "slope": _reading("clamped", "printed", help="Raise a negative slope in Algorithm 2 to 0, or leave it."),
    "seed": {"default": 0, "help": "Decides every random draw."},
}
SWEEPABLE = tuple(name for name in _MODEL if name != "seed")
WITHOUT_BUDGET = ("p", "policy", "stockpile", "recovery", "efficacy", "seed")


def _together(*options: Callable[[_Command], _Command]) -> Callable[[_Command], _Command]:
    def add(command: _Command) -> _Command:
        for option in reversed(options):
            command = option(command)
        return command

    return add


def model_options(*names: str, repeatable: Collection[str] = ()) -> Callable[[_Command], _Command]:
    """Add the options for these fields of a scenario. A repeatable one gives a tuple, perhaps empty."""
    options = []
    for name in names:
        details: dict[str, Any] = {**_MODEL[name], "show_default": True}
        if name in repeatable:
            details |= {"multiple": True, "default": [details["default"]] if "default" in details else []}
        options.append(click.option(flag(name), name, **details))
    return _together(*options)


control_options = model_options(*_MODEL)
jobs_option = click.option(
    "--jobs", type=click.IntRange(1), default=1, show_default=True, help="Processes to use."
)
run_options = _together(
    click.option(
        "--runs", type=click.IntRange(1), default=30, show_default=True, help="Independent outbreaks."
    ),
    jobs_option,
)
history_option = click.option(
    "--history", is_flag=True, help="With --out, store who was infected, dosed and recovered, and when."
)
out_option = click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    help="Write the tables and a plot to this folder.",
)


def check_control(values: Mapping[str, Any]) -> None:
    """Refuse bad values before a large network is read."""
    from stochfire.runs.scenario import Scenario

    context = click.get_current_context(silent=True)
    if context and "p" in values:
        check_p(values["p"] is not None, context.params.get("edge_p") is not None)
    Scenario.checked(values)


def check_p(has_p: bool, has_edge_p: bool) -> None:
    if has_p == has_edge_p:
        raise InputError(
            "give either --p, one chance for all edges, or --edge-p, the column of each edge's own"
        )


@dataclass(frozen=True)
class StartOptions:
    """Who is infected and vaccinated at the start, as the command line says."""

    initial: str | tuple[str, ...] | None
    infected: str | None
    infected_file: str | None
    vaccinated_file: str | None
    read_nodes: NodeListReader
    can_draw: bool

    def check(self) -> None:
        if [self.initial, self.infected, self.infected_file].count(None) != 2:
            raise InputError(
                f"give exactly one of {'--initial, ' * self.can_draw}--infected and --infected-file"
            )

    def arguments(self, network: Network) -> dict[str, Any]:
        """The keywords `infected`, `vaccinated` and, where there is such an option, `initial`."""
        self.check()
        infected = None if self.infected is None else parse_labels(self.infected)
        if self.infected_file is not None:
            infected = self.labels(self.infected_file, network)
        lists = {"infected": infected, "vaccinated": self.labels(self.vaccinated_file, network)}
        return lists | ({"initial": self.initial} if self.can_draw else {})

    def labels(self, file: str | None, network: Network) -> list[str]:
        return [] if file is None else network.labels_of(self.read_nodes(file, network))


def start_options(command: _Command, *, can_draw: bool = True, repeatable: bool = False) -> _Command:
    """Add the options for the start. The command gets `start`, a `StartOptions`."""

    @wraps(command)
    def bundled(*args: Any, **values: Any) -> Any:
        initial = values.pop("initial", None)
        lists = [values.pop(name) for name in ("infected", "infected_file", "vaccinated_file", "read_nodes")]
        infected, infected_file, vaccinated_file, read_nodes = lists
        unused = [flag(name) for name, value in vars(read_nodes).items() if value is not None]
        if unused and not (infected_file or vaccinated_file or values.get("recovered_file")):
            notice(f"{', '.join(unused)}: not used, as no file of nodes is given")
        start = StartOptions(
            None if initial == () else initial, infected, infected_file, vaccinated_file, read_nodes, can_draw
        )
        return command(*args, start=start, **values)

    drawn = click.option(
        "--initial",
        metavar="N|P%",
        multiple=repeatable,
        help="Infect N nodes, or P% of all, drawn afresh for each run.",
    )
    return _together(
        *[drawn] * can_draw,
        click.option("--infected", metavar="A,B", help="The labels of the infected nodes."),
        click.option("--infected-file", metavar="FILE", help="Lists the infected nodes."),
        click.option(
            "--vaccinated-file", metavar="FILE", help="Lists the nodes that are vaccinated already."
        ),
        node_list_options,
    )(bundled)
