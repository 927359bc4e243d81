"""Timing, and the graphs that several benchmarks share."""

import functools
import random
import time

import igraph

import nx_fixedmargins as fm


def seconds(function, least=1.0, most_calls=200):
    """The best time of a call, over about `least` seconds of calls."""
    times = []
    while not times or (sum(times) < least and len(times) < most_calls):
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    return min(times)


def effective_rate(data, statistic, n_samples=9_999, **keywords):
    """Effective draws a second of a whole test, reading the data and tuning included; and the result."""
    keywords = {"workers": 1, "seed": 1, **keywords}
    fm.conditional_test(data, statistic, n_samples=1, **keywords)
    results = []
    elapsed = seconds(
        lambda: results.append(fm.conditional_test(data, statistic, n_samples=n_samples, **keywords))
    )
    return results[0].ess / elapsed, results[0]


@functools.cache
def heavy_tailed(n_edges):
    """A simple graph of mean degree 10, whose degrees have a power-law tail of exponent 2.5."""
    igraph.set_random_number_generator(random.Random(1))
    graph = igraph.Graph.Static_Power_Law(n_edges // 5, n_edges, 2.5, finite_size_correction=False)
    igraph.set_random_number_generator(random)
    return graph


def number(value):
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def table(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)
