"""Choose a cordon that fits a number of doses. The best is NP-hard to find; the floor bounds the gap."""

from collections import defaultdict
from collections.abc import Sequence
from graphlib import TopologicalSorter

import numpy as np
from scipy.sparse import block_array, csr_array, eye_array
from scipy.sparse.csgraph import connected_components

from stochfire.exact.floor.envelope import Envelope
from stochfire.exact.floor.zone import Mask, Zone

MAX_SEARCHED = 60
"""The largest zone in which an integer program tries to do better."""
# A limit on branches and not on time, so that the answer does not depend on the machine's speed.
_SEARCH = {"mip_max_nodes": 200, "mip_allow_restart": False, "mip_pscost_minreliable": 0}
_HUBS = (1, 4, 32, 256, 2048)
_MOST_RETREATS = 500


def best_cordon(envelope: Envelope, doses: int) -> Mask:
    """The nodes that are lost behind the best cordon found. `zone.around` gives the cordon.

    Where one large piece lies between two corners, its hubs are given up, more in each round, so that it
    falls into smaller pieces.
    """
    zone, best = envelope.zone, quick_cordon(envelope, doses)
    rest, given_up = envelope, np.zeros(zone.size, bool)
    for hubs in _HUBS:
        if _is_close(zone.weight[best].sum(), zone.weight[given_up].sum() + rest.floor(doses)):
            break
        corner = rest.corner(doses)
        lost, degree = rest.lost(corner - 1), np.bincount(rest.zone.tails, minlength=rest.zone.size)
        piece = np.flatnonzero(rest.lost(corner) & ~lost)
        lost[piece[np.argsort(-degree[piece], kind="stable")[:hubs]]] = True
        given_up[~given_up] = lost
        rest, other = Envelope(rest.zone.without(lost)), given_up.copy()
        other[~given_up] = _from_corner(rest, doses)
        other = _spend_the_rest(zone, zone.behind(zone.around(other)), doses)
        best = min(best, other, key=lambda mask: zone.weight[mask].sum())
    if zone.size <= MAX_SEARCHED and zone.weight[best].sum() >= envelope.floor(doses) + 1:
        return _search(zone, best, doses)
    return best


def quick_cordon(envelope: Envelope, doses: int) -> Mask:
    """The better of two cordons, from the corners on either side of `doses`."""
    zone, lost = envelope.zone, _from_corner(envelope, doses)
    if _is_close(zone.weight[lost].sum(), envelope.floor(doses)):
        return lost
    other = _retreat(zone, envelope.lost(envelope.corner(doses) - 1), doses)
    return min(lost, _spend_the_rest(zone, other, doses), key=lambda mask: zone.weight[mask].sum())


def _from_corner(envelope: Envelope, doses: int) -> Mask:
    """The nearest corner that fits, and what its spare doses can save."""
    lost = envelope.lost(corner := envelope.corner(doses))
    if corner and (spare := doses - int(envelope.doses[corner])):
        lost &= ~_tied_rescue(envelope, corner - 1, spare)
    return _spend_the_rest(envelope.zone, lost, doses)


def _is_close(lost: int, floor: float) -> bool:
    return lost < 1.005 * floor + 1


def _tied_rescue(envelope: Envelope, layer: int, spare: int) -> Mask:
    """The most nodes of a layer that `spare` more doses save without leaving the envelope.

    The closures that tie are those that no open arc leaves. So a strong component of the residual graph is
    saved whole, and only after those that point to it. Components that no path joins are independent.
    """
    members = np.flatnonzero(envelope.layer == layer)
    residual = envelope.residual(np.arange(len(envelope.doses) - 1) == layer)[members][:, members]
    count, piece = connected_components(residual, connection="strong")
    cost = np.bincount(piece, envelope.saving[members]).astype(np.int64)
    # In order of first vertex: every maximum flow gives the same components, but not the same numbers.
    order = TopologicalSorter(dict.fromkeys(piece.tolist(), ()))
    for tail, head in dict.fromkeys(zip(*(piece[end].tolist() for end in residual.nonzero()), strict=True)):
        if tail != head:
            order.add(head, tail)
    group = np.zeros(count, np.int64)
    group[piece] = connected_components(residual, connection="weak")[1]
    chains = defaultdict(list)
    for one in order.static_order():
        chains[group[one]].append(one)
    taken = _subset_sum([np.cumsum(cost[chain]).tolist() for chain in chains.values()], spare)
    saved = [one for chain, length in zip(chains.values(), taken, strict=True) for one in chain[:length]]
    rescue = np.zeros(len(envelope.layer), bool)
    rescue[members] = np.isin(piece, saved)
    return rescue[: envelope.zone.size]


def _subset_sum(options: Sequence[Sequence[int]], limit: int) -> list[int]:
    """Take at most one of each list, for the largest sum within `limit`. Choices count from 1; 0 is none."""
    reachable, within = 1, (2 << limit) - 1
    last_taken = {}
    for index, sizes in enumerate(options):
        before = reachable
        for choice, size in enumerate(sizes, 1):
            new = before << size & within & ~reachable
            reachable |= new
            while new:
                total = new.bit_length() - 1
                last_taken[total] = index, choice
                new ^= 1 << total
        if reachable >> limit:
            break
    choices, total = [0] * len(options), reachable.bit_length() - 1
    while total:
        index, choice = last_taken[total]
        choices[index] = choice
        total -= options[index][choice - 1]
    return choices


def _spend_the_rest(zone: Zone, lost: Mask, doses: int) -> Mask:
    """Give spare doses to the lost nodes that weigh most, or that alone keep the most of the cordon busy."""
    while lost.any() and (spare := doses - int((cordon := zone.around(lost)).sum())):
        outward = lost[zone.tails] & (cordon & ~zone.exposed)[zone.heads]
        tails, heads = zone.tails[outward], zone.heads[outward]
        relief = np.bincount(tails, 1 / np.bincount(heads)[heads], zone.size)
        candidates = np.flatnonzero(lost)
        best = np.argsort(-(zone.weight + relief)[candidates], kind="stable")[: (spare + 1) // 2]
        cordon[candidates[best]] = True
        lost = zone.behind(cordon)
    return lost


def _retreat(zone: Zone, lost: Mask, doses: int) -> Mask:
    """From a cordon that is too long, give up the nodes that shelter least until it fits."""
    for _ in range(_MOST_RETREATS):
        cordon = zone.around(lost)
        if (excess := int(cordon.sum()) - doses) <= 0:
            return zone.behind(cordon)
        candidates = np.flatnonzero(cordon)
        sheltered = (zone.touches @ ~(lost | cordon))[candidates]
        count = 1 + min(excess // 2, len(candidates) // 16)
        lost[candidates[np.lexsort((zone.weight[candidates], sheltered))[:count]]] = True
    return np.ones(zone.size, bool)


def _search(zone: Zone, lost: Mask, doses: int) -> Mask:
    """Improve on a cordon. The variables say that a node is lost, and that it is lost or dosed."""
    from stochfire.exact.highs import minimise

    one, ones = eye_array(zone.size, format="csr"), csr_array(np.ones((1, zone.size)))
    tails, heads = zone.touches.nonzero()
    frontier = one[zone.exposed]
    rules = [[-one[tails], one[heads]], [None, frontier], [ones, -ones]]
    lower = np.r_[np.zeros(len(tails)), np.ones(frontier.shape[0]), -doses]
    cost, start = np.r_[zone.weight, np.zeros(zone.size)], np.r_[lost, lost | zone.around(lost)]
    found, _ = minimise(cost, block_array(rules, format="csr"), lower, start, _SEARCH)
    return _spend_the_rest(zone, zone.behind(zone.around(found[: zone.size])), doses)
