"""Reference implementation of The Stochastic Firefighter Problem.

Start with `help(stochfire.simulate)`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from stochfire.api.containment import contain
    from stochfire.api.floors import Floor, floor
    from stochfire.api.planning import Plan, plan
    from stochfire.api.simulation import compare, simulate
    from stochfire.api.stepping import Stepper
    from stochfire.api.sweeping import sweep
    from stochfire.errors import InputError
    from stochfire.model.state import State
    from stochfire.networks.load import load_network
    from stochfire.networks.network import Network
    from stochfire.runs.containment import Containment
    from stochfire.runs.results import Results

__version__ = "0.1.0"
__all__ = [
    "Containment", "Floor", "InputError", "Network", "Plan", "Results", "State", "Stepper", "compare",
    "contain", "floor", "load_network", "plan", "simulate", "sweep",
]  # fmt: skip

# Imported on first use, so that the command line and the workflow start quickly.
_HOMES = {
    "Containment": "runs.containment",
    "Floor": "api.floors",
    "InputError": "errors",
    "Network": "networks.network",
    "Plan": "api.planning",
    "Results": "runs.results",
    "State": "model.state",
    "Stepper": "api.stepping",
    "compare": "api.simulation",
    "contain": "api.containment",
    "floor": "api.floors",
    "load_network": "networks.load",
    "plan": "api.planning",
    "simulate": "api.simulation",
    "sweep": "api.sweeping",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'stochfire' has no attribute {name!r}")
    return getattr(import_module(f"stochfire.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
