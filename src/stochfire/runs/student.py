"""The one quantile that the intervals need. Importing it from SciPy takes longer than a small simulation."""

import math
from functools import cache

_NORMAL = 1.959963984540054


@cache
def t_975(freedom: int) -> float:
    """The 97.5% quantile of Student's t."""
    z, square = _NORMAL, _NORMAL**2
    # The expansion in 1 / freedom of Abramowitz and Stegun, 26.7.5.
    terms = (
        (square + 1) / 4,
        ((5 * square + 16) * square + 3) / 96,
        (((3 * square + 19) * square + 17) * square - 15) / 384,
        ((((79 * square + 776) * square + 1482) * square - 1920) * square - 945) / 92160,
    )
    t = z * (1 + sum(term / freedom**power for power, term in enumerate(terms, 1)))
    if freedom > 1000:
        return t
    # Newton's method on the exact chance of |T| < t: a finite series in this angle (26.7.3 and 26.7.4).
    angle = math.atan(t / math.sqrt(freedom))
    for _ in range(6):
        sine, cosine = math.sin(angle), math.cos(angle)
        inside, term = (2 * angle / math.pi, 2 * cosine / math.pi) if freedom % 2 else (0.0, 1.0)
        for power in range(freedom % 2, freedom - 1, 2):
            inside += sine * term
            term *= cosine**2 * (power + 1) / (power + 2)
        angle -= (inside - 0.95) * cosine / (freedom * term)
    return math.sqrt(freedom) * math.tan(angle)
