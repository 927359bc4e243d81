"""Small spaces: random ones under any rules, and those known to defeat naive samplers."""

import itertools
from collections import Counter

import numpy as np
from scipy import stats

from tests import brute
from tests.brute import Case

KINDS = ("undirected", "directed", "bipartite")
SIX = [(kind, multigraph) for kind in KINDS for multigraph in (False, True)]
RULES = ("forbidden", "required", "mutuals", "connected", "loops", "stub", "groups", "cap")
#: A test of a right sampler fails this rarely, for a seed chosen at random.
LEVEL = 1e-5


def applies(rule, kind, multigraph):
    return {"mutuals": kind == "directed", "loops": kind != "bipartite", "cap": multigraph}.get(rule, True)


def combinations():
    """Each of the six spaces with no rule, each rule, and each pair of rules."""
    for kind, multigraph in SIX:
        usable = [rule for rule in RULES if applies(rule, kind, multigraph)]
        for size in range(3):
            for rules in itertools.combinations(usable, size):
                if multigraph or "stub" not in rules or (kind == "undirected" and "loops" in rules):
                    yield kind, multigraph, rules


def _random_case(rng, kind, multigraph, rules):
    n = int(rng.integers(4, 7 if multigraph or kind == "directed" else 8))
    shape = (int(rng.integers(3, 5)), n - 1) if kind == "bipartite" else (n, n)
    density = rng.uniform(0.2, 0.55)
    matrix = (
        rng.geometric(1 - density * 0.8, shape) - 1
        if multigraph
        else (rng.random(shape) < density).astype(int)
    )
    null = {"multigraph": multigraph}
    if kind == "undirected":
        matrix = np.triu(matrix) + np.triu(matrix, 1).T
    if "loops" in rules:
        null["loops"] = True
    elif kind != "bipartite":
        np.fill_diagonal(matrix, 0)
    if "cap" in rules:
        matrix, null["max_multiplicity"] = np.minimum(matrix, 2), 2
    for name, cells in (("forbidden", np.argwhere(matrix == 0)), ("required", np.argwhere(matrix))):
        if name in rules:
            null[name] = [
                tuple(cell) for cell in cells[rng.random(len(cells)) < rng.uniform(0.1, 0.4)].tolist()
            ]
    case = Case(kind, matrix, null)
    null |= {rule: True for rule in ("mutuals", "connected") if rule in rules}
    if "stub" in rules:
        null["labeling"] = "stub"
    if "groups" in rules:
        null["groups"] = rng.integers(0, rng.integers(2, 4), case.offset + shape[1]).tolist()
    return case


def random_case(seed, kind, multigraph, rules=(), fewest=5, most=120):
    """A space of `fewest` to `most` members on which every rule bites, and its law."""
    rng = np.random.default_rng([seed, KINDS.index(kind), multigraph, *map(RULES.index, rules)])
    names = {"stub": "labeling", "cap": "max_multiplicity"}
    for attempt in itertools.count():
        case = _random_case(rng, kind, multigraph, rules)
        law = brute.law(case, 5 * most)
        if law is None or not fewest <= len(law) <= most or brute.key(case.matrix) not in law:
            continue
        eased = [
            Case(kind, case.matrix, {k: v for k, v in case.null.items() if k != names.get(rule, rule)})
            for rule in rules
        ]
        if attempt > 150 or all(brute.law(other, 5 * most) != law for other in eased):
            return case, law
    raise AssertionError


def from_edges(kind, n, edges, **null):
    matrix = np.zeros((n, n), int)
    for i, j in edges:
        matrix[i, j] += 1
        matrix[j, i] += kind == "undirected" and i != j
    return Case(kind, matrix, null)


def ring(kind, n, **null):
    """Only the pairs of one long cycle are allowed, so the two members differ on every edge."""
    if kind == "undirected":
        edges, allowed = [(i, i + 1) for i in range(0, n, 2)], {frozenset((i, (i + 1) % n)) for i in range(n)}
        barred = [pair for pair in itertools.combinations(range(n), 2) if frozenset(pair) not in allowed]
    else:
        edges = [(i, (i + 1) % n) for i in range(n)]
        barred = [(i, j) for i in range(n) for j in range(n) if (j - i) % n not in (1, 2)]
    return from_edges(kind, n, edges, forbidden=barred, **null)


TRAPS = {
    "successful swaps are not uniform": from_edges(
        "undirected", 5, [(0, 1), (0, 2), (0, 3), (4, 1), (4, 2), (4, 3)]
    ),
    "two arcs alternate": from_edges("directed", 4, [(0, 1), (2, 3)]),
    "an edge's orientation": from_edges("undirected", 4, [(0, 1), (2, 3)]),
    "an anchored triangle": from_edges("directed", 4, [(2, 3), (2, 0), (0, 3), (0, 1), (1, 3), (1, 2)]),
    "three arcs": from_edges("directed", 6, [(0, 1), (2, 3), (4, 5)]),
    "a directed triangle": from_edges("directed", 3, [(0, 1), (1, 2), (2, 0)]),
    "a doubled directed triangle": from_edges("directed", 3, 2 * [(0, 1), (1, 2), (2, 0)], multigraph=True),
    "a triangle or three loops": from_edges("undirected", 3, [(0, 1), (1, 2), (2, 0)], loops=True),
    "all loops": from_edges("undirected", 5, [(i, i) for i in range(5)], loops=True),
    "heavy edges": Case("bipartite", np.array([[60, 2], [1, 40]]), {"multigraph": True}),
    "heavy undirected edges": from_edges("undirected", 4, 12 * [(0, 1), (2, 3)], multigraph=True),
    "heavy loops": from_edges("undirected", 3, 9 * [(0, 1)] + 3 * [(2, 2)], multigraph=True, loops=True),
    "heavy arcs": from_edges("directed", 3, 30 * [(0, 1), (1, 2), (2, 0)], multigraph=True),
    "heavy with rules": Case(
        "bipartite",
        np.array([[9, 0, 3], [2, 8, 0], [0, 1, 7]]),
        {"multigraph": True, "max_multiplicity": 9, "forbidden": [(0, 1)], "required": [(2, 1)]},
    ),
    "a ring of zeros": ring("bipartite", 12),
    "a directed ring of zeros": ring("directed", 9),
    "an undirected ring of zeros": ring("undirected", 14),
    "a ring of zeros in a multigraph": ring("undirected", 10, multigraph=True),
    "mutual dyads cut the space": from_edges("directed", 4, [(0, 1), (1, 0), (2, 3), (3, 2)], mutuals=True),
    "no mutual dyads": from_edges("directed", 5, [(i, (i + 1) % 5) for i in range(5)], mutuals=True),
    "every swap disconnects": from_edges("directed", 4, [(i, (i + 1) % 4) for i in range(4)], connected=True),
    "groups cut the space": from_edges("undirected", 6, [(0, 1), (2, 3), (4, 5)], groups=[0, 1, 1, 2, 2, 0]),
    "groups need two moves": from_edges("directed", 6, [(0, 3), (1, 4), (2, 5)], groups=[0, 1, 2, 0, 2, 1]),
}


def fit(drawn, law):
    """The chi-square p-value of independent draws against a law. Rare members are pooled."""
    counts = Counter(drawn)
    assert set(counts) <= set(law)
    pairs = np.array(sorted((len(drawn) * chance, counts[member]) for member, chance in law.items()))
    n_pooled = max(np.searchsorted(pairs[:, 0], 8), np.searchsorted(np.cumsum(pairs[:, 0]), 8) + 1)
    expected, seen = np.vstack([pairs[:n_pooled].sum(axis=0), pairs[n_pooled:]]).T
    return 1.0 if len(seen) == 1 else stats.chisquare(seen, expected * seen.sum() / expected.sum()).pvalue


def drawn(ensemble):
    return [brute.key(matrix) for matrix, _ in ensemble]
