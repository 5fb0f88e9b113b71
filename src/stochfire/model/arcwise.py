"""The compiled look-ahead of the wider model: 32 trajectories to a word, and a word of coins to an arc.

Its law is that of `Model.path_law` in tests/plain.py, which is the place to start reading.

Arcs have *slots*, ordered by target and then by falling chance. A bit marks each slot whose source is
infectious in some trajectory. Reading the marks in order therefore meets each target's likeliest arc first,
which is the one that counts towards the growth rate.
"""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numba import int64
from numpy import uint32, uint64
from numpy.typing import NDArray

from stochfire._support.jit import inline, kernel
from stochfire.model.bits import count_ones
from stochfire.model.chance import HALF, LANES, LOW, flip_words
from stochfire.model.contacts import CERTAIN, Contacts
from stochfire.model.pacing import word_starts
from stochfire.model.state import HEALTHY, INFECTED, State
from stochfire.model.streams import draw

Ids = NDArray[np.uint32]
Words = NDArray[np.uint64]
Counts = NDArray[np.int64]
_BLOCK = 512  # arcs that stay in the first-level cache between two passes
_RATE_BITS = 45  # so that a float holds a sum of many growth rates exactly
_ONE = uint64(1)


class Slots(NamedTuple):
    """One network's arcs by target, and the working memory of its look-aheads."""

    # By node.
    first: NDArray[np.int64]
    """The slots of the arcs into `v` are those from `first[v]` up to `first[v + 1]`."""
    strength: NDArray[np.float64]
    """The sum of the chances of the arcs out of it, in units."""
    lanes: Words
    """The trajectories in which it has been infected << 32 | those in which it is infectious."""
    hit: Ids
    """The trajectories in which this step infects it. Like `lanes` and `marks`, 0 between look-aheads."""
    members: Ids
    """Scratch: the nodes whose `lanes` are in use."""
    struck: Ids
    """Scratch: the nodes whose `hit` is in use."""
    # By arc.
    slot: Ids
    # By slot.
    source: Ids
    target: Ids
    threshold: Words
    marks: Words
    """A bit per slot."""
    # A growth rate is a whole number of units, so that its sum is exact.
    shift: np.uint64
    """Turns a threshold into units."""
    unit: float


_slots: WeakKeyDictionary[Contacts, Slots] = WeakKeyDictionary()


def sample_arcwise(state: State, trajectories: int, depth: int) -> tuple[Counts, Counts, float, int, float]:
    """The fields of `Futures`."""
    contacts = state._contacts
    if contacts not in _slots:
        _slots[contacts] = _new_slots(contacts)
    slots = _slots[contacts]
    infected, growth = (
        np.empty((trajectories, depth), np.int64),
        np.empty((trajectories, depth + 1), np.int64),
    )
    strongest = max(
        _sample(
            tuple(slots),
            contacts.indptr,
            contacts.indices,
            state.status,
            state.frontier,
            uint64(state.recovery * CERTAIN),
            state._streams.lookahead,
            state.step << 32 | first,
            infected[first : first + LANES],
            growth[first : first + LANES],
        )
        for first in word_starts(trajectories)
    )
    return infected + state.infected_count, growth[:, 1:], strongest, int(growth[0, 0]), slots.unit


def _new_slots(contacts: Contacts) -> Slots:
    targets, thresholds = contacts.indices, contacts.arc_thresholds()
    nodes = len(contacts.indptr) - 1
    sources = np.repeat(np.arange(nodes, dtype=np.uint32), np.diff(contacts.indptr))
    order = np.lexsort((~thresholds, targets))
    slot = np.empty(len(order), np.uint32)
    slot[order] = np.arange(len(order), dtype=np.uint32)
    shift = max(0, int(thresholds.max(initial=0)).bit_length() + nodes.bit_length() - _RATE_BITS)
    return Slots(
        first=np.searchsorted(targets[order], np.arange(nodes + 1)),
        strength=np.bincount(sources, thresholds / 2.0**shift, nodes).astype(np.float64),
        lanes=np.zeros(nodes, np.uint64),
        hit=np.zeros(nodes, np.uint32),
        members=np.empty(nodes + 1, np.uint32),
        struck=np.empty(nodes + 1, np.uint32),
        slot=slot,
        source=sources[order],
        target=targets[order].astype(np.uint32),
        threshold=thresholds[order],
        marks=np.zeros(len(order) // 64 + 1, np.uint64),
        shift=uint64(shift),
        unit=2.0**shift / CERTAIN,
    )


@kernel
def _sample(
    memory: tuple,
    indptr: NDArray[np.int64],
    indices: NDArray[np.int32],
    status: NDArray[np.uint8],
    frontier: NDArray[np.int32],
    recovery: uint64,
    stream: uint64,
    position: int,
    grown: Counts,
    growth: Counts,
) -> float:
    """Fill in up to 32 trajectories; return the largest strength of a node that they infect."""
    slots = Slots(*memory)
    width, depth = grown.shape
    block, tally = np.empty((4, _BLOCK + 64), np.uint64), np.zeros(4 * 256, np.int64)
    grown[:], growth[:] = 0, 0
    members, strongest = _enrol(slots, status, frontier, LOW >> uint64(LANES - width)), 0.0
    for level in range(depth + 1):
        root = draw(draw(stream, position), level)
        struck = _sweep(slots, level < depth, draw(root, 0), block, tally)
        _settle(tally, growth[:, level])
        if level == depth:
            break
        if recovery:
            _recover(slots, members, recovery, draw(root, 1), block)
        known = members
        members = _catch(slots, struck, members, tally)
        _settle(tally, grown[:, level])
        for i in range(known, members):
            node = slots.members[i]
            strongest = max(strongest, slots.strength[node])
            for arc in range(indptr[node], indptr[node + uint32(1)]):
                _mark(slots, slots.slot[uint64(arc)], status[uint32(indices[uint64(arc)])] == HEALTHY)
    for level in range(1, depth):
        for lane in range(width):
            grown[lane, level] += grown[lane, level - 1]
    for i in range(members):
        slots.lanes[slots.members[i]] = 0
    slots.marks[:] = 0
    return strongest


@inline
def _mark(slots: Slots, slot: int, wanted: bool) -> None:
    slots.marks[uint64(slot) >> uint64(6)] |= uint64(wanted) << (uint64(slot) & uint64(63))


@inline
def _enrol(slots: Slots, status: NDArray[np.uint8], frontier: NDArray[np.int32], every: uint64) -> int:
    """Mark the arcs from the really infectious nodes to the frontier; return the number of those nodes."""
    members = 0
    for i in range(len(frontier)):
        node = uint32(frontier[i])
        for slot in range(slots.first[node], slots.first[node + uint32(1)]):
            source = slots.source[uint64(slot)]
            infectious = status[source] == INFECTED
            _mark(slots, slot, infectious)
            slots.members[uint64(members)] = source
            members += infectious & (slots.lanes[source] == 0)
            slots.lanes[source] = every * uint64(infectious)
    return members


@inline
def _sweep(slots: Slots, transmit: bool, stream: uint64, block: Words, tally: Counts) -> int:
    """Tally each trajectory's growth rate, and if asked flip the arcs' coins; return the nodes struck."""
    marks, lanes = slots.marks, slots.lanes
    open_arcs, thresholds, coins = block[0], block[1], block[2]
    size = struck = 0
    previous, covered = uint32(len(lanes)), uint64(0)
    for word in range(len(marks)):
        left = marks[word]
        while left:
            rest = left & (left - _ONE)
            slot = uint64(64 * word + count_ones((left ^ rest) - _ONE))
            left = rest
            target, threshold = slots.target[slot], slots.threshold[slot]
            exposed = lanes[slots.source[slot]] & ~(lanes[target] >> HALF) & LOW
            covered *= uint64(target == previous)
            _add(tally, exposed & ~covered, int64(threshold >> slots.shift))
            previous, covered = target, covered | exposed
            open_arcs[uint64(size)], thresholds[uint64(size)] = exposed << HALF | uint64(target), threshold
            size += transmit & (exposed != 0)
        if size >= _BLOCK or word == len(marks) - 1:
            flip_words(thresholds[:size], draw(stream, word), coins)
            for i in range(size):
                node, hit = uint32(open_arcs[i] & LOW), (open_arcs[i] & coins[i]) >> HALF
                slots.struck[uint64(struck)] = node
                struck += (slots.hit[node] == 0) & (hit != 0)
                slots.hit[node] |= hit
            size = 0
    return struck


@inline
def _recover(slots: Slots, members: int, threshold: uint64, stream: uint64, block: Words) -> None:
    thresholds, coins = block[1], block[2]
    thresholds[:] = threshold
    for first in range(0, members, _BLOCK):
        size = min(_BLOCK, members - first)
        flip_words(thresholds[:size], draw(stream, first), coins)
        for i in range(size):
            slots.lanes[slots.members[uint64(first + i)]] &= ~(coins[i] >> HALF)


@inline
def _catch(slots: Slots, struck: int, members: int, tally: Counts) -> int:
    """Infect the nodes where they were hit, tally them, and return the new number of members."""
    for i in range(struck):
        node = slots.struck[i]
        hit = uint64(slots.hit[node])
        _add(tally, hit, 1)
        slots.members[uint64(members)] = node
        members += slots.lanes[node] == 0
        slots.lanes[node] |= hit << HALF | hit
        slots.hit[node] = 0
    return members


@inline
def _add(tally: Counts, lanes: uint64, amount: int) -> None:
    """Credit these trajectories: the tally has an entry for each value of each of the word's four bytes."""
    for byte in range(4):
        tally[uint64(256 * byte) + (lanes >> uint64(8 * byte) & uint64(255))] += amount


@inline
def _settle(tally: Counts, totals: Counts) -> None:
    """Empty the tally into a total for each trajectory."""
    for lane in range(len(totals)):
        total = 0
        for value in range(256):
            total += tally[uint64(256 * (lane // 8) + value)] & -(value >> lane % 8 & 1)
        totals[lane] = total
    tally[:] = 0
