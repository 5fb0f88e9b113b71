"""The part of the healthy graph that a look-ahead reaches, renumbered into small flat arrays.

Nodes of degree 1 are left out: they pass nothing on, so a count of them is enough.
"""

from typing import NamedTuple

import numpy as np
from numba import int64
from numpy import uint32, uint64
from numpy.typing import NDArray

from stochfire._support.jit import inline
from stochfire.model.state import HEALTHY
from stochfire.networks.network import Network

Ids = NDArray[np.uint32]
Words = NDArray[np.uint64]
_STRIDE = 8  # arcs copied at a time, needed or not: one round serves most nodes, so the branch is predicted


class Region(NamedTuple):
    """Working memory for one network. Only the pages that a look-ahead touches are ever committed."""

    # By node or arc of the network.
    start: NDArray[np.int64]
    arcs: Ids
    """The adjacency without leaves, and behind it a copy from which nodes that are not healthy drop out."""
    stamp: NDArray[np.int64]
    """The outbreak for which a node's copy was made << 32 | its healthy neighbours then, which only fall."""
    live_count: Ids
    member_of: Ids
    """One more than a node's number in the region, or 0. All 0 between look-aheads."""
    # By member of the region.
    node: Ids
    infected: Words
    """A bit per trajectory."""
    contact: Words
    """The trajectories in which it is hit << 32 | those in which it has an infected neighbour."""
    threshold: Words
    """For members on the real frontier, the chance that the really infected nodes hit it in a step."""
    reached: Ids
    """Scratch: the members that a step infected for the first time in any trajectory."""
    stale: Ids
    """Scratch: the nodes whose copy is out of date."""
    # Members with healthy leaves, and how many.
    host: Ids
    host_leaves: Ids
    # The arcs out of members that some trajectory has infected.
    source: Ids
    target: Ids


def new_region(network: Network) -> Region:
    inner = network.degree[network.indices] > 1
    kept = network.indices[inner]
    leaf_arcs = np.flatnonzero(~inner)
    arcs = np.zeros(2 * len(kept) + _STRIDE, np.uint32)
    arcs[: len(kept)] = kept

    def by_node(dtype: type) -> NDArray:
        return np.zeros(network.nodes + 1, dtype)

    return Region(
        start=network.indptr - np.searchsorted(leaf_arcs, network.indptr),
        arcs=arcs,
        stamp=by_node(np.int64),
        live_count=by_node(np.uint32),
        member_of=by_node(np.uint32),
        node=by_node(np.uint32),
        infected=by_node(np.uint64),
        contact=by_node(np.uint64),
        threshold=by_node(np.uint64),
        reached=by_node(np.uint32),
        stale=by_node(np.uint32),
        host=by_node(np.uint32),
        host_leaves=by_node(np.uint32),
        source=np.empty(len(kept) + _STRIDE, np.uint32),
        target=np.empty(len(kept) + _STRIDE, np.uint32),
    )


@inline
def refresh(
    region: Region,
    reached: int,
    degree: NDArray[np.int32],
    status: NDArray[np.uint8],
    infected_neighbours: NDArray[np.int32],
    vaccinated_neighbours: NDArray[np.int32],
    outbreak: int,
) -> tuple[int, int]:
    """Keep in `reached` the members with a healthy neighbour, and bring their adjacency up to date.

    Returns how many there are, and the largest degree among all that were reached.
    """
    start, arcs, stamp = region.start, region.arcs, region.stamp
    spreaders = stale = max_degree = 0
    for i in range(reached):
        member = region.reached[i]
        node = region.node[member]
        max_degree = max(max_degree, degree[node])
        healthy = degree[node] - infected_neighbours[node] - vaccinated_neighbours[node]
        region.reached[uint64(spreaders)] = member
        spreaders += healthy > 0
        region.stale[uint64(stale)] = node
        stale += (healthy > 0) & (stamp[node] != outbreak << 32 | healthy)
    for i in range(stale):
        node = region.stale[i]
        copy = write = start[node] + start[-1]
        known = stamp[node] >> 32 == outbreak
        end = copy + region.live_count[node] if known else start[node + uint32(1)]
        for arc in range(copy if known else start[node], end):
            neighbour = arcs[uint64(arc)]
            arcs[uint64(write)] = neighbour
            write += status[neighbour] == HEALTHY
        stamp[node] = outbreak << 32 | (
            degree[node] - infected_neighbours[node] - vaccinated_neighbours[node]
        )
        region.live_count[node] = write - copy
    return spreaders, max_degree


@inline
def extend(region: Region, spreaders: int, members: int, arc_count: int, hosts: int) -> tuple[int, int, int]:
    """Add the healthy neighbours of the members in `reached`; return the three updated totals."""
    node_of, source, target, member_of = region.node, region.source, region.target, region.member_of
    first_arc, copies = arc_count, region.start[-1]
    for i in range(spreaders):
        member = region.reached[i]
        node = node_of[member]
        live, copy = int64(region.live_count[node]), region.start[node] + copies
        done = 0
        while True:
            for offset in range(_STRIDE):
                source[uint64(arc_count + done + offset)] = member
                target[uint64(arc_count + done + offset)] = region.arcs[uint64(copy + done + offset)]
            done += _STRIDE
            if done >= live:
                break
        arc_count += live
        leaves = (region.stamp[node] & 0xFFFFFFFF) - live
        region.host[uint64(hosts)] = member
        region.host_leaves[uint64(hosts)] = leaves
        hosts += leaves > 0

    first_member = members
    for arc in range(first_arc, arc_count):
        node = target[uint64(arc)]
        number = int64(member_of[node])
        fresh = number == 0
        node_of[uint64(members)] = node
        members += fresh
        number += members * fresh
        member_of[node] = number
        target[uint64(arc)] = number - 1
    region.infected[first_member:members] = 0
    region.contact[first_member:members] = 0
    return members, arc_count, hosts
