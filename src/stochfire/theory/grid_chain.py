"""What no policy can prevent on the infinite grid, from the least boundary of a set of each size.

After k + 1 rounds of doses, z infected nodes expose at least `least_boundary(z)` − b(k + 1) others. That
never falls as z grows, so the infection is at least as large as a chain which exposes just so many.
"""

import math

import numpy as np
from scipy.stats import binom

from stochfire.theory.lattice import least_boundary

_LARGEST = 200


def loss_at_least(dimensions: int, p: float, budget: int, initial: int = 1, steps: int = 100) -> float:
    """A lower bound on every policy's mean size after `steps` steps: the chain's mean, cut off above."""
    sizes = np.arange(initial, initial + _LARGEST)
    boundary = np.array([least_boundary(dimensions, size) for size in sizes.tolist()])
    caught = np.arange(boundary[-1] + 1)
    by_exposed = binom.pmf(caught, caught[:, None], p)
    following = np.minimum(np.arange(_LARGEST)[:, None] + caught, _LARGEST - 1)
    chance = (sizes == initial).astype(float)
    for step in range(steps):
        if not (exposed := np.maximum(boundary - budget * (step + 1), 0)).any():
            break
        chance = np.bincount(following.ravel(), (chance[:, None] * by_exposed[exposed]).ravel())
    return float(chance @ sizes)


def outgrows_every_policy(dimensions: int, p: float, budget: int, initial: int = 1) -> bool:
    """Whether we can prove that the infection may never end, whatever the policy. False proves nothing.

    With positive probability, every exposed node is infected until the size is some u³ that passes the test
    below. In three dimensions or more u³ nodes have 2u² neighbours, of which u² are then exposed. If a share
    p/2 of those is infected, u gains p/7, and so u² gains b: the test is passed again. By Chernoff's bound
    the chances exp(−pu²/8) of a smaller share have a finite sum, so it may be passed for ever.
    """
    size, doses = initial, budget
    while dimensions >= 3 and (exposed := least_boundary(dimensions, size) - doses) > 0:
        side = math.cbrt(size)
        if side >= 3.5 * budget / p and side**2 >= doses:
            return True
        size, doses = size + exposed, doses + budget
    return False
