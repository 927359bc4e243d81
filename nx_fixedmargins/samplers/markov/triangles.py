"""Choosing three nodes on which to try reversing a directed triangle."""

from nx_fixedmargins.batch import Array
from nx_fixedmargins.compiled.jit import helper
from nx_fixedmargins.compiled.random import pick_two

#: One step in this many tries a reversal.
TRIANGLE_PERIOD = 16


@helper
def pick_triangle(rng: Array, triples: Array, n_nodes: int) -> tuple[int, int, int]:
    """Three nodes, not always distinct, as likely in one cyclic order as in the other."""
    source, flip = pick_two(rng, 2)
    if source and len(triples):
        triple = triples[pick_two(rng, len(triples))[0]]
        a, b, c = triple[0], triple[1], triple[2]
    else:
        a, b = pick_two(rng, n_nodes)
        c = pick_two(rng, n_nodes)[0]
    return (a, c, b) if flip else (a, b, c)
