"""The lower convex envelope of (doses, infections) over all cordons, by minimum cuts in whole numbers.

With a price λ on a dose, a corner of the envelope is a set S that minimises |S| + λ|N(S)|. Give each node two
vertices, x for "in S" and y for "in S or N(S)". The cost is Σ (weight − λ)·x + λ·y, and a node's x forces its
own y and its neighbours'. That is a closure, and so a minimum cut.

The corners' sets are nested, so those found divide the vertices into layers. A cut of one layer, at the
price that ties its two corners, either finds a corner between them or proves that there is none.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_flow

from stochfire.errors import InputError
from stochfire.exact.floor.zone import Mask, Zone, arc_matrix, reached

# SciPy narrows capacities and indices to 32 bits without a check.
MAX_INTEGER = 2**31 - 1


class Envelope:
    """The corners found so far, from the whole frontier dosed to nobody dosed.

    Layer k holds what corner k + 1 adds to corner k. Infections leave out the nodes infected already.
    With `fees`, a dose on a node costs that many times λ. Corners then avoid dear nodes, and prove nothing.
    """

    def __init__(self, zone: Zone, fees: NDArray[np.int64] | None = None) -> None:
        self.zone = zone
        # The vertices are the x of every node, then the y of each node off the frontier.
        beyond = np.flatnonzero(~zone.exposed)
        self._tails, heads = zone.touches.nonzero()
        self._heads = zone.size + np.searchsorted(beyond, heads)
        self.weight = np.r_[zone.weight, np.zeros(len(beyond))].astype(np.int64)
        self.saving = np.r_[np.ones(zone.size), -np.ones(len(beyond))].astype(np.int64)
        """The doses that each vertex saves by joining the closure."""
        self._refund = self.saving if fees is None else self.saving * np.r_[fees, fees[beyond]]
        # No capacity exceeds the total weight times a fee, and SciPy adds a reverse to each arc.
        capacity = int(self.weight.sum()) * int(self._refund.max(initial=0)) + 1
        if max(capacity, 2 * (len(self._tails) + len(self.weight))) > MAX_INTEGER:
            raise InputError("the network is too large for the 32-bit integers of the maximum flow")
        self.layer = np.zeros(len(self.weight), np.int64)
        self._proven = np.zeros(min(1, zone.size), bool)
        self._count()

    def complete(self) -> "Envelope":
        """Find every corner."""
        while not self._proven.all():
            self._split(~self._proven)
        return self

    def corner(self, doses: int, slack: int = 0) -> int:
        """The first corner that needs at most `doses`. The search may end at one within `slack`."""
        while (between := (self.doses[:-1] > doses) & (self.doses[1:] < doses - slack) & ~self._proven).any():
            self._split(between)
        return int(np.argmax(self.doses <= doses))

    def lost(self, corner: int) -> Mask:
        """The nodes that are lost at a corner."""
        return self.layer[: self.zone.size] < corner

    def floor(self, doses: int) -> float:
        """The envelope's height at `doses`."""
        corner = self.corner(doses := min(doses, int(self.doses[0])))
        if not (spare := doses - int(self.doses[corner])):
            return float(self.infections[corner])
        width, height = int(self._widths[corner - 1]), int(self._heights[corner - 1])
        # One division of whole numbers, so that a whole floor is not rounded past itself.
        return (int(self.infections[corner]) * width - spare * height) / width

    def residual(self, layers: Mask) -> csr_array:
        """What a maximum flow through these layers leaves open. The source and the sink come last."""
        size, own = len(self.layer), layers[self.layer]
        common = np.gcd(self._heights, self._widths)
        price, scale = (self._heights // common)[self.layer], (self._widths // common)[self.layer]
        gain = np.where(own, price * self._refund - scale * self.weight, 0)
        inner, gaining = own[self._tails], np.flatnonzero(gain > 0)
        # An x that costs more than it saves is forced by nothing, and needs no arc to the sink.
        costing = np.flatnonzero(own & (self.saving < 0))
        tails = np.r_[self._tails[inner], np.full(len(gaining), size), costing]
        heads = np.r_[self._heads[inner], gaining, np.full(len(costing), size + 1)]
        # One more than can enter an x is as good as no limit on its way out.
        capacities = np.r_[gain[self._tails[inner]].clip(0) + 1, gain[gaining], -gain[costing]]
        graph = arc_matrix(tails, heads, size + 2, capacities.astype(np.int32))
        return graph - maximum_flow(graph, size, size + 1).flow

    def _split(self, layers: Mask) -> None:
        """One flow serves all these layers, as no arc is left between two."""
        closure = reached(self.residual(layers), len(self.layer))[:-2]
        splits = np.bincount(self.layer[closure], minlength=len(layers)) > 0
        self.layer += (np.cumsum(splits) - splits)[self.layer] + (splits[self.layer] & ~closure)
        self._proven = np.repeat(self._proven | (layers & ~splits), 1 + splits)
        inner = self.layer[self._tails] == self.layer[self._heads]
        self._tails, self._heads = self._tails[inner], self._heads[inner]
        self._count()

    def _count(self) -> None:
        self._heights, self._widths = self._sums(self.weight), self._sums(self._refund)
        self.infections = np.r_[0, np.cumsum(self._heights)]
        saved = np.r_[0, np.cumsum(self._sums(self.saving))]
        self.doses = saved[-1] - saved

    def _sums(self, values: NDArray[np.int64]) -> NDArray[np.int64]:
        return np.bincount(self.layer, values).astype(np.int64)
