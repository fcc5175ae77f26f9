"""How far the analytic methods are from simulation, on stored random warehouses."""

import json
import warnings

import numpy as np
import pandas as pd

from rmfs_lib import stored
from rmfs_lib.analysis import analyse
from rmfs_lib.methods.stability import UnstableError
from rmfs_lib.warehouse import Warehouse


def cases(name: str = "accuracy") -> pd.DataFrame:
    """The "accuracy" or the "calibration" set, with each case's network and true load."""
    table = stored.table(name)
    sites = [Warehouse(**json.loads(fields)) for fields in table.warehouse]
    return table.assign(
        network=[site.network() for site in sites],
        stations=[site.pick_stations for site in sites],
        load=[site.arrival_rate for site in sites] / table.capacity,
    )


def errors(cases: pd.DataFrame, method: str) -> pd.Series:
    """Relative errors of mean turnover beyond the simulation's half-width; inf for unstable."""

    def turnover(case: pd.Series) -> float:
        try:
            return analyse(case.network, case.robots, method).turnover
        except UnstableError:
            return np.inf

    with warnings.catch_warnings(action="ignore", category=UserWarning):  # the paper ignores scv
        gaps = cases.apply(turnover, axis=1) - cases.turnover
    return np.sign(gaps) * np.maximum(gaps.abs() - cases.half_width, 0) / cases.turnover
