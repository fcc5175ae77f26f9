"""Whether nodes and a routing make a network. Each refusal says what would do."""

import math
from collections.abc import Iterable, Mapping

from rmfs_lib import checks
from rmfs_lib._frozen import FrozenMap
from rmfs_lib.paper.node import POOL, Node, Routing
from rmfs_lib.paper.traffic_equations import reachable


def checked_nodes(given: object) -> tuple[Node, ...]:
    """At least one node, each with a name of its own."""
    nodes = tuple(given) if isinstance(given, Iterable) else ()
    if not nodes or not all(isinstance(node, Node) for node in nodes):
        raise ValueError(f"nodes must be a list of one Node or more, not {checks.quote(given)}")
    if len(nodes) > checks.MAX_NODES:
        raise ValueError(f"nodes holds {len(nodes):,} nodes; the limit is {checks.MAX_NODES:,}")
    seen = set()
    for node in nodes:
        if node.name in seen:
            raise ValueError(f"nodes has the duplicate name {node.name!r}; give each its own")
        seen.add(node.name)
    return nodes


def check_rows(given: object) -> None:
    """Refuse a routing that is no mapping of mappings."""
    if not isinstance(given, Mapping) or not all(isinstance(r, Mapping) for r in given.values()):
        raise ValueError(
            "routing must map each name to its next stops, as in {'0': {'a': 1}, 'a': {'0': 1}}, "
            f"not {checks.quote(given)}"
        )


def checked_routing(given: Routing, names: Iterable[str]) -> Routing:
    """A row for the pool and each node, which sums to 1 and leads back to the pool in the end."""
    check_rows(given)
    known = dict.fromkeys([POOL, *names])
    for source, row in given.items():
        for name in (source, *row):
            if name not in known:
                raise ValueError(
                    f"routing names the unknown node {checks.quote(name)}; "
                    + checks.suggestion(name, known)
                )
    rows = {}
    for source in known:
        if source not in given:
            raise ValueError(f"routing has no row for {source!r}; say where robots go from there")
        row = {
            to: checks.share(f"routing from {source!r} to {to!r}", p)
            for to, p in given[source].items()
        }
        if abs((total := math.fsum(row.values())) - 1) > checks.ROUNDING:
            raise ValueError(f"routing from {source!r} sums to {total:.12g}; it must sum to 1")
        rows[source] = FrozenMap(row)
    if rows[POOL].get(POOL):
        raise ValueError("routing leads from the pool '0' straight back; send each task to a node")
    _check_way_back(rows)
    return FrozenMap(rows)


def _check_way_back(rows: Routing) -> None:
    sources: dict[str, list[str]] = {name: [] for name in rows}
    for source, row in rows.items():
        for to, p in row.items():
            if p > 0:
                sources[to].append(source)
    free = reachable(sources)
    if trapped := [name for name in rows if name not in free]:
        raise ValueError(
            f"routing traps robots: they can never return from "
            f"{checks.quote([name for name in trapped if name != POOL])} to the pool; "
            "add a route that leads to '0'"
        )


def checked_ends(given: object, names: Mapping[str, int]) -> tuple[str, ...]:
    """The names in ``done_after``, each once."""
    ends = [given] if isinstance(given, str) else () if given is None else given
    if not isinstance(ends, Iterable):
        raise ValueError(f"done_after must be a list of node names, not {checks.quote(given)}")
    ends = list(ends)
    for name in ends:
        if not isinstance(name, str) or name not in names:
            raise ValueError(
                f"done_after names the unknown node {checks.quote(name)}; "
                + checks.suggestion(name, names)
            )
    return tuple(dict.fromkeys(ends))
