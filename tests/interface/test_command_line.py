"""The commands, their file format, and the finch data."""

import networkx as nx
import pytest

import nx_fixedmargins as fm
from nx_fixedmargins.cli import main
from nx_fixedmargins.io.edge_lists import read_edge_list

PLAIN = "source,target\nAnn,Bob\nBob,José\n"


@pytest.fixture
def save(tmp_path):
    def write(content):
        path = tmp_path / "edges.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return str(path)

    return write


def read(path, weight=None, header=None):
    return read_edge_list(path, directed=False, header=header, weight=weight, multigraph=None)


@pytest.mark.parametrize("directed", [False, True])
def test_the_report_is_that_of_the_library(save, capsys, directed):
    edges = [(str(u), str(v)) for u, v in nx.gnm_random_graph(15, 40, seed=1, directed=directed).edges]
    path = save("".join(f"{u},{v}\n" for u, v in edges))
    assert main(["test", path, "--statistic", "transitivity", "--seed", "1", *["--directed"] * directed]) == 0
    graph = (nx.DiGraph if directed else nx.Graph)(edges)
    assert capsys.readouterr().out == f"{fm.transitivity_test(graph, seed=1)}\n"


@pytest.mark.parametrize(
    ("content", "flags", "words"),
    [
        ("1,2\n2,1\n2,3\n", "--multigraph", "multigraphs with these degrees (3 nodes, 3 edges)"),
        ("1,2\n2,1\n2,3\n", "--no-multigraph", "(3 nodes, 2 edges)"),
        ("1,2\n2,2\n", "--loops", "(2 nodes, 2 edges)"),
        ("1,2\n2,2\n", "--no-loops", "(2 nodes, 1 edge)"),
        ("from,to,Visits\n1,2,3\n2,3,4\n", "--weight visits", "(3 nodes, 7 edges)"),
        ("from,to,Visits\n1,2,3\n2,3,4\n", "", "(3 nodes, 2 edges)"),
        ("a,b\nc,d\n", "--header", "(2 nodes, 1 edge)"),
        ("a,b\nc,d\n", "--no-header", "(4 nodes, 2 edges)"),
    ],
)
def test_flags(save, capsys, content, flags, words):
    assert main(["test", save(content), "--seed=1", *flags.split()]) == 0
    assert words in capsys.readouterr().out


@pytest.mark.parametrize(
    "content",
    [
        PLAIN.encode("utf-8-sig"),
        PLAIN.encode("utf-16"),
        PLAIN.encode("utf-16-le"),
        PLAIN.replace("é", "e\u0301"),
        PLAIN.replace(",", ";").replace("\n", "\r\n"),
        PLAIN.replace(",", "\t"),
        PLAIN.replace(",", "  "),
        "Friends,\n\n# made today\n" + PLAIN + ",\n",
        "Friends\nAnn,Bob\nBob,José\n",
        "source,target\nAnn,Bob\nsource,target\nBob,José\n",
        '"","To","From"\n"1","Bob","Ann"\n"2","José","Bob"\n',
        "Ann Bob {}\nBob José {'weight': 4, 'since': 2001}\n",
    ],
)
def test_forms_of_one_file(save, content):
    assert list(read(save(content)).edges) == [("Ann", "Bob"), ("Bob", "José")]


def test_a_guessed_code_page_is_reported(save):
    with pytest.warns(UserWarning, match="Windows-1252"):
        assert "José" in read(save(PLAIN.encode("cp1252")))


@pytest.mark.parametrize("cell", ["20", "20.0", '"20,00"', "2e+01", "2.000000000000000000e+01"])
def test_forms_of_a_weight(save, cell):
    assert read(save(f"source,target,n\n1,2,{cell}\n"), "n").size("weight") == 20


@pytest.mark.parametrize(
    ("content", "flags", "words"),
    [
        ("", "", "holds no edges"),
        (b"PK\x03\x04", "", "Save it as CSV"),
        (PLAIN.encode() + b"Jos\xe9,Ann\n", "", "Line 4 has bytes"),
        (PLAIN + 'Ann,"Dee\nBob,Eve\n', "", "never closed"),
        (",2\n2,3\n3,4\n", "", "Line 1"),
        ("1,\n2,3\n3,4\n", "", "Line 1"),
        ("a,b\nc,d\n", "", "--header or --no-header"),
        (",a,b\n0,x,y\n1,y,z\n", "--header", "column that has no name"),
        (",a,b,c\na,0,1,1\nb,1,0,0\nc,1,0,0\n", "", "looks like a matrix"),
        ("0,1,1\n1,0,0\n1,0,0\n", "--no-multigraph", "looks like a matrix"),
        ("1 2 3 4\n2 3\n3 4\n", "", "one edge on each line"),
        ('"from" "to"\n"1" "a" "b"\n', "", "3 cells, and the header has 2"),
        ("1,2.0\n2,3.0\n", "", "Both 2 and 2.0"),
        ("1,2\n2,1\n", "", "--directed for a digraph"),
        ("1,2\n2,2\n", "", "--no-loops"),
        ("source,target,n\n1,2,1.200\n", "--weight n", "line 2 is '1.200'"),
        (PLAIN, "--weight n", "no column 'n'"),
        (PLAIN, "--statistic reciprocity", "--directed"),
        (PLAIN, "--statistic nonsense", "transitivity"),
        (PLAIN, "--n-samples 0", "--n-samples must"),
    ],
)
def test_refusals(save, capsys, content, flags, words):
    assert main(["test", save(content), *flags.split()]) == 2
    printed = capsys.readouterr()
    assert words in printed.err
    assert not printed.out


def test_a_missing_file(tmp_path, capsys):
    assert main(["test", str(tmp_path / "absent.csv")]) == 2
    assert "absent.csv" in capsys.readouterr().err


def test_demo(capsys):
    assert main(["demo"]) == 0
    printed = capsys.readouterr()
    assert all(words in printed.out for words in ("finches", "13 x 17", "karate", "78 edges"))
    assert "warning" not in printed.err


def test_finches_have_the_published_margins():
    spoiled = fm.datasets.finches()
    spoiled.iloc[:, :] = 0
    finches = fm.datasets.finches()
    assert finches.sum(axis=1).tolist() == [14, 13, 14, 10, 12, 2, 10, 1, 10, 11, 6, 2, 17]
    assert finches.sum().tolist() == [4, 4, 11, 10, 10, 8, 9, 10, 8, 9, 3, 10, 4, 7, 9, 3, 3]
    shared = (finches @ finches.T).to_numpy() ** 2
    assert (shared.sum() - shared.trace()) / (13 * 12) == pytest.approx(53.115, abs=1e-3)
