"""Which doses of an imperfect vaccine took. Only the outbreak knows."""

from typing import NamedTuple

import numpy as np
from numpy import uint64
from numpy.typing import NDArray

from stochfire._support.jit import kernel
from stochfire.model.contacts import CERTAIN
from stochfire.model.streams import draw
from stochfire.networks.network import Nodes


class Dosed(NamedTuple):
    """The nodes that have had a dose and have not been infected."""

    nodes: Nodes = np.empty(0, np.int32)
    doubt: NDArray[np.float64] = np.empty(0)
    """The chance that the dose failed, for someone who saw only what the node has escaped since."""
    failed: NDArray[np.bool_] = np.empty(0, bool)

    def joined_by(self, nodes: Nodes, efficacy: float, stream: uint64) -> "Dosed":
        doubt = np.full(len(nodes), 1 - efficacy)
        return Dosed(
            np.concatenate([self.nodes, nodes]),
            np.concatenate([self.doubt, doubt]),
            np.concatenate([self.failed, _fail(nodes, doubt, stream)]),
        )

    def redrawn(self, stream: uint64) -> "Dosed":
        """Another truth that fits what has been seen."""
        return self._replace(failed=_fail(self.nodes, self.doubt, stream))

    def exposed(self, thresholds: NDArray[np.uint64], stream: uint64, step: int) -> tuple["Dosed", Nodes]:
        """After a step at these risks: those still not infected, and those caught."""
        nodes, doubt, failed = self.nodes.copy(), self.doubt.copy(), self.failed.copy()
        caught = np.empty_like(nodes)
        left = _break_through(nodes, doubt, failed, caught, thresholds, stream, step)
        return Dosed(nodes[:left], doubt[:left], failed[:left]), caught[: len(nodes) - left]


@kernel
def _fail(nodes: Nodes, doubt: NDArray[np.float64], stream: uint64) -> NDArray[np.bool_]:
    """The draw does not depend on the step, so a node's dose fares alike under every policy."""
    failed = np.empty(len(nodes), np.bool_)
    for i in range(len(nodes)):
        failed[i] = draw(stream, nodes[i]) >> uint64(1) < uint64(doubt[i] * CERTAIN)
    return failed


@kernel
def _break_through(
    nodes: Nodes,
    doubt: NDArray[np.float64],
    failed: NDArray[np.bool_],
    caught: Nodes,
    thresholds: NDArray[np.uint64],
    stream: uint64,
    step: int,
) -> int:
    """Move the nodes that are hit to `caught`, with the draws of `transmit`; return how many are left."""
    root = draw(stream, step)
    left = 0
    for i in range(len(nodes)):
        if failed[i] and draw(root, nodes[i]) >> uint64(1) < thresholds[i]:
            caught[i - left] = nodes[i]
        else:
            escaped = doubt[i] * (1 - thresholds[i] / CERTAIN)
            nodes[left], failed[left] = nodes[i], failed[i]
            doubt[left] = escaped / (escaped + (1 - doubt[i])) if doubt[i] < 1 else 1.0
            left += 1
    return left
