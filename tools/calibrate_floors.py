"""Fit the constants of traffic to the runs measured in RAWSim-O, and store the model's figures.

``python -m tools.calibrate_floors [FOLDER]``, where the folder has RAWSim-O's sample layouts under
the names in measured.csv. They are not ours to ship: without them their stored rows stay, and
still enter the fit. Copy the printed constants into ``rmfs_lib/floor/traffic.py``.
"""

import sys
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import rmfs_lib as rmfs
from rmfs_lib import stored
from rmfs_lib.floor import Traffic
from rmfs_lib.reading import xlayo

TRIPS = ("to_pod", "to_pick", "to_storage")
RUN = ["layout", "robots", "storage"]
CAPACITIES = ("rectangle", "fastest_paths", "measured_trips", "model", "left_out")


def warehouse(path: Path) -> rmfs.Warehouse:
    """A layout file as it was run: picking only."""
    layout = xlayo.parse(path.read_bytes())
    floor = rmfs.GridFloor(layout.grid, **layout.floor)
    return rmfs.Warehouse(floor=floor, replenishment_share=0, **layout.warehouse)


def on(site: rmfs.Warehouse, **changes: Any) -> rmfs.Warehouse:
    """The warehouse with some of its floor's fields changed."""
    assert isinstance(site.floor, rmfs.GridFloor)
    return site.replace(floor=site.floor.replace(**changes))


def times(site: rmfs.Warehouse, robots: int) -> list[float]:
    trips = site.trips(robots)
    return [trips.to_pod.mean, trips.to_pick.mean, trips.pick_to_storage.mean]


def causes(site: rmfs.Warehouse, robots: int) -> dict[str, float]:
    """A task's seconds on the fastest paths, and what each constant adds to them if it is 1."""
    fastest, metres, giving_way = (
        sum(times(on(site, traffic=traffic), robots))
        for traffic in (False, Traffic(1, 0), Traffic(0, 1))
    )
    return {"fastest_time": fastest, "metres": metres - fastest, "giving_way": giving_way - fastest}


def fit(runs: pd.DataFrame) -> Traffic:
    """Least squares of the relative error in the sum of a task's three trips."""
    measured = runs[[f"{trip}_time" for trip in TRIPS]].sum(axis=1).to_numpy()
    effects = runs[["metres", "giving_way"]].to_numpy() / measured[:, None]
    per_metre, squared = np.linalg.lstsq(effects, 1 - runs.fastest_time / measured)[0]
    return Traffic(round(per_metre, 4), round(squared**0.5, 2))


def capacity(network: rmfs.Network, robots: int) -> float:
    """Visits an hour, by simulation under shortest-queue."""
    operations = rmfs.Operations(dispatch="shortest-queue")
    return 3600 * rmfs.max_arrival_rate(network, robots, "simulation", operations=operations)


def from_measured_trips(run: Any, stations: int) -> rmfs.Warehouse:
    """With the three measured trips, and the mean of their variabilities."""
    return rmfs.Warehouse(
        pick_stations=stations,
        replenishment_share=0,
        pick_time=run.pick_time,
        pick_scv=run.pick_scv,
        robot_pick_time=run.robot_time_at_picker,
        travel_scv=np.mean([getattr(run, f"{trip}_scv") for trip in TRIPS]),
        **{f"{trip}_time": getattr(run, f"{trip}_time") for trip in TRIPS},
    )


def figures(run: Any, site: rmfs.Warehouse, fitted: Traffic, without: Traffic) -> dict[str, float]:
    """The model's trips, and the visits an hour under each of ``CAPACITIES``."""
    floor = site.floor
    assert isinstance(floor, rmfs.GridFloor)
    rectangle = rmfs.Floor(floor.length, floor.width, floor.speed, floor.lift_time)
    sites = (
        site.replace(floor=rectangle),
        on(site, traffic=False),
        from_measured_trips(run, site.pick_stations),
        on(site, traffic=fitted),
        on(site, traffic=without),
    )
    modelled = times(on(site, traffic=fitted), run.robots)
    return {
        "places": len(floor.grid.places),
        "road_cells": floor.grid.road_cells,
        "pick_stations": site.pick_stations,
        **{f"model_{trip}": time for trip, time in zip(TRIPS, modelled, strict=True)},
        **{k: capacity(s.network(), run.robots) for k, s in zip(CAPACITIES, sites, strict=True)},
    }


def report(runs: pd.DataFrame, fitted: Traffic) -> None:
    delayed = runs.fastest_time + fitted.per_metre * runs.metres
    print(f"FITTED = {fitted}")
    print(f"most robots per road cell: {(runs.robots / runs.road_cells).max():.4f}")
    print(f"most giving way: {(fitted.blocking**2 * runs.giving_way / delayed).max():.3f}")
    errors = runs[list(CAPACITIES)].div(runs.visits_per_hour, axis=0) - 1
    for trip in TRIPS:
        errors[trip] = runs[f"model_{trip}"] / runs[f"{trip}_time"] - 1
    print("errors in %\n", (100 * errors.set_index([runs[k] for k in RUN])).round(1).to_string())
    print((100 * errors).agg(["min", "max"]).round(1).to_string())
    for rule, own in [*errors.groupby(runs.storage), ("all", errors)]:
        print(rule, (100 * own.abs()).agg(["mean", "max"]).round(1).to_string(), sep="\n")


def main(samples: str | None = None) -> None:
    warnings.simplefilter("ignore", rmfs.AccuracyWarning)  # the limits are set from these runs
    measured = stored.table("floors/measured")
    sites: dict[tuple[str, str], rmfs.Warehouse] = {}
    for name in measured.layout.unique():
        path = stored.FOLDER / "floors" / f"{name}.xlayo"
        if path.exists() or samples:
            site = warehouse(path if path.exists() else Path(samples or "") / path.name)
            site.trips()  # both rules share the paths
            sites |= {(name, rule): on(site, storage=rule) for rule in ("random", "nearest")}
    rows = (measured[RUN] if samples else stored.table("floors/modelled")).to_dict("records")
    renewed = [
        (row, run, sites[run.layout, run.storage])
        for row, run in zip(rows, measured.itertuples(), strict=True)
        if (run.layout, run.storage) in sites
    ]
    for row, run, site in renewed:
        row |= causes(site, run.robots)
    runs = measured.merge(pd.DataFrame(rows), on=RUN)
    for row, run, site in renewed:
        row |= figures(run, site, fit(runs), fit(runs[runs.layout != run.layout]))
    stored.replace("floors/modelled", pd.DataFrame(rows))
    report(measured.merge(pd.DataFrame(rows), on=RUN), fit(runs))


if __name__ == "__main__":
    main(*sys.argv[1:2])
