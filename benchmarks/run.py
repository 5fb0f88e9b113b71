"""Measure the simulator. docs/reference/performance.md gives the method and the current figures.

    python benchmarks/run.py [runs] [peers] [scaling] [large] [workflow]

With no argument it runs the first three, in about three minutes. Run it on an idle machine.
"""

import argparse
import platform
from importlib import import_module

import llvmlite.binding
import pandas as pd

from stochfire.errors import InputError
from stochfire.plotting.tables import to_markdown

PARTS = {
    "runs": "whole_runs",
    "peers": "peers",
    "scaling": "scaling",
    "large": "large",
    "workflow": "overhead",
}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("parts", nargs="*", metavar="PART", default=list(PARTS)[:3])
    parts = parser.parse_args().parts
    if unknown := set(parts) - set(PARTS):
        parser.error(f"unknown part {', '.join(unknown)}: choose from {', '.join(PARTS)}")
    print(f"{llvmlite.binding.get_host_cpu_name()}, Python {platform.python_version()}\n")
    for part in parts:
        module = import_module(PARTS[part])
        try:
            print(to_markdown(pd.DataFrame(module.measure()), str(module.__doc__)), flush=True)
        except InputError as error:
            parser.exit(2, f"{error}\n")


if __name__ == "__main__":
    main()
