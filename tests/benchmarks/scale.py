"""Threads, processes, size, memory and start-up."""

import os
import subprocess
import sys
import tempfile
import tracemalloc
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import networkx as nx
import numpy as np

import nx_fixedmargins as fm
from tests import data
from tests.benchmarks import peers
from tests.benchmarks.timing import effective_rate, heavy_tailed, number, seconds

_FIRST_TEST = (
    "import networkx as nx, nx_fixedmargins as fm; fm.transitivity_test(nx.karate_club_graph(), seed=1)"
)


def _peak_bytes(function):
    tracemalloc.start()
    function()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def _process_seconds(code, least=3.0, **environment):
    return seconds(
        lambda: subprocess.run([sys.executable, "-c", code], env=os.environ | environment, check=True),
        least,
        5,
    )


def _neighbors_shared(graph):
    return len(graph[0].keys() & graph[33].keys())


def _callables():
    karate = nx.karate_club_graph()
    for title, function in (
        ("shared neighbours of two nodes", _neighbors_shared),
        ("nx.transitivity, wrapped", partial(nx.transitivity)),
    ):
        ratio = effective_rate(karate, function, 1999)[0] / peers.networkx_loop(
            fm.Space.from_graph(karate), function
        )
        yield (
            f"Python function on karate, over a `double_edge_swap` loop: {title}",
            f"{number(ratio)} times",
            "10 times",
        )


def _threads():
    for title, graph, n_samples in (
        ("Facebook", data.graph("facebook_ego107"), 2999),
        ("karate, 999,999 draws", nx.karate_club_graph(), 999_999),
    ):
        run = partial(fm.transitivity_test, graph, n_samples=n_samples, seed=1)
        # In turn, so that a slow spell of the machine falls on both.
        one, two = np.min([[seconds(partial(run, workers=n), 0) for n in (1, 2)] for _ in range(5)], axis=0)
        yield f"two threads over one: {title}", f"{one / two:.2f} times", "1.7 times"


def _sizes():
    times = {}
    for n_edges in (10_000, 100_000, 1_000_000):
        space, n_samples = fm.Space.from_graph(heavy_tailed(n_edges)), 99
        fm.transitivity_test(space, n_samples=1, seed=1)
        times[n_edges] = (
            seconds(partial(fm.transitivity_test, space, n_samples=n_samples, seed=1, workers=1), 2)
            / n_samples
        )
    for n_edges in (10_000, 100_000):
        yield (
            f"time a draw, from {n_edges:,} edges to ten times that",
            f"{times[10 * n_edges] / times[n_edges]:.1f} times",
            "15 times",
        )
    peak = _peak_bytes(lambda: fm.transitivity_test(space, n_samples=4, seed=1, workers=1))
    yield (
        "peak memory of a test on a million edges, one thread",
        f"{peak / 1e6:.0f} bytes an edge",
        "200 bytes",
    )
    for title, graph, test in (
        ("Facebook", data.graph("facebook_ego107"), fm.transitivity_test),
        ("polblogs", data.graph("polblogs", True), fm.reciprocity_test),
    ):
        few, many = (_peak_bytes(partial(test, graph, n_samples=n, seed=1, workers=1)) for n in (300, 3000))
        yield (
            f"peak memory at 300 and at 3,000 draws: {title}",
            f"{few / 1e6:.2f} and {many / 1e6:.2f} MB",
            "the same, but for results",
        )


def _start_up():
    yield (
        "`import nx_fixedmargins`, with Python's own start",
        f"{_process_seconds('import nx_fixedmargins'):.2f} s",
        "0.3 s",
    )
    with tempfile.TemporaryDirectory() as cache:
        yield (
            "first test ever (karate), whole process",
            f"{_process_seconds(_FIRST_TEST, 0, NUMBA_CACHE_DIR=cache):.1f} s",
            "15 s",
        )
        yield (
            "first test in a later process, whole process",
            f"{_process_seconds(_FIRST_TEST, NUMBA_CACHE_DIR=cache):.1f} s",
            "2 s",
        )


def _blocks():
    from distributed import Client, LocalCluster

    run = partial(fm.transitivity_test, nx.karate_club_graph(), n_samples=999, seed=1)
    n_blocks = run().settings["chains"] + 1
    alone = seconds(partial(run, workers=1))
    cluster = LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    )
    with ProcessPoolExecutor(2) as pool, cluster, Client(cluster) as client:
        for title, executor in (("a process pool", pool), ("a local Dask cluster", client)):
            times = [seconds(partial(run, executor=executor), 0) for _ in range(20)]
            yield (
                f"added cost of a block on {title}",
                f"{(np.median(times) - alone) / n_blocks * 1e3:.1f} ms",
                "",
            )


def rows():
    return [*_callables(), *_threads(), *_sizes(), *_start_up(), *_blocks()]
