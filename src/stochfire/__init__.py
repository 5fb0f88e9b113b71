"""Reference implementation of The Stochastic Firefighter Problem."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from stochfire.api import Plan, compare, plan, simulate
    from stochfire.errors import InputError
    from stochfire.model.state import State
    from stochfire.networks.load import load_network
    from stochfire.networks.network import Network
    from stochfire.runs.results import Results

__version__ = "0.1.0"
__all__ = ["InputError", "Network", "Plan", "Results", "State", "compare", "load_network", "plan", "simulate"]

# Imported on first use, so that the command line and the workflow start quickly.
_HOMES = {
    "InputError": "errors",
    "Network": "networks.network",
    "Results": "runs.results",
    "State": "model.state",
    "load_network": "networks.load",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'stochfire' has no attribute {name!r}")
    return getattr(import_module(f"stochfire.{_HOMES.get(name, 'api')}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
