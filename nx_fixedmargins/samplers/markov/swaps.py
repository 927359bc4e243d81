"""Double edge swaps on a hashed edge set, for large sparse simple graphs."""

from typing import NamedTuple

import numpy as np

from nx_fixedmargins.batch import Array, Batch, Edges
from nx_fixedmargins.compiled.bits import prefetch
from nx_fixedmargins.compiled.jit import helper, kernel, routine
from nx_fixedmargins.compiled.random import pick_two
from nx_fixedmargins.samplers.markov.chain import Chain, look_alike_triples
from nx_fixedmargins.samplers.markov.triangles import TRIANGLE_PERIOD, pick_triangle
from nx_fixedmargins.space.constraints import Constraints

_EMPTY = -1
_LOW = 0xFFFFFFFF
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
#: Moves are chosen this many ahead, so that their memory is on its way when they are made.
_AHEAD = 16
UNCACHED_EDGES = 30_000


class _State(NamedTuple):
    #: Each edge as source << 32 | target, and an open-addressing table of places in that list.
    keys: Array
    table: Array
    shift: np.uint64
    triples: Array
    upcoming: Array
    n_nodes: int
    symmetric: bool
    loopless: bool
    prefetches: bool


class SwapChain(Chain):
    name = "edge swaps"

    def __init__(self, space: Constraints) -> None:
        super().__init__(space)
        self._triples = look_alike_triples(space)
        self.sweep = max(space.n_edges, 4)
        self.step_cost = 25 if space.n_edges < UNCACHED_EDGES else 70

    def load(self, edges: Edges) -> _State:
        space = self.space
        # At most an eighth full, so that nearly every look-up ends at its first cell.
        bits = (8 * space.n_edges).bit_length()
        state = _State(
            edges.sources.astype(np.int64) << 32 | edges.targets,
            np.full(1 << bits, _EMPTY, np.int32),
            np.uint64(64 - bits),
            self._triples,
            np.zeros((_AHEAD, 2), np.int64),
            space.n_nodes,
            space.undirected,
            not (space.bipartite or space.loops),
            space.n_edges >= UNCACHED_EDGES,
        )
        _index(state)
        return state

    def run(self, state: _State, rng: Array, steps: int, batch: Batch, n_draws: int) -> None:
        _run(state, rng, steps, batch, n_draws)


@kernel
def _index(state: _State) -> None:
    for edge in range(len(state.keys)):
        _insert(state, edge, state.keys[edge])


@kernel
def _run(state: _State, rng: Array, steps: int, batch: Batch, n_draws: int) -> None:
    keys, upcoming = state.keys, state.upcoming
    reverses = state.loopless and not state.symmetric
    for draw in range(max(n_draws, 1)):
        for done in range(0, steps if len(keys) else 0, _AHEAD):
            ahead = min(_AHEAD, steps - done)
            _look_ahead(state, rng, ahead)
            for move in range(ahead):
                if reverses and pick_two(rng, TRIANGLE_PERIOD)[0] == 0:
                    _reverse_triangle(state, rng)
                else:
                    _swap(state, upcoming[move, 0], upcoming[move, 1])
        if n_draws:
            for edge in range(len(keys)):
                batch.sources[draw, edge] = keys[edge] >> 32
                batch.targets[draw, edge] = keys[edge] & _LOW
            batch.sizes[draw] = len(keys)


@helper
def _look_ahead(state: _State, rng: Array, ahead: int) -> None:
    """Choose the next moves, each as two edge ends: twice an edge's place, plus its orientation."""
    keys, upcoming = state.keys, state.upcoming
    for move in range(ahead):
        upcoming[move, 0], upcoming[move, 1] = pick_two(rng, 2 * len(keys))
    if not state.prefetches:
        return
    for move in range(ahead):
        prefetch(keys, upcoming[move, 0] >> 1)
        prefetch(keys, upcoming[move, 1] >> 1)
    for move in range(ahead):
        first, second = upcoming[move, 0], upcoming[move, 1]
        one, other = _swapped(state, first, second)
        for key in (one, other, keys[first >> 1], keys[second >> 1]):
            prefetch(state.table, np.int64(_home(state, key)))


@helper
def _swapped(state: _State, first: int, second: int) -> tuple[int, int]:
    """The two edges that a swap would make."""
    one, other = state.keys[np.uint64(first >> 1)], state.keys[np.uint64(second >> 1)]
    a, b, c, d = one >> 32, one & _LOW, other >> 32, other & _LOW
    if not state.symmetric:
        return a << 32 | d, c << 32 | b
    crossed = (c ^ d) * (second & 1)
    c, d = c ^ crossed, d ^ crossed
    return min(a, d) << 32 | max(a, d), min(c, b) << 32 | max(c, b)


@helper
def _swap(state: _State, first: int, second: int) -> None:
    one, other = _swapped(state, first, second)
    if state.loopless and (one >> 32 == one & _LOW or other >> 32 == other & _LOW):
        return
    if _find(state, one) == _EMPTY and _find(state, other) == _EMPTY:
        _replace(state, first >> 1, one)
        _replace(state, second >> 1, other)


@routine
def _reverse_triangle(state: _State, rng: Array) -> None:
    a, b, c = pick_triangle(rng, state.triples, state.n_nodes)
    arcs = (a, b), (b, c), (c, a)
    for source, target in arcs:
        if _find(state, source << 32 | target) == _EMPTY or _find(state, target << 32 | source) != _EMPTY:
            return
    for source, target in arcs:
        _replace(state, _find(state, source << 32 | target), target << 32 | source)


@helper
def _home(state: _State, key: int) -> np.uint64:
    mixed = np.uint64(key) * _GOLDEN
    return (mixed ^ mixed >> np.uint64(32)) * _GOLDEN >> state.shift


@helper
def _after(state: _State, cell: np.uint64) -> np.uint64:
    return (cell + np.uint64(1)) & np.uint64(len(state.table) - 1)


@helper
def _find(state: _State, key: int) -> np.int64:
    """An edge's place in the list, or `_EMPTY`."""
    cell = _home(state, key)
    while state.table[cell] != _EMPTY and state.keys[np.uint64(state.table[cell])] != key:
        cell = _after(state, cell)
    return np.int64(state.table[cell])


@helper
def _insert(state: _State, edge: int, key: int) -> None:
    cell = _home(state, key)
    while state.table[cell] != _EMPTY:
        cell = _after(state, cell)
    state.table[cell] = edge
    state.keys[np.uint64(edge)] = key


@helper
def _replace(state: _State, edge: int, key: int) -> None:
    table = state.table
    gap = _home(state, state.keys[np.uint64(edge)])
    while table[gap] != edge:
        gap = _after(state, gap)
    # Close the gap with any later entry that has been pushed past it.
    cell, mask = _after(state, gap), np.uint64(len(table) - 1)
    while table[cell] != _EMPTY:
        if (cell - _home(state, state.keys[np.uint64(table[cell])])) & mask >= (cell - gap) & mask:
            table[gap] = table[cell]
            gap = cell
        cell = _after(state, cell)
    table[gap] = _EMPTY
    _insert(state, edge, key)
