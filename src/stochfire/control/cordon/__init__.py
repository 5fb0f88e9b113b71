"""The `cordon` policy: forecast when the infection arrives, and close a cordon before it does."""

from stochfire.control.cordon.policy import cordon

__all__ = ["cordon"]
