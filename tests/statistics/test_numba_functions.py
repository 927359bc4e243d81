"""A user's Numba function of the edge arrays."""

import pickle

import cloudpickle
import numba
import numpy as np
import pytest

from nx_fixedmargins.errors import StatisticError
from tests.statistics.cases import Case, build, fit


def _values(function):
    space, graphs, batch = build(Case("directed", 9, 12, multigraph=True, loops=True))
    measure = pickle.loads(cloudpickle.dumps(fit(numba.njit(function), space)))
    before = batch.sources.copy()
    values = measure.start()(batch)
    assert np.array_equal(batch.sources, before)
    return measure, values, graphs


def test_two_arguments_get_copies_with_multi_edges_repeated():
    def span(sources, targets):
        sources -= targets
        return np.abs(sources).sum()

    measure, values, graphs = _values(span)
    assert (measure.name, measure.labels) == ("span", None)
    assert values.tolist() == [[sum(abs(a - b) for a, b in graph.edges())] for graph in graphs]


def test_three_arguments_and_several_values():
    measure, values, graphs = _values(lambda sources, targets, counts: np.array([len(counts), counts.sum()]))
    assert list(measure.labels) == [0, 1]
    assert values.tolist() == [[len(set(graph.edges())), 12] for graph in graphs]


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda graph: 1, "gets no graph object"),
        (lambda sources, targets: "text", "Return a number"),
        (lambda sources, targets: np.zeros((2, 2)), "Return a number"),
        (lambda sources, targets: sources.degree, "does not compile"),
        (lambda sources, targets: 1 // (len(sources) - 12), "raised ZeroDivisionError"),
        (lambda sources, targets: np.zeros(1 + (sources * targets).sum()), "the same number"),
    ],
)
def test_bad_functions(function, message):
    with pytest.raises(StatisticError, match=message):
        _values(function)
