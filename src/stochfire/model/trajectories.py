"""The compiled look-ahead: 32 trajectories at once, as the bits of one word per node."""

import numpy as np
from numba import int64
from numpy import uint32, uint64
from numpy.typing import NDArray

from stochfire._support.jit import inline, kernel
from stochfire.model.bits import count_ones, deposit, prefer_wide_vectors
from stochfire.model.chance import HALF, LANES, LOW, binomial, flip_words
from stochfire.model.region import Region, Words, extend, refresh
from stochfire.model.streams import draw

Counts = NDArray[np.int64]
_BLOCK = 1024  # words that stay in the first-level cache between two passes


@kernel
def sample_trajectories(
    memory: tuple,
    degree: NDArray[np.int32],
    status: NDArray[np.uint8],
    infected_neighbours: NDArray[np.int32],
    vaccinated_neighbours: NDArray[np.int32],
    frontier: NDArray[np.int32],
    outbreak: int,
    thresholds: Words,
    stream: uint64,
    step: int,
    grown: Counts,
    frontier_sizes: Counts,
) -> int:
    """Fill in each trajectory's growth and frontier at each depth; return the largest degree infected."""
    region = Region(*memory)
    trajectories, depth = grown.shape
    blocks, tallies = np.empty((3, _BLOCK + 2), np.uint64), np.empty((3, 2 * LANES), np.int64)
    words, coins, single = blocks[0], blocks[1], blocks[2]
    bit_counts, exposed_leaves, caught_leaves = tallies[0], tallies[1], tallies[2]
    single[:] = thresholds[1]
    max_degree = 0
    for first in range(0, trajectories, LANES):
        width = min(LANES, trajectories - first)
        lanes = LOW >> uint64(LANES - width)
        exposed = _enrol(region, degree, infected_neighbours, frontier, thresholds, lanes)
        members, arcs, hosts = exposed, int64(0), int64(0)
        exposed_leaves[:] = len(frontier) - exposed
        caught_leaves[:] = 0
        for level in range(depth):
            root = draw(draw(draw(stream, step), first), level)
            for lane in range(width):
                waiting = exposed_leaves[lane] - caught_leaves[lane]
                caught_leaves[lane] += binomial(waiting, thresholds[1], draw(root, lane))
                max_degree = max(max_degree, min(caught_leaves[lane], 1))
            _hit_from_the_real_infection(region, exposed, lanes, draw(root, LANES), coins)
            reached = _catch(region, members)
            spreaders, largest = refresh(
                region, reached, degree, status, infected_neighbours, vaccinated_neighbours, outbreak
            )
            max_degree = max(max_degree, largest)
            members, arcs, hosts = extend(region, spreaders, members, arcs, hosts)
            if level + 1 < depth:
                _expose_and_hit(region, arcs, single, draw(root, LANES + 1), words, coins)
            else:
                _expose(region, arcs)
            _count_leaves(region, hosts, len(frontier) - exposed, exposed_leaves)
            _count_members(region, members, words, bit_counts)
            for lane in range(width):
                waiting = exposed_leaves[lane] - caught_leaves[lane]
                grown[first + lane, level] = bit_counts[LANES + lane] + caught_leaves[lane]
                frontier_sizes[first + lane, level] = bit_counts[lane] + waiting
        for member in range(members):
            region.member_of[region.node[member]] = 0
    return max_degree


@inline
def _enrol(
    region: Region,
    degree: NDArray[np.int32],
    infected_neighbours: NDArray[np.int32],
    frontier: NDArray[np.int32],
    thresholds: Words,
    lanes: uint64,
) -> int:
    """Make the frontier's nodes, but for its leaves, the first members; return their number."""
    members = 0
    for i in range(len(frontier)):
        node = uint32(frontier[i])
        region.node[uint64(members)] = node
        members += degree[node] > 1
    for member in range(members):
        node = region.node[member]
        region.member_of[node] = member + 1
        region.threshold[member] = thresholds[uint32(infected_neighbours[node])]
    region.infected[:members] = 0
    region.contact[:members] = lanes
    return members


@inline
def _hit_from_the_real_infection(
    region: Region, exposed: int, lanes: uint64, stream: uint64, coins: Words
) -> None:
    for first in range(0, exposed, _BLOCK):
        size = min(_BLOCK, exposed - first)
        flip_words(region.threshold[first : first + size], draw(stream, first), coins)
        contact = region.contact[first:]
        for i in range(size):
            contact[i] |= coins[i] & (lanes << HALF)


@inline
def _catch(region: Region, members: int) -> int:
    """Infect the members where they were hit, and list those that no trajectory had infected before."""
    infected, contact = region.infected, region.contact
    reached = 0
    for member in range(members):
        hit = contact[member] >> HALF
        region.reached[uint64(reached)] = member
        reached += (infected[member] == 0) & (hit != 0)
        infected[member] |= hit
    return reached


@inline
def _expose_and_hit(
    region: Region, arcs: int, single: Words, stream: uint64, lanes: Words, coins: Words
) -> None:
    """Along every arc, mark exposure and flip the next coin, wherever only its source is infected."""
    infected, contact = region.infected, region.contact
    for first in range(0, arcs, _BLOCK):
        size = min(_BLOCK, arcs - first)
        source, target = region.source[first:], region.target[first:]
        needed = 0
        for i in range(size):
            lanes[i] = infected[source[i]] & ~infected[target[i]]
            needed += count_ones(lanes[i])
        # Few lanes are set, so coins are flipped as one dense string and dealt out. Words overlap by half.
        flip_words(single[: needed // LANES + 2], draw(stream, first), coins)
        for i in range(needed // LANES + 1):
            coins[i] = coins[i] >> HALF | coins[i + 1]
        dealt = uint64(0)
        for i in range(size):
            heads = deposit(coins[dealt // HALF] >> dealt % HALF, lanes[i])
            contact[target[i]] |= heads << HALF | lanes[i]
            dealt += uint64(count_ones(lanes[i]))


@inline
def _expose(region: Region, arcs: int) -> None:
    infected, contact, source, target = region.infected, region.contact, region.source, region.target
    for arc in range(arcs):
        contact[target[arc]] |= infected[source[arc]]


@inline
def _count_leaves(region: Region, hosts: int, on_frontier: int, counts: Counts) -> None:
    """Per trajectory, the leaves that were healthy at its start and have an infected neighbour."""
    counts[:] = on_frontier
    for i in range(hosts):
        lanes, leaves = int64(region.infected[region.host[i]]), int64(region.host_leaves[i])
        for lane in range(len(counts) // 2):
            counts[lane] += leaves & -((lanes >> lane) & 1)


@inline
def _count_members(region: Region, members: int, words: Words, counts: Counts) -> None:
    """Per trajectory, the members on its frontier, and 32 places on, those infected."""
    prefer_wide_vectors()
    counts[:] = 0
    for first in range(0, members, _BLOCK):
        size = min(_BLOCK, members - first)
        infected, contact = region.infected[first:], region.contact[first:]
        for i in range(size):
            words[i] = infected[i] << HALF | (contact[i] & LOW & ~infected[i])
        # One sum counts four bit positions, in 16-bit fields.
        for shift in range(16):
            fields = uint64(0)
            for i in range(size):
                fields += (words[i] >> uint64(shift)) & uint64(0x0001000100010001)
            for field in range(4):
                counts[shift + 16 * field] += int64((fields >> uint64(16 * field)) & uint64(0xFFFF))
