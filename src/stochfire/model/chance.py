"""Probabilities as 63-bit integer thresholds, and exact coin flips for 32 trajectories at once.

A lane's coin picks the k-th binary digit of its probability with chance 2⁻ᵏ. One random word thereby settles
half of the lanes that are still open.
"""

from functools import lru_cache

import numpy as np
from numpy import uint64
from numpy.typing import NDArray

from stochfire._support.jit import inline
from stochfire.model.bits import count_ones, prefer_wide_vectors
from stochfire.model.streams import draw

LANES = 32
LOW = uint64(2**LANES - 1)
HALF = uint64(LANES)
_ONE = uint64(1)
_DIGITS = 63
_EARLY_WORDS = 5  # ten digits settle all but one lane in 1,024
_WORDS_PER_FLIP = 32


@lru_cache(maxsize=16)
def infection_thresholds(p: float, max_degree: int) -> NDArray[np.uint64]:
    """2⁶³·(1 − (1 − p)ᶜ) for c infected neighbours, in whole numbers so that all machines agree."""
    certain = 2**_DIGITS
    single = int(p * certain)
    thresholds = [0]
    for _ in range(max(max_degree, 1)):
        thresholds.append(thresholds[-1] + (single * (certain - thresholds[-1]) >> _DIGITS))
    table = np.array(thresholds, np.uint64)
    table.flags.writeable = False
    return table


@inline
def _digit(threshold: uint64, place: int) -> uint64:
    """All ones if the probability has a one at this place after the point, or else zero."""
    return uint64(0) - ((threshold >> uint64(_DIGITS - place)) & _ONE)


@inline
def _begin_flips(threshold: uint64, stream: uint64, index: int) -> uint64:
    """Flip a coin per lane, free of branches so that loops vectorise: heads << 32 | lanes still open."""
    heads = LOW & _digit(threshold, 0)
    still_open = LOW ^ heads
    for word in range(_EARLY_WORDS):
        bits = draw(stream, index * _WORDS_PER_FLIP + word)
        heads |= still_open & bits & _digit(threshold, 2 * word + 1)
        still_open &= ~bits
        bits >>= HALF
        heads |= still_open & bits & _digit(threshold, 2 * word + 2)
        still_open &= ~bits
    return heads << HALF | still_open


@inline
def _finish_flips(flips: uint64, threshold: uint64, stream: uint64, index: int) -> uint64:
    """Settle the lanes that `_begin_flips` left open: heads << 32."""
    still_open = flips & LOW
    flips ^= still_open
    place = 2 * _EARLY_WORDS
    while still_open and place < _DIGITS:
        bits = draw(stream, index * _WORDS_PER_FLIP + place // 2) >> uint64(LANES * (place % 2))
        place += 1
        flips |= (still_open & bits & _digit(threshold, place)) << HALF
        still_open &= ~bits
    return flips


@inline
def flip_words(thresholds: NDArray[np.uint64], stream: uint64, heads: NDArray[np.uint64]) -> None:
    """For each threshold, flip 32 coins into the high half of a word of `heads`."""
    prefer_wide_vectors()
    for i in range(len(thresholds)):
        heads[i] = _begin_flips(thresholds[i], stream, i)
    for i in range(len(thresholds)):
        if heads[i] & LOW:
            heads[i] = _finish_flips(heads[i], thresholds[i], stream, i)


@inline
def binomial(trials: int, threshold: uint64, stream: uint64) -> int:
    """The number of heads in `trials` flips, for about two random bits a flip."""
    prefer_wide_vectors()
    if _digit(threshold, 0):
        return trials
    heads = place = position = 0
    while trials and place < _DIGITS:
        place += 1
        words = trials // 64
        settled = count_ones(draw(stream, position + words) & ((_ONE << uint64(trials % 64)) - _ONE))
        for word in range(words):
            settled += count_ones(draw(stream, position + word))
        position += words + 1
        trials -= settled
        if _digit(threshold, place):
            heads += settled
    return heads
