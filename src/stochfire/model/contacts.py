"""The arcs that can transmit, and the risk that they add up to."""

import math
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy import uint32, uint64
from numpy.typing import NDArray

from stochfire._support.jit import kernel
from stochfire.errors import InputError, check_probability
from stochfire.model.chance import infection_thresholds
from stochfire.networks.network import Network, Nodes

CERTAIN = 2.0**63
"""The threshold of a chance of 1."""
_MOST_HAZARD = 1024.0  # no float can tell 1 − e⁻¹⁰²⁴ from 1
_KEPT_BITS = 36
_KEPT_VALUES_OF_P = 4


class Loads(NamedTuple):
    """Each arc's hazard −log(1 − p_uv), as a whole number of units.

    Sums of whole numbers depend on no order, and a recovery takes back exactly what the infection added.
    """

    of_arc: NDArray[np.int64]
    unit: float
    most: int
    """The load that makes infection certain."""


class Contacts:
    """A network with its chances of transmission. Arcs of weight or chance 0 are left out.

    A node's *pressure* is the sum of the loads on its arcs from infectious nodes. If all arcs are alike there
    are no `loads`, and it is their number.
    """

    def __init__(self, network: Network, p: float | None) -> None:
        self.p, self.indptr, self.indices = p, network.indptr, network.indices
        self.degree = network.degree
        self.loads: Loads | None = None
        self.symmetric = not network.directed
        """Whether the arcs are those of the undirected graph."""
        values = network.weights if network.chances is None else network.chances
        if values is not None and not values.all():
            kept = np.flatnonzero(values)
            self.indptr, self.indices = np.searchsorted(kept, self.indptr), self.indices[kept]
            self.indptr.flags.writeable = self.indices.flags.writeable = self.symmetric = False
            self.degree, values = np.diff(self.indptr).astype(np.int32), values[kept]
        if p is None and values is not None and (values == values.max(initial=0)).all():
            self.p, values = float(values[0]) if len(values) else 1.0, None
        if values is None or (p is not None and (values == 1).all()):
            most_arcs = np.bincount(self.indices).max(initial=0) if network.directed else network.max_degree
            self.table = infection_thresholds(self.p, int(most_arcs))
        else:
            self.loads = _loads(values, p, self.indices)

    def thresholds(self, pressure: NDArray[np.integer], nodes: Nodes) -> NDArray[np.uint64]:
        """2⁶³ times the risk of each of `nodes`."""
        if self.loads is None:
            return self.table[pressure[nodes]]
        return _thresholds(_hazards(pressure, nodes, self.loads.unit, self.loads.most))

    def scores(self, pressure: NDArray[np.integer], nodes: Nodes) -> NDArray[np.number]:
        """Numbers in the order of the nodes' risks, which still differ where those all round to 1."""
        if self.loads is None:
            return pressure.take(nodes)
        return _hazards(pressure, nodes, self.loads.unit, self.loads.most)

    def arc_thresholds(self) -> NDArray[np.uint64]:
        """2⁶³ times the chance of each arc."""
        if self.loads is None:
            return np.full(len(self.indices), self.table[1])
        return _thresholds(self.loads.of_arc * self.loads.unit)


_known: WeakKeyDictionary[Network, dict[float | None, Contacts]] = WeakKeyDictionary()


def contacts_of(network: Network, p: float | None) -> Contacts:
    """The contacts, made once for all runs. `p` is None if and only if the edges have their own chances."""
    p = check_p(network, p)
    known = _known.setdefault(network, {})
    if p not in known:
        if len(known) == _KEPT_VALUES_OF_P:
            del known[next(iter(known))]
        known[p] = Contacts(network, p)
    return known[p]


def check_p(network: Network, p: float | None) -> float | None:
    if network.chances is None and p is None:
        raise InputError("p is missing: give it, or a column with each edge's own chance (--edge-p)")
    if network.chances is not None and p is not None:
        raise InputError(f"the edges of {network.name} have their own chances (--edge-p), so give no p")
    return None if p is None else check_probability(p)


def _loads(values: NDArray[np.float64], p: float | None, targets: Nodes) -> Loads:
    # Weights are scaled by a power of two alone, so that whole ones add up exactly.
    rate = 1.0
    if p is None:
        with np.errstate(divide="ignore"):
            values = -np.log1p(-values)
    elif p == 1:
        values = np.full(len(values), np.inf)
    else:
        rate = -math.log1p(-p)
    most = min(_MOST_HAZARD / rate, 1e299)  # the second keeps sums finite
    values = np.minimum(values, most)
    exponent = math.frexp(np.bincount(targets, values).max())[1] - 62
    loads = np.maximum(np.rint(np.ldexp(values, -exponent)), 1).astype(np.int64)
    return Loads(loads, math.ldexp(rate, exponent), int(min(most / 2.0 ** max(exponent, -1000), 2**63 - 1)))


@kernel
def _hazards(pressure: NDArray[np.integer], nodes: Nodes, unit: float, most: int) -> NDArray[np.float64]:
    """Rounded, so that weights of 0.1 and 0.2 tie with 0.3, and two chances of 0.5 with 0.75."""
    hazards = np.empty(len(nodes))
    for i in range(len(nodes)):
        load = float(min(pressure[uint32(nodes[i])], most))
        split = load * (2.0 ** (53 - _KEPT_BITS) + 1)  # Veltkamp's splitting keeps the high bits
        hazards[i] = (split - (split - load)) * unit
    return hazards


@kernel
def _thresholds(hazards: NDArray[np.floating]) -> NDArray[np.uint64]:
    thresholds = np.zeros(len(hazards), np.uint64)
    for i in range(len(hazards)):
        if hazards[i]:
            thresholds[i] = uint64(-math.expm1(-hazards[i]) * CERTAIN)
    return thresholds
