"""Measure stochfire. docs/reference/performance.md gives the method and the current figures.

    python benchmarks/run.py [PART...]

With no argument it runs the parts up to `large`. Run it on an idle machine.
"""

import argparse
import inspect
import time
from pkgutil import resolve_name

import pandas as pd
from timing import describe_machine

from stochfire.errors import InputError
from stochfire.plotting.tables import to_markdown

USUAL = {
    "runs": "whole_runs:against_baseline",
    "wider": "whole_runs:wider_model",
    "peers": "peers:measure",
    "start-up": "tasks:start_up",
    "tasks": "tasks:measure",
    "scaling": "scaling:measure",
    "large": "scaling:large",
}
PARTS = USUAL | {"huge": "scaling:huge", "aggregation": "aggregation:measure", "workflow": "overhead:measure"}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("parts", nargs="*", metavar="PART", default=list(USUAL), help=", ".join(PARTS))
    parts = parser.parse_args().parts
    if unknown := set(parts) - set(PARTS):
        parser.error(f"unknown part {', '.join(unknown)}: choose from {', '.join(PARTS)}")
    machine = describe_machine()
    for part in parts:
        measure, started = resolve_name(PARTS[part]), time.perf_counter()
        try:
            table = pd.DataFrame(measure())
        except InputError as error:
            parser.exit(2, f"{error}\n")
        method = " ".join((inspect.getdoc(measure) or inspect.getdoc(inspect.getmodule(measure))).split())
        print(f"## {part} ({time.perf_counter() - started:.0f} s)\n")
        print(to_markdown(table, f"{method} {machine}."), flush=True)


if __name__ == "__main__":
    main()
