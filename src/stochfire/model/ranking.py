"""Partial selection: the best few nodes, without sorting them all."""

import numpy as np
from numpy import uint64
from numpy.typing import ArrayLike, NDArray

from stochfire._support.jit import kernel
from stochfire.model.streams import choose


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
    lowest = _largest(scores, count) if whole else np.partition(scores, -count)[-count]
    chosen, above, tied = _split(nodes, scores, lowest, count)
    chosen[above:] = choose(nodes[:tied], count - above, stream, step)
    return chosen


@kernel
def _largest(scores: NDArray[np.int32], rank: int) -> int:
    """The score of this rank, by bisection on its value: quicker than a partition when most scores tie."""
    low = high = np.int64(scores[0])
    for i in range(len(scores)):
        low, high = min(low, scores[i]), max(high, scores[i])
    while low < high:
        middle = (low + high + 1) // 2
        at_least = 0
        for i in range(len(scores)):
            at_least += scores[i] >= np.int32(middle)
        low, high = (middle, high) if at_least >= rank else (low, middle - 1)
    return int(low)


@kernel
def _split(
    nodes: NDArray[np.int32], scores: NDArray, lowest: float, count: int
) -> tuple[NDArray[np.int32], int, int]:
    """Gather the nodes that score above `lowest`, and move those that equal it to the front of `nodes`."""
    chosen = np.empty(count, np.int32)
    above = tied = 0
    for i in range(len(nodes)):
        chosen[uint64(above)] = nodes[uint64(tied)] = nodes[i]
        above += scores[i] > lowest
        tied += scores[i] == lowest
    return chosen, above, tied
