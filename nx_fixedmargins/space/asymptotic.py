"""Asymptotic counts of sparse graphs: Bender (1974) for matrices, Bender and Canfield (1978) for graphs."""

import math

import numpy as np
import scipy

from nx_fixedmargins.space.constraints import Constraints


def log_asymptotic_count(space: Constraints) -> float:
    """The number of stub matchings per graph, times a Poisson correction for loops, repeats and barred pairs."""
    rows, columns = (side.astype(float) for side in space.free_margins())
    total = rows.sum()
    if total == 0:
        return 0.0
    barred = np.concatenate([space.forbidden, space.required]) if space.cap == 1 else space.forbidden
    first, second = barred[:, 0], barred[:, 1] - space.column_offset
    repeats = -1 if space.cap == 1 else 1
    row_pairs, column_pairs = rows @ (rows - 1), columns @ (columns - 1)
    if not space.undirected:
        matchings = (
            scipy.special.gammaln(total + 1)
            - scipy.special.gammaln(rows + 1).sum()
            - scipy.special.gammaln(columns + 1).sum()
        )
        clashes = rows[first] @ columns[second] + (
            rows @ columns if space.directed and not space.loops else 0
        )
        return float(matchings + repeats * row_pairs * column_pairs / (2 * total**2) - clashes / total)
    matchings = (
        scipy.special.gammaln(total + 1)
        - scipy.special.gammaln(total / 2 + 1)
        - total / 2 * math.log(2)
        - scipy.special.gammaln(rows + 1).sum()
    )
    loop = first == second
    # A loop arises from half as many matchings as an edge, so allowing it gains twice its expected number.
    loops = row_pairs / 2 - rows[first[loop]] @ (rows[first[loop]] - 1) if space.loops else -row_pairs / 2
    clashes = rows[first[~loop]] @ rows[second[~loop]]
    return float(matchings + (loops - clashes) / total + repeats * (row_pairs / (2 * total)) ** 2)


def is_sparse(space: Constraints) -> bool:
    """Whether the largest degrees are small enough for the formulas to be near the truth."""
    return bool(space.rows.max(initial=0) * space.columns.max(initial=0) <= space.rows.sum() / 2)
