"""The command line."""

import argparse
import re
import sys
import warnings
from collections.abc import Sequence

import nx_fixedmargins as fm
from nx_fixedmargins.errors import StatisticError

_SWITCH = argparse.BooleanOptionalAction


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="nx-fixedmargins",
        description="Is a feature of a network surprising, given its degrees?",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {fm.__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    test = commands.add_parser(
        "test", help="test a statistic of the graph in a CSV edge list", allow_abbrev=False
    )
    test.set_defaults(command=_test)
    test.add_argument("file", metavar="FILE", help="one edge on each line: source,target")
    test.add_argument(
        "--statistic", default="transitivity", help="a built-in statistic (default: %(default)s)"
    )
    test.add_argument("--directed", action="store_true", help="read each line as an arc")
    test.add_argument("--header", action=_SWITCH, help="whether the first line names the columns")
    test.add_argument("--weight", metavar="COLUMN", help="the column that holds whole-number multiplicities")
    test.add_argument("--multigraph", action=_SWITCH, help="count repeated pairs, or take each once")
    test.add_argument("--loops", action=_SWITCH, help="allow self-loops, or drop them")
    test.add_argument("--alternative", default="two-sided", choices=["two-sided", "greater", "less"])
    test.add_argument(
        "--n-samples", type=int, default=9_999, metavar="N", help="draws (default: %(default)s)"
    )
    test.add_argument("--method", default="auto", help="how graphs are drawn (default: %(default)s)")
    test.add_argument("--seed", type=int, help="makes the result repeatable")

    demo = commands.add_parser("demo", help="test Darwin's finches and Zachary's karate club")
    demo.set_defaults(command=_demo)
    return parser


def _test(options: argparse.Namespace) -> None:
    from nx_fixedmargins.io.edge_lists import read_edge_list

    graph = read_edge_list(
        options.file,
        directed=options.directed,
        header=options.header,
        weight=options.weight,
        multigraph=options.multigraph,
    )
    passed = ("alternative", "n_samples", "method", "seed", "multigraph", "loops")
    keywords = {name: getattr(options, name) for name in passed}
    try:
        print(fm.conditional_test(graph, options.statistic, weight=options.weight and "weight", **keywords))
    except StatisticError as error:
        if "digraph" in str(error) and not options.directed:
            raise StatisticError(f"{error} To read each line as an arc, pass --directed.") from None
        raise


def _demo(options: argparse.Namespace) -> None:
    import networkx as nx

    print("The first run compiles the samplers, which takes a few seconds.", file=sys.stderr)
    print("Darwin's finches: do species share islands more unevenly than chance would have it?")
    print(
        fm.cooccurrence_test(fm.datasets.finches(), alternative="greater", n_samples=99_999, seed=1),
        flush=True,
    )
    print("\nZachary's karate club: are friends of friends more often friends than the degrees explain?")
    print(fm.transitivity_test(nx.karate_club_graph(), seed=1))


def _in_flags(message: str) -> str:
    for name in ("loops", "multigraph"):
        message = message.replace(f"{name}=True", f"--{name}").replace(f"{name}=False", f"--no-{name}")
    return re.sub(r"\bmethod='(\w+)'", r"--method \1", message).replace("n_samples", "--n-samples")


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: print(f"warning: {message}", file=sys.stderr)
            options.command(options)
    except fm.FixedMarginsError as error:
        print(f"nx-fixedmargins: error: {_in_flags(str(error))}", file=sys.stderr)
        return 2
    except KeyboardInterrupt as interruption:
        if (partial := getattr(interruption, "partial", None)) is not None:
            print(partial)
        print("nx-fixedmargins: interrupted", file=sys.stderr)
        return 130
    return 0
