"""The `shield` policy: find the contested nodes, forecast the outbreak, and allocate the doses."""

from stochfire.control.shield.policy import shield

__all__ = ["shield"]
