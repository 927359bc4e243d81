"""A null model in words."""

from nx_fixedmargins.space.constraints import UNLIMITED, Constraints


def _some(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def describe(space: Constraints) -> str:
    """A phrase such as "all simple undirected graphs with these degrees (...), no loops, equally likely"."""
    law = "equally likely" if space.uniform else "weighted as in the configuration model (stub-labelled)"
    return f"{describe_set(space)}, {law}"


def describe_set(space: Constraints, instead: str | None = None) -> str:
    """The graphs alone, without their probabilities. They may share something else `instead` of their degrees."""
    graphs = f"{space.kind} multigraphs" if space.multigraph else f"simple {space.kind} graphs"
    if space.connected:
        graphs = f"{'weakly ' if space.directed else ''}connected {graphs}"
    margins = {"undirected": "degrees", "directed": "in- and out-degrees", "bipartite": "row and column sums"}
    nodes = (
        f"{len(space.rows):,} x {len(space.columns):,}" if space.bipartite else _some(space.n_nodes, "node")
    )
    size = f"{nodes}, {_some(space.n_edges, 'arc' if space.directed else 'edge')}"
    parts = [f"all {graphs} with {instead or 'these ' + margins[space.kind]} ({size})"]
    if not space.bipartite:
        parts.append("loops allowed" if space.loops else "no loops")
    if space.multigraph and space.cap < UNLIMITED:
        parts.append(f"at most {_some(space.cap, 'edge')} on a pair")
    if len(space.forbidden):
        parts.append(_some(len(space.forbidden), "forbidden pair"))
    if len(space.required):
        parts.append(_some(len(space.required), "required pair"))
    if space.mutuals is not None:
        parts.append(f"exactly {_some(space.mutuals, 'mutual dyad')}")
    if space.group_totals is not None:
        parts.append(f"the observed edge totals within and between {_some(len(space.group_totals), 'group')}")
    return ", ".join(parts)
