"""Measures with a value for each node."""

from typing import Any

from nx_fixedmargins.space.constraints import Constraints
from nx_fixedmargins.statistics.arguments import node_names, node_numbers
from nx_fixedmargins.statistics.base import Labels, Measure
from nx_fixedmargins.statistics.betweenness import betweenness
from nx_fixedmargins.statistics.distances import closeness_by_node
from nx_fixedmargins.statistics.eigenvector import eigenvector, eigenvector_zo
from nx_fixedmargins.statistics.local_clustering import clustering_by_node
from nx_fixedmargins.statistics.sweep import derive

_MEASURES = {
    "clustering": clustering_by_node,
    "closeness": closeness_by_node,
    "betweenness": betweenness,
    "eigenvector": eigenvector,
    "eigenvector_zo": eigenvector_zo,
}


def centrality(constraints: Constraints, labels: Labels, measure: str, nodes: Any) -> Measure:
    chosen, names = node_numbers(labels, nodes), node_names(labels)
    return derive(
        lambda values: values.take(chosen, axis=1),
        _MEASURES[measure](constraints),
        labels=[names[node] for node in chosen],
    )
