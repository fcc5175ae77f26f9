"""How far the analytic methods are from simulation, on stored random networks."""

import json
import math
import warnings
from typing import Any

import numpy as np
import pandas as pd

from rmfs_lib import stored
from rmfs_lib.analysis.questions import analyse
from rmfs_lib.methods.stability import UnstableError
from rmfs_lib.paper.network import Network, Node
from rmfs_lib.warehouse import Warehouse


def cases(name: str = "accuracy") -> pd.DataFrame:
    """The "accuracy" or the "calibration" set of warehouses, with each network and true load."""
    table = stored.table(name)
    sites = [Warehouse(**json.loads(fields)) for fields in table.warehouse]
    return table.assign(
        network=[network_in(name, site) for site in sites],
        stations=[site.pick_stations for site in sites],
        load=[site.arrival_rate for site in sites] / table.capacity,
    )


def network_in(name: str, site: Warehouse) -> Network:
    """The site's network in that set. A formula is fitted to what it sees, which is no cycle."""
    return site.network().replace(cycle=None) if name == "calibration" else site.network()


def odd_cases(name: str = "accuracy") -> pd.DataFrame:
    """The "accuracy" set of lines, loops and networks with rare long trips."""
    table = stored.table(f"odd_{name}")
    networks = [built(json.loads(fields)) for fields in table.fields]
    return table.assign(network=networks, load=[n.arrival_rate for n in networks] / table.capacity)


def built(fields: dict[str, Any]) -> Network:
    """A network whose nodes are [name, mean, servers, scv], with 0 servers for infinitely many."""
    nodes = [Node(name, mean, c or math.inf, scv) for name, mean, c, scv in fields["nodes"]]
    return Network(nodes, fields["routing"], fields["arrival_rate"], fields["done_after"])


def judged(cases: pd.DataFrame, method: str = "refined") -> pd.DataFrame:
    """Each case's relative ``error`` in turnover time, inf if called unstable, and ``warns``.

    The refined method warns where it is outside its range.
    """

    def answer(case: Any) -> tuple[float, bool]:
        try:
            result = analyse(case.network, case.robots, method)
        except UnstableError as error:
            return np.inf, error.doubt is not None
        return result.turnover / case.turnover - 1, result.doubt is not None

    with warnings.catch_warnings(action="ignore", category=UserWarning):
        answers = [answer(case) for case in cases.itertuples()]
    return pd.DataFrame(answers, cases.index, ["error", "warns"])


def errors(cases: pd.DataFrame, method: str) -> pd.Series:
    """The relative errors in turnover time, which include the simulation's own."""
    return judged(cases, method).error
