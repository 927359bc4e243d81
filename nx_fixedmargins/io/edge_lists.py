"""Edge lists in delimited text. Names stay text."""

import re
from collections import Counter
from pathlib import Path
from typing import Any

import networkx as nx

from nx_fixedmargins.errors import InputError
from nx_fixedmargins.io.text import read_rows

_HEADERS = (
    ("source", "target"),
    ("from", "to"),
    ("sender", "receiver"),
    ("ego", "alter"),
    ("node1", "node2"),
    ("src", "dst"),
    ("v1", "v2"),
)
_LINES_ABOVE_HEADER = 10

Row = tuple[int, list[str]]


def _plain(cell: str) -> str:
    return "".join(character for character in cell.lower() if character.isalnum())


def _is_number(cell: str) -> bool:
    return cell.lstrip("-").replace(".", "", 1).isdigit()


def _without_titles(rows: list[Row]) -> list[Row]:
    """Drop leading lines that hold one cell, unless it is a node: that is an edge with an end missing."""
    nodes = {cell for _, cells in rows if all(cells[:2]) and len(cells) > 1 for cell in cells[:2]}
    for place, (_, (first, *others)) in enumerate(rows):
        if any(others) or first in nodes or _is_number(first):
            return rows[place:]
    return []


def _split_header(rows: list[Row], header: bool | None) -> tuple[list[str], tuple[int, int], list[Row]]:
    """The column names, the places of the two ends, and the rows of edges."""
    for place, (_, cells) in enumerate(rows[: 0 if header is False else _LINES_ABOVE_HEADER]):
        names = [_plain(cell) for cell in cells]
        for first, second in _HEADERS:
            if first in names and second in names:
                # Files that were joined end to end repeat their header.
                edges = [row for row in rows[place + 1 :] if row[1] != cells]
                return names, (names.index(first), names.index(second)), edges
    rows = _without_titles(rows)
    if header is None and len(rows) > 1:
        top, nodes = rows[0][1][:2], {cell for _, cells in rows[1:] for cell in cells[:2]}
        if not top[0] and len(rows[0][1]) > 2:
            header = True
        elif not nodes.intersection(top) and not any(map(_is_number, top)):
            if not all(map(_is_number, nodes)):
                raise InputError(
                    f"Line {rows[0][0]} ({', '.join(top)}) may be a header or an edge. "
                    "Pass --header or --no-header."
                )
            header = True
    return (
        ([_plain(cell) for cell in rows[0][1]], (0, 1), rows[1:]) if header and rows else ([], (0, 1), rows)
    )


def read_edge_list(
    path: str | Path, *, directed: bool, header: bool | None, weight: str | None, multigraph: bool | None
) -> Any:
    """A networkx graph. With `weight`, that column becomes the edge attribute `"weight"`."""
    names, (source, target), rows = _split_header(read_rows(path), header)
    if not rows:
        raise InputError(f"{path} holds no edges. Give one edge on each line: source,target.")
    if (names[source : source + 1] + names[target : target + 1]) not in map(list, _HEADERS):
        _refuse_other_tables(path, names, rows)
    _refuse_ragged(path, names, rows)
    if weight is not None and _plain(weight) not in names:
        raise InputError(
            f"{path} has no column {weight!r}; its header names {', '.join(names) or 'nothing'}."
        )
    graph = nx.MultiDiGraph() if directed else nx.MultiGraph()
    for number, cells in rows:
        if len(cells) <= max(source, target) or not (cells[source] and cells[target]):
            raise InputError(f"Line {number} of {path} has no two nodes. Complete it, or remove it.")
        attributes = {} if weight is None else {"weight": _count(cells, names.index(_plain(weight)), number)}
        graph.add_edge(cells[source], cells[target], **attributes)
    _refuse_twin_numbers(graph)
    if multigraph is None:
        _refuse_repeats([(cells[source], cells[target]) for _, cells in rows], directed, weight is not None)
    if multigraph or weight is not None:
        return graph
    return nx.DiGraph(graph) if directed else nx.Graph(graph)


def _refuse_other_tables(path: str | Path, names: list[str], rows: list[Row]) -> None:
    """Without a known header the first two columns are the ends, which is wrong for these layouts."""
    if names:
        is_matrix = len(names) > 3 and all(
            _is_number(cell) for _, cells in rows for cell in cells[1:] if cell
        )
    else:
        is_matrix = len(rows) > 2 and all(len(cells) > 2 and {*cells} <= {"0", "1"} for _, cells in rows)
    if is_matrix or names[:1] == [""]:
        layout = "looks like a matrix" if is_matrix else "begins with a column that has no name"
        raise InputError(f"{path} {layout}. If it is an edge list, name its columns source and target.")


def _refuse_ragged(path: str | Path, names: list[str], rows: list[Row]) -> None:
    """Extra cells come from an adjacency list, row names, or a delimiter inside a name."""
    expected = len(names) or max(2, min(len(cells) for _, cells in rows))
    for number, cells in rows:
        if any(cells[expected:]):
            other = "the header" if names else "another line"
            raise InputError(
                f"Line {number} of {path} has {len(cells)} cells, and {other} has {expected}. Give one "
                "edge on each line, the same columns on all, and quote names that hold the delimiter."
            )


def _refuse_twin_numbers(graph: Any) -> None:
    for node in graph:
        whole = node.removesuffix(".0")
        if whole != node and whole.isdecimal() and whole in graph:
            raise InputError(f"Both {whole} and {node} name a node. If they are one, write it one way.")


def _count(cells: list[str], place: int, number: int) -> int:
    cell = cells[place] if place < len(cells) else ""
    if re.fullmatch(r"\d+(\.\d*)?[eE][+-]?\d+", cell) and float(cell).is_integer():
        return int(float(cell))
    whole, _, fraction = cell.replace(",", ".").partition(".")
    # Three digits after a mark may as well be thousands.
    if not whole.isdecimal() or fraction.strip("0") or len(fraction) == 3:
        raise InputError(
            f"The weight on line {number} is {cell!r}. Write it as a plain whole number, from 0 up."
        )
    return int(whole)


def _refuse_repeats(pairs: list[tuple[str, str]], directed: bool, weighted: bool) -> None:
    listed = Counter(pairs)
    for (first, second), times in listed.items():
        if not directed and first != second and (second, first) in listed:
            problem, option = "in both directions", "--directed for a digraph, "
        elif times > 1 and not weighted:
            problem, option = f"{times} times", ""
        else:
            continue
        raise InputError(
            f"The pair {first}, {second} is listed {problem}. Pass {option}--multigraph to count every line, "
            "or --no-multigraph to count the pair once."
        )
