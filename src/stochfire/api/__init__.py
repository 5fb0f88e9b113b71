"""The Python interface. `stochfire` itself offers all its names."""

from stochfire.api.planning import Plan, plan
from stochfire.api.simulation import compare, simulate

__all__ = ["Plan", "compare", "plan", "simulate"]
