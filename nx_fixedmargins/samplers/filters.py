"""Applying to finished draws what a sampler has left out: global rules, and stub-labelled weights."""

import math

import numpy as np
import scipy

from nx_fixedmargins.batch import Array, Batch
from nx_fixedmargins.compiled.jit import helper, kernel
from nx_fixedmargins.space.constraints import Constraints


def log_null_weights(space: Constraints, batch: Batch) -> Array:
    """Each graph's log probability under the null model, up to a constant."""
    if space.uniform:
        return np.zeros(len(batch.sizes))
    terms = scipy.special.gammaln(batch.counts + 1.0)
    if space.undirected:
        terms += math.log(2) * batch.counts * (batch.sources == batch.targets)
    return -np.where(np.arange(terms.shape[1]) < batch.sizes[:, None], terms, 0).sum(axis=1)


def are_members(space: Constraints, batch: Batch) -> Array:
    """Which graphs have a finite log weight and obey the global rules."""
    keep = np.isfinite(batch.log_weights)
    n = space.n_nodes
    if space.connected:
        _keep_connected(batch, np.zeros(n, np.int32), keep)
    if space.mutuals is not None:
        lists = np.full(n, -1, np.int32), np.zeros(batch.sources.shape[1], np.int32)
        _keep_mutuals(batch, space.mutuals, *lists, np.zeros(n, np.int32), keep)
    if space.groups is not None and space.group_totals is not None:
        _keep_groups(batch, space.groups, space.group_totals.copy(), space.directed, keep)
    return keep


@helper
def _root(parent: Array, node: int) -> int:
    while parent[node] != node:
        parent[node] = parent[parent[node]]
        node = parent[node]
    return node


@kernel
def _keep_connected(batch: Batch, parent: Array, keep: Array) -> None:
    for graph in range(len(keep)):
        for node in range(len(parent)):
            parent[node] = node
        components = len(parent)
        for edge in range(batch.sizes[graph] if keep[graph] else 0):
            one, other = _root(parent, batch.sources[graph, edge]), _root(parent, batch.targets[graph, edge])
            parent[one] = other
            components -= one != other
        keep[graph] &= components <= 1


@kernel
def _keep_mutuals(
    batch: Batch, wanted: int, heads: Array, following: Array, seen: Array, keep: Array
) -> None:
    """List arcs under their lower end; a dyad is mutual if its upper end is on the list twice."""
    for graph in range(len(keep)):
        sources, targets = batch.sources[graph], batch.targets[graph]
        for edge in range(batch.sizes[graph] if keep[graph] else 0):
            low = min(sources[edge], targets[edge])
            following[edge], heads[low] = heads[low], edge
        seen[:] = -1
        mutuals = 0
        for low in range(len(heads)):
            edge, heads[low] = heads[low], -1
            while edge >= 0:
                high = max(sources[edge], targets[edge])
                mutuals += seen[high] == low
                seen[high], edge = low, following[edge]
        keep[graph] &= mutuals == wanted


@kernel
def _keep_groups(batch: Batch, groups: Array, budget: Array, directed: bool, keep: Array) -> None:
    """The totals are right if none is overdrawn, since their sum is fixed."""
    for graph in range(len(keep)):
        size = batch.sizes[graph] if keep[graph] else 0
        for sign in (-1, 1):
            for edge in range(size):
                first, second = groups[batch.sources[graph, edge]], groups[batch.targets[graph, edge]]
                if not directed and first > second:
                    first, second = second, first
                budget[first, second] += sign * batch.counts[graph, edge]
                keep[graph] &= budget[first, second] >= 0
