"""The null model's keywords, in the user's terms, to constraints."""

from dataclasses import replace

import numpy as np

from nx_fixedmargins.adapters.layout import Layout, Reading
from nx_fixedmargins.adapters.pairs import read_pairs
from nx_fixedmargins.batch import Array, Edges, merge_edges
from nx_fixedmargins.errors import InfeasibleError, InputError, InputTypeError, TooLargeError
from nx_fixedmargins.keywords import RuleKeywords, flag, one_of, whole_number
from nx_fixedmargins.space.constraints import MAX_EDGES, UNLIMITED, Constraints
from nx_fixedmargins.space.feasibility import check_feasible
from nx_fixedmargins.space.membership import broken_rule, count_between_groups, count_mutuals, pair_keys

_MAX_GROUPS = 4096


def constrain_data(reading: Reading, rules: RuleKeywords) -> tuple[Constraints, Edges]:
    """The space around an observed graph, and that graph as the null model sees it."""
    layout, sources, targets, counts, multigraph = reading
    loops = flag(rules.get("loops"), "loops")
    is_loop = (sources == targets) & (counts > 0)
    if loops is None and is_loop.any():
        raise InputError(
            f"Node {layout.nodes[sources[is_loop][0]]!r} has a self-loop. Pass loops=True to allow loops "
            "in the null model, or loops=False to drop them from the data."
        )
    _check_size(counts.sum())
    edges = merge_edges(
        sources, targets, counts if loops else counts * ~is_loop, directed=layout.kind == "directed"
    )
    multigraph = _is_multigraph(rules, multigraph or bool((edges.counts > 1).any()))
    if not multigraph:
        edges.counts[:] = 1
    m, n = layout.shape
    blank = Constraints(layout.kind, np.zeros(m, np.int64), np.zeros(n, np.int64))
    space = _constrain(layout, *blank.margins_of(*edges), multigraph, rules, edges)
    broken = broken_rule(space, edges, layout.nodes)
    if broken is not None:
        check_feasible(space)
        raise InputError(
            f"The observed graph {broken}, so it lies outside its own null model. Change that constraint, or "
            "sample from a Space built from the degrees alone."
        )
    return space, edges


def constrain_degrees(layout: Layout, rows: Array, columns: Array, rules: RuleKeywords) -> Constraints:
    """The space of graphs with these margins."""
    _check_size(rows.sum() // (2 if layout.kind == "undirected" else 1))
    space = _constrain(layout, rows, columns, _is_multigraph(rules, False), rules, None)
    check_feasible(space)
    _check_required(space, layout)
    return space


def _check_size(n_edges: int) -> None:
    if n_edges > MAX_EDGES:
        raise TooLargeError(
            f"There are {n_edges:,} edges, above the limit of {MAX_EDGES:,}. Count in larger units."
        )


def _is_multigraph(rules: RuleKeywords, suggested: bool) -> bool:
    given = flag(rules.get("multigraph"), "multigraph")
    cap = rules.get("max_multiplicity")
    several = cap is not None and whole_number(cap, "max_multiplicity", 1) > 1
    if given is False and several:
        raise InputError(
            f"max_multiplicity={cap} allows several edges on a pair, but multigraph=False. Drop one."
        )
    return suggested or several if given is None else given


def _constrain(
    layout: Layout, rows: Array, columns: Array, multigraph: bool, rules: RuleKeywords, observed: Edges | None
) -> Constraints:
    cap = rules.get("max_multiplicity") or (UNLIMITED if multigraph else 1)
    loops = bool(flag(rules.get("loops"), "loops")) and layout.kind != "bipartite"
    forbidden = read_pairs(layout, rules.get("forbidden"), "forbidden")
    space = Constraints(
        layout.kind,
        rows,
        columns,
        multigraph=multigraph,
        cap=min(int(cap), UNLIMITED),
        loops=loops,
        stub_labeled=one_of(rules.get("labeling", "vertex"), "labeling", ("vertex", "stub")) == "stub",
        forbidden=forbidden[loops | (forbidden[:, 0] != forbidden[:, 1])],
        required=read_pairs(layout, rules.get("required"), "required"),
        mutuals=_mutuals(layout, rules.get("mutuals"), observed),
        connected=bool(flag(rules.get("connected"), "connected")),
    )
    both = space.required[np.isin(pair_keys(*space.required.T), pair_keys(*space.forbidden.T))]
    if len(both):
        pair = layout.nodes[both[0, 0]], layout.nodes[both[0, 1]]
        raise InfeasibleError(
            f"The pair {pair!r} is both required and forbidden. Remove it from one of them."
        )
    if observed is None or rules.get("groups") is None:
        return space
    groups = _groups(layout, rules["groups"])
    return replace(
        space, groups=groups, group_totals=count_between_groups(observed, groups, directed=space.directed)
    )


def _mutuals(layout: Layout, given: bool | int | None, observed: Edges | None) -> int | None:
    is_flag = isinstance(given, bool | np.bool_)
    if given is None or (is_flag and not given):
        return None
    if layout.kind != "directed":
        raise InputError(f"mutuals applies to directed graphs, and this one is {layout.kind}. Drop mutuals=.")
    if not is_flag:
        return whole_number(given, "mutuals", 0)
    if observed is None:
        raise InputError(
            "mutuals=True means as observed, but only degrees were given. Pass a number of dyads."
        )
    return count_mutuals(observed)


def _groups(layout: Layout, given: object) -> Array:
    numbers: dict[object, int] = {}
    values = layout.values(given, "groups")
    try:
        groups = np.array([numbers.setdefault(value, len(numbers)) for value in values], np.int32)
    except TypeError:
        raise InputTypeError(
            "groups needs hashable labels, such as numbers or text. Relabel the groups."
        ) from None
    if len(numbers) > _MAX_GROUPS:
        raise InputError(
            f"groups has {len(numbers):,} groups, above the limit of {_MAX_GROUPS:,}. Merge some."
        )
    return groups


def _check_required(space: Constraints, layout: Layout) -> None:
    looped = space.required[space.required[:, 0] == space.required[:, 1], 0]
    if len(looped) and not space.loops:
        raise InfeasibleError(
            f"required holds a loop at {layout.nodes[looped[0]]!r}. Pass loops=True, or remove it."
        )
    for margin, offset in zip(space.free_margins(), (0, space.column_offset)):
        if (margin < 0).any():
            node = layout.nodes[int(margin.argmin()) + offset]
            raise InfeasibleError(
                f"Node {node!r} has more required pairs than its degree allows. Remove some."
            )
