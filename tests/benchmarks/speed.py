"""Whole tests against every peer."""

import re
from pathlib import Path

import networkx as nx

import nx_fixedmargins as fm
from nx_fixedmargins.samplers.base import Tally
from tests import data
from tests.benchmarks import peers
from tests.benchmarks.timing import effective_rate, heavy_tailed, number, seconds, table

#: Title, data, statistic, draws, and the target over the igraph loop.
WORK = [
    ("karate", nx.karate_club_graph, "transitivity", 9_999, 15),
    ("Facebook", lambda: data.graph("facebook_ego107"), "transitivity", 9_999, 15),
    ("Krackhardt", data.krackhardt, "reciprocity", 9_999, 15),
    ("polblogs", lambda: data.graph("polblogs", directed=True), "reciprocity", 9_999, 15),
    ("finches", fm.datasets.finches, "cooccurrence", 9_999, 25),
    ("Senate", lambda: data.matrix("senate108_sponsorship"), "cooccurrence", 9_999, 25),
    ("power grid", lambda: data.graph("power_grid"), "transitivity", 9_999, 5),
    ("a million edges", lambda: heavy_tailed(1_000_000), "transitivity", 99, 5),
]


def _hertz():
    listing = Path("/proc/cpuinfo")
    found = re.search(r"cpu MHz\s*:\s*([\d.]+)", listing.read_text()) if listing.exists() else None
    return float(found[1]) * 1e6 if found else float("nan")


def _sampler_alone(space, n_samples):
    """Draws a second of the last chain without a statistic, and cycles a move."""
    sampler = fm.sample(space, n_samples, seed=1, method="mcmc")._sampler
    sampler.prepare()
    elapsed = seconds(lambda: list(sampler.draw(len(sampler.blocks) - 1, Tally())), 0.3)
    moves = sampler.blocks[-1] * sampler.thin + sampler.burn_in
    return [
        sampler.chain.name,
        f"{sampler.thin:,}",
        number(sampler.blocks[-1] / elapsed),
        number(elapsed / moves * _hertz()),
    ]


def tables(only=None):
    whole, alone = [], []
    for title, load, statistic, n_samples, target in WORK:
        if only and title not in only:
            continue
        graph = load()
        space = fm.Space.from_graph(graph)
        ours, result = effective_rate(graph, statistic, n_samples)
        loop = peers.igraph_loop(space)
        others = [
            peers.networkit_loop(space, False),
            peers.networkit_loop(space, True),
            peers.networkx_loop(space),
            peers.vegan_loop(space),
        ]
        ratios = [number(ours / rate) if rate else "" for rate in others]
        whole.append(
            [f"{statistic}: {title}", number(ours), f"**{number(ours / loop)}** ({target})", *ratios]
        )
        alone.append([title, *_sampler_alone(space, n_samples), f"{result.ess / n_samples:.2f}"])
    rivals = ["igraph (target)", "NetworKit EdgeSwitching", "NetworKit GlobalCurveball", "networkx", "vegan"]
    return {
        "tests": table(["Test", "Effective draws a second", *(f"Times {rival}" for rival in rivals)], whole),
        "samplers": table(
            ["Data", "Moves", "Moves a draw", "Draws a second", "Cycles a move", "Effective share"], alone
        ),
    }
