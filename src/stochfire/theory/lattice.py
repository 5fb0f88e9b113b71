"""Balls on the d-dimensional grid, and the line under mgr that they give (Lemma 6.2).

As in the paper, the ball of radius r holds the nodes at distance less than r from its centre.
"""

from bisect import bisect_left
from collections.abc import Callable
from functools import partial
from math import comb, isqrt

from stochfire.errors import check_count, check_probability


def ball_boundary(dimensions: int, radius: int) -> int:
    """ν_d(r), the number of neighbours of the ball.

    Args:
        dimensions: The d of the grid.
        radius: The r of the ball, at least 0.

    Returns:
        The number of nodes at distance r from the centre; 0 at r = 0, where the printed recursion has 2(d −
        2).

    Examples:
        >>> from stochfire.theory.lattice import ball_boundary
        >>> ball_boundary(4, 1)
        8
    """
    return ball_size(dimensions, check_count(radius, "radius") + 1) - ball_size(dimensions, max(radius, 1))


def ball_size(dimensions: int, radius: int) -> int:
    """C_{d,r}, the number of nodes in the ball.

    Args:
        dimensions: The d of the grid.
        radius: The r of the ball, at least 1.

    Returns:
        The number of nodes at distance less than r from the centre.

    Examples:
        >>> from stochfire.theory.lattice import ball_size
        >>> [ball_size(2, radius) for radius in (1, 2, 3)]
        [1, 5, 13]
    """
    reach = check_count(radius, "radius", 1) - 1
    # Choose the coordinates that are not 0, their signs, and their partial sums.
    axes = range(min(check_count(dimensions, "dimensions", 1), reach) + 1)
    return sum(2**used * comb(dimensions, used) * comb(reach, used) for used in axes)


def outer_radius(dimensions: int, size: int) -> int:
    """The paper's r_z: the radius of the smallest ball with at least `size` nodes.

    Args:
        dimensions: The d of the grid.
        size: A number of nodes.

    Returns:
        The radius, at least 1.

    Examples:
        >>> from stochfire.theory.lattice import outer_radius
        >>> outer_radius(2, 5), outer_radius(2, 6)
        (2, 3)
    """
    return _radius(partial(ball_size, dimensions), check_count(size, "size", 1))


def inner_radius(dimensions: int, size: int) -> int:
    """The radius of the largest ball with at most `size` nodes."""
    return outer_radius(dimensions, check_count(size, "size", 1) + 1) - 1


def least_boundary(dimensions: int, size: int) -> int:
    """No set of `size` nodes has fewer neighbours than this, by the theorem of Wang and Wang (1977).

    In the plane it is their minimum. Otherwise it is the boundary of the largest ball within the size.
    """
    if dimensions == 2:
        return 3 + isqrt(8 * int(size) - 5)  # ⌈2 + √(8z − 4)⌉
    return ball_boundary(dimensions, inner_radius(dimensions, size))


def mgr_line(dimensions: int, p: float, first: int, last: int, printed: bool = False) -> tuple[float, float]:
    """A line under mgr at the sizes from `first` to `last`. It says nothing of larger sizes.

    Lemma 6.2 starts from the ball around `first` nodes, which makes it false; this starts from the ball
    within them.

    Args:
        dimensions: The d of the grid.
        p: The chance that an edge transmits in a step.
        first: The lemma's a.
        last: The lemma's θ.
        printed: Give the lemma's own line instead, with ν_d as the paper prints it.

    Returns:
        The slope γ and the intercept δ.

    Examples:
        >>> from stochfire.theory.lattice import mgr_line
        >>> mgr_line(2, 1, 1, 5)
        (1.0, 3.0)
    """
    check_probability(p)
    check_count(last, "last", check_count(first, "first", 1))
    size = partial(printed_ball_size if printed else ball_size, dimensions)
    start = _radius(size, first) if printed else inner_radius(dimensions, first)
    end = _radius(size, last)
    low, high = (size(radius + 1) - size(radius) for radius in (start, end))
    slope = (high - low) and (high - low) / (size(end) - (size(start - 1) if start > 1 else 1))
    return p * slope, p * (low - slope * first)


def printed_ball_size(dimensions: int, radius: int) -> int:
    """C_{d,r} by the paper's recursion to the letter, which has ν_d(0) = 2(d − 2) and so counts too many."""
    size = ball_size(dimensions, radius)
    return (
        size if dimensions < 3 else size + 2 + 2 * sum(ball_size(d, radius) for d in range(1, dimensions - 2))
    )


def _radius(size_of: Callable[[int], int], size: int) -> int:
    enough = 1
    while size_of(enough) < size:
        enough *= 2
    return 1 + bisect_left(range(1, enough), size, key=size_of)
