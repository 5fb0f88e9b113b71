"""Forwards the released names of modules that have moved. Nothing in the package imports this."""

import sys
from types import ModuleType

from stochfire.paper import figure1
from stochfire.runs import results

solved = ModuleType(f"{__name__}.solved")
vars(solved).update(__path__=[], figure1=figure1)

# `results` is where pickled Results look for their class.
_MOVED = {"solved": solved, "solved.figure1": figure1, "results": results}
sys.modules.update({f"{__name__}.{name}": module for name, module in _MOVED.items()})
