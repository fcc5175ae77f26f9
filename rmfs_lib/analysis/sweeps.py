"""``sweep``: a table with one row for each of many fleets."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

import numpy as np

from rmfs_lib import checks
from rmfs_lib.analysis.analytic import Analytic, checked_method
from rmfs_lib.analysis.auto import Auto
from rmfs_lib.methods import stability
from rmfs_lib.paper.network import Network, checked_network
from rmfs_lib.results import MEANS, Caveat, joined, means_only, warn

if TYPE_CHECKING:
    import pandas as pd

    from rmfs_lib.analysis.rows import Row


def sweep(
    network: Network,
    robots: Iterable[int],
    method: str = "auto",
    *,
    quantile: float | None = None,
    memory_gb: float | None = None,
) -> pd.DataFrame:
    """One row for each fleet in ``robots``. An unstable one has stable=False and NaN times.

    The methods are those of ``analyse``. The column ``method`` says which gave each row's means,
    and ``doubt`` is None or why the row may be wrong. Simulated rows are interpolated between
    fleets that differ little, and their capacities are good to 1%. With "auto" or "refined", a
    ``quantile`` such as 0.95 adds the column ``turnover_quantile``.

    Warns:
        AccuracyWarning: Once for each kind of warning that any row has.
    """
    import pandas as pd

    from rmfs_lib.analysis.rows import analytic_row, auto_rows

    method = checked_method(method, memory_gb=memory_gb)
    columns = [*MEANS, "adjusted_rate"] if method == "paper" else [*MEANS]
    if quantile is not None:
        quantile = checks.fraction("quantile", quantile)
        columns.append("turnover_quantile")
        if method in ("paper", "exact"):
            raise means_only(method)
    asked = _checked_fleets(robots)
    fleets = sorted(set(asked))
    largest = checked_network(network).checked_fleet(fleets[-1])
    if method == "auto":
        rows = auto_rows(Auto(network, largest), fleets, quantile)
    else:
        analytic = Analytic(network, method, largest, memory_gb)
        # The largest comes first, so that a chain that is too large is refused at once.
        rows = {n: analytic_row(analytic, n, quantile) for n in reversed(fleets)}
    capacity = np.array([rows[n].capacity for n in asked])
    table = pd.DataFrame(
        {
            "stable": [rows[n].stable for n in asked],
            "max_arrival_rate": capacity,
            "load": network.arrival_rate / capacity,
            **{name: [rows[n].times.get(name, math.nan) for n in asked] for name in columns},
            "method": [rows[n].method for n in asked],
        },
        index=pd.Index(asked, name="robots"),
    )
    table["doubt"] = pd.Series([joined(rows[n].caveats) for n in asked], table.index, object)
    warn(_examples(dict(sorted(rows.items()))))
    return table


def _checked_fleets(robots: Iterable[int]) -> list[int]:
    if isinstance(robots, str) or not isinstance(robots, Iterable):
        raise ValueError(f"robots must list fleets, as range(1, 51) does, not {robots!r}")
    fleets = [checks.whole("robots", fleet, 1, checks.MAX_ROBOTS) for fleet in robots]
    if not fleets:
        raise ValueError(f"robots must hold at least one fleet, not {checks.quote(robots)}")
    return fleets


def _examples(rows: dict[int, Row]) -> Iterator[Caveat]:
    """For each kind of caveat in a sweep, the first fleet that has it, if possible a stable one."""
    by_kind: dict[str, dict[int, str]] = {}
    for robots, row in rows.items():
        for kind, text in row.caveats:
            by_kind.setdefault(kind, {})[robots] = text
    for kind, texts in by_kind.items():
        shown = next((robots for robots in texts if rows[robots].stable), min(texts))
        count = f"{len(texts):,} of {len(rows):,} fleets have a warning in the column 'doubt'"
        yield Caveat(kind, f"{count}; with {stability.fleet(shown)}, {texts[shown]}")
