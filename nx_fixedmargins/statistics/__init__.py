"""Compiled statistics. Pass one wherever a statistic is accepted; one that needs no argument, also by name.

Examples
--------
>>> from nx_fixedmargins import statistics
>>> statistics.coincidences(range(3))
coincidences((0, 1, 2))
"""

from nx_fixedmargins.statistics.catalog import (
    adjacent,
    attribute_assortativity,
    c_score,
    centrality,
    checkerboards,
    chi_square,
    closeness,
    clustering,
    coincidences,
    components,
    connected,
    cooccurrence,
    degree_assortativity,
    diameter,
    four_cycles,
    harmonic_mean_distance,
    intransitive_triplets,
    mean_distance,
    modularity,
    multiplicity,
    mutuals,
    nodf,
    reciprocity,
    resilience,
    rich_club,
    shared_neighbors,
    transitive_triplets,
    transitivity,
    triad_census,
    triad_combinations,
    triangles,
)
from nx_fixedmargins.statistics.motifs import significance_profile

__all__ = [
    "adjacent",
    "attribute_assortativity",
    "c_score",
    "centrality",
    "checkerboards",
    "chi_square",
    "closeness",
    "clustering",
    "coincidences",
    "components",
    "connected",
    "cooccurrence",
    "degree_assortativity",
    "diameter",
    "four_cycles",
    "harmonic_mean_distance",
    "intransitive_triplets",
    "mean_distance",
    "modularity",
    "multiplicity",
    "mutuals",
    "nodf",
    "reciprocity",
    "resilience",
    "rich_club",
    "shared_neighbors",
    "significance_profile",
    "transitive_triplets",
    "transitivity",
    "triad_census",
    "triad_combinations",
    "triangles",
]
