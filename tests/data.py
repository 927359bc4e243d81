"""The real networks in ../shared/data. Tests that need one skip where the folder is absent."""

from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

FOLDER = Path(__file__).resolve().parents[2] / "shared" / "data"


def path(name):
    if not FOLDER.is_dir():
        pytest.skip("the real data in ../shared/data is absent")
    return FOLDER / name


def graph(name, directed=False):
    """A graph with text names. Files with counts give an edge attribute `weight`."""
    table = pd.read_csv(path(f"{name}.csv"), dtype={"source": str, "target": str})
    attributes = "weight" if "weight" in table else None
    return nx.from_pandas_edgelist(
        table, edge_attr=attributes, create_using=nx.DiGraph if directed else nx.Graph
    )


def matrix(name):
    return pd.read_csv(path(f"{name}.csv"), index_col=0)


def krackhardt():
    return graph("krackhardt_friendship", directed=True)
