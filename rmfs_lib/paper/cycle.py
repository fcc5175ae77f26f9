"""A detour that each robot makes at regular intervals, as to charge. Notebook 11."""

from typing import NamedTuple

from rmfs_lib import checks
from rmfs_lib.paper.node import POOL, Routing
from rmfs_lib.paper.traffic_equations import reachable


class Cycle(NamedTuple):
    """How often a robot makes the detour, as the routing probabilities say.

    Attributes:
        turns: The places from which robots turn to it.
        interval: A robot that passes one of those takes it once in so many times.
        at_end: Whether a pass counts only if the robot would otherwise go to the pool.
    """

    turns: tuple[str, ...]
    interval: float
    at_end: bool

    @classmethod
    def of(cls, start: object, routing: Routing) -> "Cycle":
        """The detour that begins at this node. Refuses one that has no single interval."""
        names = [name for name in routing if name != POOL]
        if not isinstance(start, str) or start not in names:
            advice = checks.suggestion(start, names)
            raise ValueError(f"cycle names the unknown node {checks.quote(start)}; {advice}")
        turns = {source: row[start] for source, row in routing.items() if row.get(start)}
        if _alike(list(turns.values())) and not _passes_two(turns, routing):
            return cls(tuple(turns), 1 / max(turns.values()), at_end=False)
        of_ends = [p / (p + routing[source].get(POOL, 0)) for source, p in turns.items()]
        if _alike(of_ends) and all(POOL in routing[source] for source in turns):
            return cls(tuple(turns), 1 / max(of_ends), at_end=True)
        raise ValueError(
            f"cycle={start!r} needs one turn to it on each route, all with the probability "
            f"1 / the tasks between two detours; the routing has {checks.quote(turns)}"
        )


def _alike(probabilities: list[float]) -> bool:
    return bool(probabilities) and min(probabilities) >= (1 - 1e-6) * max(probabilities)


def _passes_two(turns: dict[str, float], routing: Routing) -> bool:
    """Whether a robot can come to two different turns in one task."""
    moves = {source: [to for to, p in row.items() if p > 0] for source, row in routing.items()}
    moves[POOL] = [to for source in turns for to in moves[source]]
    return len(turns) > 1 and not (reachable(moves) - {POOL}).isdisjoint(turns)
