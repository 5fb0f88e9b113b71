"""The error that a user's mistake raises, and checks that several layers share."""

from numbers import Integral, Real


class InputError(ValueError):
    """Bad input. The message names the cause; the command line prints it and exits with 2.

    Attributes:
        args: The message, as for any `ValueError`.

    Examples:
        >>> import stochfire
        >>> try:
        ...     stochfire.simulate("demo", p=1.5, initial=10)
        ... except stochfire.InputError as error:
        ...     print(error)
        p must be a number in (0, 1], not 1.5
    """


def check_probability(p: object, name: str = "p") -> float:
    """Return `p` as a float in (0, 1], or refuse it."""
    if isinstance(p, bool) or not isinstance(p, Real) or not 0 < float(p) <= 1:
        raise InputError(f"{name} must be a number in (0, 1], not {p!r}")
    return float(p)


def check_count(value: object, name: str, minimum: int = 0, maximum: int | None = None) -> int:
    """Return `value` as an int within the bounds, or refuse it."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < minimum:
        raise InputError(f"{name} must be a whole number of at least {minimum}, not {value!r}")
    if maximum is not None and int(value) > maximum:
        raise InputError(f"{name} must be at most {maximum:,}, not {int(value):,}")
    return int(value)
