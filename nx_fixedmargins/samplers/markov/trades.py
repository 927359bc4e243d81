"""Curveball trades on bit rows, for simple graphs that are small or dense.

A trade pools the neighbours that two nodes do not share, and deals them out again uniformly
(Strona et al. 2014; Carstens, Berger and Strona 2016 for graphs and digraphs).
"""

from typing import NamedTuple

import numpy as np

from nx_fixedmargins.batch import Array, Batch, Edges
from nx_fixedmargins.compiled.bits import ONE, ZERO, bit, deposit, lowest_bit, popcount
from nx_fixedmargins.compiled.jit import helper, kernel
from nx_fixedmargins.compiled.random import below, pick_two
from nx_fixedmargins.samplers.markov.chain import Chain, look_alike_triples, picker
from nx_fixedmargins.samplers.markov.triangles import TRIANGLE_PERIOD, pick_triangle
from nx_fixedmargins.space.constraints import Constraints


class _State(NamedTuple):
    bits: Array
    picker: Array
    triples: Array
    pool: Array
    deal: Array
    symmetric: bool
    loopless: bool
    row_offset: int
    column_offset: int


class TradeChain(Chain):
    name = "Curveball trades"

    def __init__(self, space: Constraints) -> None:
        super().__init__(space)
        self._transposed, degrees, self._words = _orient(space)
        self._shape = len(degrees), self._words
        self._picker = picker(degrees)
        self._triples = look_alike_triples(space)
        self.sweep = max(int(np.count_nonzero(degrees)), 4)
        traded = degrees.sum() / self.sweep
        self.step_cost = 12 + 4 * self._words + traded * (3 if space.undirected else 1.5)

    @staticmethod
    def suits(space: Constraints) -> bool:
        """Whether rows are full enough that scanning their words costs less than swapping their edges."""
        _, degrees, words = _orient(space)
        return len(degrees) * words <= 1.5 * degrees.sum() + 256

    def load(self, edges: Edges) -> _State:
        space = self.space
        rows, columns = edges.sources, edges.targets - space.column_offset
        offsets = 0, space.column_offset
        if self._transposed:
            rows, columns, offsets = columns, rows, offsets[::-1]
        if space.undirected:
            rows, columns = np.concatenate([rows, columns]), np.concatenate([columns, rows])
        bits = np.zeros(self._shape, np.uint64)
        np.bitwise_or.at(bits, (rows, columns >> 6), ONE << (columns & 63).astype(np.uint64))
        pool, deal = np.zeros((2, self._words + 16), np.uint64)
        loopless = not (space.bipartite or space.loops)
        return _State(bits, self._picker, self._triples, pool, deal, space.undirected, loopless, *offsets)

    def run(self, state: _State, rng: Array, steps: int, batch: Batch, n_draws: int) -> None:
        if self._transposed:
            batch = batch._replace(sources=batch.targets, targets=batch.sources)
        _run(state, rng, steps, batch, n_draws)


def _orient(space: Constraints) -> tuple[bool, Array, int]:
    """Whether columns trade instead of rows, the traders' degrees, and the words in a bit row."""
    transposed = space.bipartite and len(space.rows) > len(space.columns)
    traders, others = (space.columns, space.rows) if transposed else (space.rows, space.columns)
    return transposed, traders, (len(others) + 63) // 64


@kernel
def _run(state: _State, rng: Array, steps: int, batch: Batch, n_draws: int) -> None:
    reverses = state.loopless and not state.symmetric
    narrow = state.bits.shape[1] == 1
    for draw in range(max(n_draws, 1)):
        for _ in range(steps):
            if reverses and pick_two(rng, TRIANGLE_PERIOD)[0] == 0:
                _reverse_triangle(state, rng)
                continue
            first, second = pick_two(rng, len(state.picker))
            i, j = np.uint64(state.picker[np.uint64(first)]), np.uint64(state.picker[np.uint64(second)])
            if narrow:
                _trade_word(state, rng, i, j)
            elif i != j:
                _trade_rows(state, rng, i, j)
        if n_draws:
            batch.sizes[draw] = _write(state, batch.sources[draw], batch.targets[draw])


@helper
def _trade_word(state: _State, rng: Array, i: np.uint64, j: np.uint64) -> None:
    """A trade between rows of one word."""
    bits = state.bits
    pair = bit(np.int64(i)) | bit(np.int64(j))
    pool = (bits[i, 0] ^ bits[j, 0]) & ~(pair if state.loopless else ZERO)
    size, share = popcount(pool), popcount(pool & bits[i, 0])
    # Floyd's algorithm picks the smaller share.
    fewer = min(share, size - share)
    deal = ZERO
    for top in range(size - fewer, size):
        pick = bit(below(rng, top + 1))
        deal |= bit(top) if deal & pick else pick
    changed = deposit(deal if fewer == share else ~deal, pool) ^ (bits[i, 0] & pool)
    bits[i, 0] ^= changed
    bits[j, 0] ^= changed
    if state.symmetric:
        while changed:
            bits[np.uint64(lowest_bit(changed)), 0] ^= pair
            changed &= changed - ONE


@helper
def _trade_rows(state: _State, rng: Array, i: np.uint64, j: np.uint64) -> None:
    bits, pool, deal = state.bits, state.pool, state.deal
    words = bits.shape[1]
    word_i, word_j, bit_i, bit_j = i >> np.uint64(6), j >> np.uint64(6), bit(np.int64(i)), bit(np.int64(j))
    for word in range(words):
        pool[word] = bits[i, word] ^ bits[j, word]
    if state.loopless:
        pool[word_i] &= ~bit_i
        pool[word_j] &= ~bit_j
    size = share = 0
    for word in range(words):
        size += popcount(pool[word])
        share += popcount(pool[word] & bits[i, word])
    fewer = min(share, size - share)
    if fewer == 0:
        return
    for word in range(size // 64 + 2):
        deal[word] = ZERO
    for top in range(size - fewer, size):
        pick = below(rng, top + 1)
        pick = top if deal[np.uint64(pick >> 6)] & bit(pick) else pick
        deal[np.uint64(pick >> 6)] |= bit(pick)
    flip = ZERO if fewer == share else ~ZERO
    dealt = 0
    for word in range(words):
        place, shift = np.uint64(dealt >> 6), np.uint64(dealt & 63)
        hand = deal[place] >> shift | deal[place + ONE] << ONE << (np.uint64(63) - shift)
        dealt += popcount(pool[word])
        changed = deposit(hand ^ flip, pool[word]) ^ (bits[i, word] & pool[word])
        bits[i, word] ^= changed
        bits[j, word] ^= changed
        while state.symmetric and changed:
            node = np.uint64(64 * word + lowest_bit(changed))
            bits[node, word_i] ^= bit_i
            bits[node, word_j] ^= bit_j
            changed &= changed - ONE


@helper
def _one_way(bits: Array, source: int, target: int) -> bool:
    return bits[source, target >> 6] & bit(target) != ZERO and bits[target, source >> 6] & bit(source) == ZERO


@helper
def _reverse_triangle(state: _State, rng: Array) -> None:
    bits = state.bits
    a, b, c = pick_triangle(rng, state.triples, len(bits))
    if _one_way(bits, a, b) and _one_way(bits, b, c) and _one_way(bits, c, a):
        for source, target in ((a, b), (b, c), (c, a)):
            bits[source, target >> 6] ^= bit(target)
            bits[target, source >> 6] ^= bit(source)


@helper
def _write(state: _State, sources: Array, targets: Array) -> int:
    size = 0
    for row in range(len(state.bits)):
        first = row >> 6 if state.symmetric else 0
        for word in range(first, state.bits.shape[1]):
            rest = state.bits[row, np.uint64(word)]
            if state.symmetric and word == first:
                rest &= ~(bit(row) - ONE)
            while rest:
                sources[np.uint64(size)] = row + state.row_offset
                targets[np.uint64(size)] = 64 * word + lowest_bit(rest) + state.column_offset
                size += 1
                rest &= rest - ONE
    return size
