"""every fleet: by the default method, and by the paper's beside Octave's queueing package."""

import shutil
import subprocess
import warnings
from functools import partial

import rmfs_lib as rmfs
from benchmarks.measure import in_fresh_process, seconds


def sweep(largest: int) -> float:
    table = rmfs.sweep(rmfs.Warehouse().network(), range(1, largest + 1), method="paper")
    return float(table.max_arrival_rate[largest])


def octave(largest: int) -> tuple[float, float] | None:
    """Seconds for one ``qncsmva`` call per fleet, timed inside Octave, and the last capacity."""
    network = rmfs.Warehouse().network()
    servers = [-1 if node.is_travel else node.servers for node in network.nodes]
    script = (
        f"pkg load queueing; S = {network.means.tolist()}; V = {network.visits.tolist()};"
        f"tic; for n = 1:{largest}, [U, R, Q, X] = qncsmva(n, S, V, {servers}); end;"
        "printf('%.17g %.17g', toc, X(1) / V(1))"
    )
    if not (program := shutil.which("octave-cli")):
        return None
    run = subprocess.run([program, "--quiet", "--eval", script], capture_output=True, text=True)
    if run.returncode:
        return None
    taken, capacity = map(float, run.stdout.split())
    return taken, capacity


def with_charging() -> None:
    """The default method, which has to simulate such a site."""
    charging = {"charge_time": 600, "tasks_per_charge": 50, "charge_scv": 0.1}
    for stations, chargers in [(2, 2), (12, 12)]:
        network = rmfs.Warehouse(
            pick_stations=stations, orders_per_hour=234 * stations, chargers=chargers, **charging
        ).network()
        with warnings.catch_warnings(action="ignore", category=rmfs.AccuracyWarning):
            taken = seconds(partial(rmfs.sweep, network, range(1, 551)), 1)
        print(f"with charging, {stations} stations, 1-550 robots: {taken:.0f} s")


def main() -> None:
    with_charging()
    ours = seconds(lambda: sweep(550))
    print(f"sweep over 1-550 robots: {1000 * ours:.1f} ms")
    if peer := octave(550):
        print(
            f"Octave, qncsmva once per fleet: {peer[0]:.2f} s, {peer[0] / ours:.0f} times as long; "
            f"X(550) differs by {abs(peer[1] / sweep(550) - 1):.0e}"
        )
    else:
        print("Octave: skipped, since it or its queueing package (octave-queueing) is missing")
    _, taken, memory = in_fresh_process(sweep, 5500)
    print(f"sweep over 1-5,500 robots in a fresh process: {taken:.2f} s, {memory:.0f} MB")
