"""Cut a long look-ahead into short kernel calls. Only between them does Python hear Ctrl-C, or draw."""

from collections.abc import Iterator

from stochfire.model.chance import LANES

share_sampled: float | None = None
"""How far the look-ahead under way has come, for a progress bar. None if there is no long one."""


def word_starts(trajectories: int) -> Iterator[int]:
    """The first trajectory of each call."""
    global share_sampled
    try:
        for first in range(0, trajectories, LANES):
            share_sampled = first / trajectories or None
            yield first
    finally:
        share_sampled = None
