"""`stochfire solve`: exact losses on small networks, and optimal schedules at p = 1."""

from functools import partial
from typing import Any

import click

from stochfire.cli.control_options import StartOptions, model_options, start_options
from stochfire.cli.inputs import NetworkLoader, network_options, parse_labels
from stochfire.cli.output import json_option, notice, report
from stochfire.errors import InputError, check_count, check_probability


@click.command()
@network_options
@click.option("--p", type=float, help="The chance of infection along an edge, in (0, 1].  [required]")
@click.option("--budget", type=int, required=True, metavar="N", help="Doses for each step.")
@partial(start_options, can_draw=False)
@click.option("--vaccinated", default="", metavar="A,B", help="The labels of nodes vaccinated already.")
@click.option(
    "--policy",
    type=click.Choice(["optimal", "first-order", "cut", "random"]),
    default="optimal",
    show_default=True,
    help="first-order is the best policy that vaccinates only neighbours of infected nodes.",
)
@click.option(
    "--time-limit",
    type=float,
    default=60,
    show_default=True,
    metavar="S",
    help="Seconds for the solver; inf for no limit.",
)
@model_options("recovery", "efficacy")
@json_option
def solve(
    load: NetworkLoader,
    p: float | None,
    budget: int,
    start: StartOptions,
    vaccinated: str,
    policy: str,
    time_limit: float,
    as_json: bool,
    **model: float,
) -> None:
    """Compute a policy's exact loss: the expected number of infected nodes at the end.

    The optimal policy at p = 1 is found by an integer program, which gives the best schedule that it has
    when time runs out. Everything else needs a small network: the infection may reach 16 healthy nodes.
    Edges may be directed; weights, edge chances, recovery and an imperfect vaccine are refused.

    NETWORK is a file, a URL, enron, eu or demo.
    """
    if p is None and load.options["edge_p"] is None:
        raise InputError("--p is missing")
    from stochfire.exact.problem import check_solvable
    from stochfire.runs.scenario import Scenario

    if load.options["edge_p"] is not None:
        check_solvable(["edge chances"])
    p, scenario = check_probability(p, "--p"), Scenario.checked(model)
    start.check()
    check_count(budget, "--budget")
    if not time_limit > 0:
        raise InputError(f"--time-limit must be a positive number of seconds, not {time_limit:g}")
    named = parse_labels(vaccinated)
    network = load()
    check_solvable(scenario.features(network))
    lists = start.arguments(network)
    sources, immune = map(network.indices_of, (lists["infected"], lists["vaccinated"] + named))

    result: dict[str, Any] = {"policy": policy}
    if p == 1 and policy == "optimal":
        from stochfire.exact.firefighter import optimal_schedule

        best = optimal_schedule(network, budget, sources, vaccinated=immune, time_limit=time_limit)
        result |= {"solver": "integer program", "loss": best.loss, "proven": best.proven}
        result["lower_bound"] = best.lower_bound
        schedule = [network.labels_of(doses) for doses in best.schedule]
        if as_json:
            result["schedule"] = schedule
        else:
            result |= {f"vaccinate at step {step}": doses for step, doses in enumerate(schedule, 1)}
        if not best.proven:
            notice(
                f"Stopped by the {best.stopped_by}: the optimum is between "
                f"{best.lower_bound:,} and {best.loss:,}."
            )
    else:
        from stochfire.exact.mdp import expected_loss

        loss = expected_loss(network, p, budget, sources, policy, vaccinated=immune, time_limit=time_limit)
        result |= {"solver": "MDP", "loss": loss, "proven": True}
    report(result, as_json)
