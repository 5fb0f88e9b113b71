"""Partial selection: the best few nodes, without sorting them all.

In plain words it is a sort by score and then by `splitmix` of tests/plain.py, and the tests hold it to that.
"""

import numpy as np
from numpy import uint64
from numpy.typing import ArrayLike, NDArray

from stochfire._support.jit import inline, kernel
from stochfire.model.streams import choose_into


def top(nodes: ArrayLike, scores: ArrayLike, count: int, stream: uint64, step: int) -> NDArray[np.int32]:
    """The `count` nodes with the highest scores, ties broken by their draws; all if there are fewer."""
    nodes, scores = np.array(nodes, np.int32), np.asarray(scores)
    whole = scores.dtype == np.int32
    scores = np.array(scores, np.int32 if whole else np.float64)
    if nodes.ndim != 1 or scores.shape != nodes.shape or (not whole and np.isnan(scores).any()):
        raise ValueError("top needs a list of nodes, one score for each, and no NaN")
    count = int(count)
    if count <= 0 or count >= len(nodes):
        return nodes[: max(count, 0)]
    chosen = np.empty(count + 1, np.int32)
    _select(nodes, scores, None if whole else np.partition(scores, -count)[-count], chosen, stream, step)
    return chosen[:count]


@kernel
def _select(
    nodes: NDArray[np.int32],
    scores: NDArray,
    cut_off: float | None,
    chosen: NDArray[np.int32],
    stream: uint64,
    step: int,
) -> None:
    """Fill `chosen` but for its last place: those above the cut-off, then some at it. It spoils `nodes`."""
    lowest = _largest(scores, len(chosen) - 1) if cut_off is None else cut_off
    above = tied = 0
    for i in range(len(nodes)):
        node, score = nodes[i], scores[i]
        chosen[uint64(above)] = nodes[uint64(tied)] = node
        above += score > lowest
        tied += score == lowest
    choose_into(chosen[above:], nodes[:tied], stream, step)


@inline
def _largest(scores: NDArray[np.int32], rank: int) -> int:
    """The score of this rank, by bisection on its value: quicker than a partition when most scores tie."""
    low = high = scores[0]
    for i in range(len(scores)):
        low, high = min(low, scores[i]), max(high, scores[i])
    least, most = np.int64(low), np.int64(high)
    while least < most:
        middle = (least + most + 1) // 2
        at_least = np.int32(0)
        for i in range(len(scores)):
            at_least = np.int32(at_least + (scores[i] >= np.int32(middle)))
        least, most = (middle, most) if at_least >= rank else (least, middle - 1)
    return int(least)
