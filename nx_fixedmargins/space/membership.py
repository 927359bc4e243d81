"""Measuring one graph against a space's rules."""

from collections.abc import Hashable, Sequence

import numpy as np
from scipy import sparse

from nx_fixedmargins.batch import Array, Edges
from nx_fixedmargins.space.constraints import Constraints


def pair_keys(sources: Array, targets: Array) -> Array:
    """One integer for each pair, in the pairs' own order."""
    return sources.astype(np.int64) << 32 | targets


def count_mutuals(edges: Edges) -> int:
    sources, targets, _ = edges
    returned = np.isin(pair_keys(sources, targets), pair_keys(targets, sources))
    return int(np.count_nonzero(returned & (sources < targets)))


def count_components(edges: Edges, n_nodes: int) -> int:
    matrix = sparse.csr_array((edges.counts, (edges.sources, edges.targets)), shape=(n_nodes, n_nodes))
    return int(sparse.csgraph.connected_components(matrix, directed=False, return_labels=False))


def count_between_groups(edges: Edges, groups: Array, *, directed: bool) -> Array:
    first, second = groups[edges.sources], groups[edges.targets]
    if not directed:
        first, second = np.minimum(first, second), np.maximum(first, second)
    totals = np.zeros((groups.max(initial=0) + 1,) * 2, np.int32)
    np.add.at(totals, (first, second), edges.counts)
    return totals


def broken_rule(space: Constraints, edges: Edges, names: Sequence[Hashable]) -> str | None:
    """How a graph fails to be a member, in words that follow "the graph"; None for a member."""
    sources, targets, counts = edges
    rows, columns = space.margins_of(*edges)
    if not (np.array_equal(rows, space.rows) and np.array_equal(columns, space.columns)):
        return "has other degrees"
    keys = pair_keys(sources, targets)
    offences = {
        "has a loop at {}": (sources == targets) & (not space.loops),
        f"has more edges between {{}} and {{}} than max_multiplicity={space.cap} allows": counts > space.cap,
        "has an edge on the forbidden pair ({}, {})": np.isin(keys, pair_keys(*space.forbidden.T)),
    }
    for message, found in offences.items():
        if found.any():
            place = found.argmax()
            return message.format(repr(names[sources[place]]), repr(names[targets[place]]))
    missing = space.required[~np.isin(pair_keys(*space.required.T), keys)]
    if len(missing):
        return f"has no edge on the required pair ({names[missing[0, 0]]!r}, {names[missing[0, 1]]!r})"
    if space.mutuals is not None and count_mutuals(edges) != space.mutuals:
        return f"has {count_mutuals(edges)} mutual dyads, not mutuals={space.mutuals}"
    if space.connected and count_components(edges, space.n_nodes) > 1:
        return f"is not connected: it has {count_components(edges, space.n_nodes)} components"
    if space.groups is not None and space.group_totals is not None:
        totals = count_between_groups(edges, space.groups, directed=space.directed)
        if not np.array_equal(totals, space.group_totals):
            return "has other totals between groups"
    return None
