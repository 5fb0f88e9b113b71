"""One run of the infection process."""

import itertools

import numpy as np
from numpy.typing import ArrayLike, NDArray

from stochfire.errors import InputError, check_count, check_probability
from stochfire.model.chance import infection_thresholds
from stochfire.model.state import INFECTED, VACCINATED, State, Streams
from stochfire.model.step import infect, transmit, vaccinate
from stochfire.model.streams import Key, choose
from stochfire.networks.network import Network

_ids = itertools.count(1)


def check_initial(network: Network, count: int) -> int:
    """Return the size of an initial set, or refuse it."""
    if check_count(count, "initial", 1) > network.nodes:
        raise InputError(f"initial is {count:,} nodes, and {network.name} has only {network.nodes:,}")
    return int(count)


def initial_set(network: Network, count: int, seed: int, sample: int) -> NDArray[np.int32]:
    """`count` nodes drawn uniformly. A larger set of the same sample contains a smaller one."""
    everyone = np.arange(network.nodes, dtype=np.int32)
    return choose(everyone, check_initial(network, count), Key(seed, sample).stream(network, "initial"), 0)


class Outbreak:
    """Holds the current `state`, and alone knows the draws of the real future."""

    def __init__(
        self,
        network: Network,
        p: float,
        infected: ArrayLike,
        vaccinated: ArrayLike = (),
        key: Key | None = None,
        *,
        stockpile: int | None = None,
    ) -> None:
        self._stockpile = stockpile
        key = key or Key()
        self._network, self._p, self._id = network, check_probability(p), next(_ids)
        self._thresholds = infection_thresholds(self._p, network.max_degree)
        self._spread = key.stream(network, "spread")
        self._streams = Streams(*(key.stream(network, purpose) for purpose in Streams._fields))
        self._status = np.zeros(network.nodes, np.uint8)
        self._infected_neighbours = np.zeros(network.nodes, np.int32)
        self._vaccinated_neighbours = np.zeros(network.nodes, np.int32)
        # The kernels write one place past the last node that they keep.
        self._frontier = np.empty(network.nodes + 1, np.int32)
        self._caught = np.empty(network.nodes + 1, np.int32)
        self._visible = [
            _read_only(array)
            for array in (self._status, self._infected_neighbours, self._vaccinated_neighbours)
        ]

        sources, immune = (_distinct(self._nodes(nodes)) for nodes in (infected, vaccinated))
        self._vaccinate(immune)
        both = sources[self._status[sources] == VACCINATED]
        if len(both):
            raise InputError(f"node {network.labels_of(both[:1])[0]!r} is both infected and vaccinated")
        self._publish(0, len(sources), 0, self._infect(sources, 0))

    def advance(self, vaccinate: ArrayLike = ()) -> None:
        """Take a step: vaccinate these healthy nodes, and then let the infection spread."""
        state, chosen = self.state, self._nodes(vaccinate)
        self._vaccinate(chosen)
        staying, caught = transmit(
            self._status,
            self._infected_neighbours,
            self._frontier[: len(state.frontier)],
            self._caught,
            self._thresholds,
            self._spread,
            state.step,
        )
        size = self._infect(self._caught[:caught], staying)
        self._publish(state.step + 1, state.infected_count + caught, state.doses + len(chosen), size)

    def _nodes(self, nodes: ArrayLike) -> NDArray[np.int32]:
        array = np.asarray(nodes)
        if array.size and (array.ndim != 1 or array.dtype.kind not in "iu"):
            raise InputError(
                f"nodes must be a flat list of indices, not {array.dtype} of shape {array.shape}"
            )
        if array.size and (array.min() < 0 or array.max() >= self._network.nodes):
            stray = array[(array < 0) | (array >= self._network.nodes)][0]
            raise InputError(f"there is no node with index {stray}: the last is {self._network.nodes - 1}")
        return array.astype(np.int32).ravel()

    def _vaccinate(self, nodes: NDArray[np.int32]) -> None:
        network = self._network
        refused = vaccinate(network.indptr, network.indices, self._status, self._vaccinated_neighbours, nodes)
        if refused >= 0:
            reasons = {INFECTED: "is infected", VACCINATED: "is already vaccinated"}
            reason = reasons.get(self._status[nodes[refused]], "is chosen twice")
            raise InputError(f"node {network.labels_of([nodes[refused]])[0]!r} {reason}")

    def _infect(self, nodes: NDArray[np.int32], size: int) -> int:
        indptr, indices = self._network.indptr, self._network.indices
        return infect(indptr, indices, self._status, self._infected_neighbours, self._frontier, size, nodes)

    def _publish(self, step: int, infected: int, doses: int, size: int) -> None:
        status, infected_neighbours, vaccinated_neighbours = self._visible
        self.state = State(
            self._network,
            self._p,
            step,
            infected,
            doses,
            _read_only(self._frontier[:size]),
            status,
            infected_neighbours,
            vaccinated_neighbours,
            self._streams,
            self._id,
            None if self._stockpile is None else self._stockpile - doses,
        )


def _distinct(nodes: NDArray[np.int32]) -> NDArray[np.int32]:
    nodes = np.sort(nodes)
    return nodes[np.diff(nodes, prepend=-1) > 0]


def _read_only(array: NDArray[np.generic]) -> NDArray:
    view = array.view()
    view.flags.writeable = False
    return view
