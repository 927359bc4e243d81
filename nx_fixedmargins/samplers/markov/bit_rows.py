"""A simple graph as one row of bits for each node."""

import numpy as np

from nx_fixedmargins.batch import Array
from nx_fixedmargins.compiled.bits import ONE, ZERO, bit, lowest_bit
from nx_fixedmargins.compiled.jit import helper


def pack(rows: Array, columns: Array, shape: tuple[int, int]) -> Array:
    bits = np.zeros(shape, np.uint64)
    np.bitwise_or.at(bits, (rows, columns >> 6), ONE << (columns & 63).astype(np.uint64))
    return bits


@helper
def is_one_way_triangle(bits: Array, a: int, b: int, c: int) -> bool:
    for source, target in ((a, b), (b, c), (c, a)):
        if bits[source, target >> 6] & bit(target) == ZERO or bits[target, source >> 6] & bit(source) != ZERO:
            return False
    return True


@helper
def flip_triangle(bits: Array, a: int, b: int, c: int) -> None:
    for source, target in ((a, b), (b, c), (c, a)):
        bits[source, target >> 6] ^= bit(target)
        bits[target, source >> 6] ^= bit(source)


@helper
def mirror(bits: Array, word: int, changed: np.uint64, i: np.uint64, j: np.uint64) -> None:
    """In the rows that one word of `changed` names, flip columns i and j."""
    while changed:
        node = np.uint64(64 * word + lowest_bit(changed))
        bits[node, i >> np.uint64(6)] ^= bit(np.int64(i))
        bits[node, j >> np.uint64(6)] ^= bit(np.int64(j))
        changed &= changed - ONE


@helper
def unpack(bits: Array, upper_only: bool, offsets: tuple[int, int], sources: Array, targets: Array) -> int:
    """Write the edges; return their number."""
    size = 0
    for row in range(len(bits)):
        first = row >> 6 if upper_only else 0
        for word in range(first, bits.shape[1]):
            rest = bits[row, np.uint64(word)]
            if upper_only and word == first:
                rest &= ~(bit(row) - ONE)
            while rest:
                sources[np.uint64(size)] = row + offsets[0]
                targets[np.uint64(size)] = 64 * word + lowest_bit(rest) + offsets[1]
                size += 1
                rest &= rest - ONE
    return size
