"""reading a log of 5 million lines, beside pandas.read_csv."""

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import rmfs_lib as rmfs
from benchmarks.measure import in_fresh_process
from rmfs_lib.operations import DAY

LINES, DAYS, BLOCK = 5_000_000, 730, 250_000
CASES = {  # the formats of the date and the time of day, and the mean lines of an order
    "ISO, 5 lines an order": ("%Y-%m-%d", "%H:%M:%S", 5),
    "ISO, 1 line an order": ("%Y-%m-%d", "%H:%M:%S", 1),
    "day first, 1 line an order": ("%d/%m/%Y", "%H:%M:%S", 1),
    "month name and AM/PM, 1 line an order": ("%b %d %Y", "%I:%M:%S %p", 1),
}


def write(path: Path, lines: int, date: str, clock: str, size: int) -> tuple[int, int]:
    """An invented log with its rows in random order. Returns its orders and distinct times."""
    random = np.random.default_rng(1)
    orders = random.integers(lines // size, size=lines) if size > 1 else random.permutation(lines)
    seconds = random.integers(int(DAYS * DAY), size=lines // size)[orders]
    dates = pd.date_range("2024-01-01", periods=DAYS).strftime(date).tolist()
    clocks = pd.date_range("2024-01-01", periods=int(DAY), freq="s").strftime(clock).tolist()
    with path.open("w", encoding="utf-8") as file:
        file.write("Order no,Article,Description,Quantity,Order time\n")
        for start in range(0, lines, BLOCK):
            days, rest = np.divmod(seconds[start : start + BLOCK], int(DAY))
            articles = random.integers(10_000, 14_000, size=len(days))
            rows = np.column_stack([orders[start : start + BLOCK], articles, days, rest]).tolist()
            file.writelines(
                f"{10**7 + order},{article},Article {article},{1 + article % 12},"
                f"{dates[day]} {clocks[second]}\n"
                for order, article, day, second in rows
            )
    return len(pd.unique(orders)), len(pd.unique(seconds))


def write_in_order(path: Path, lines: int) -> tuple[int, int]:
    """Two months in time order and in three columns, which is pandas' best case."""
    random = np.random.default_rng(1)
    orders = np.sort(random.integers(lines // 5, size=lines))
    seconds = np.sort(random.integers(60 * DAY, size=lines // 5))
    times = np.datetime_as_string(np.datetime64("2024-01-01") + seconds.astype("m8[s]"))
    quantities = random.integers(1, 6, size=lines)
    table = {"Order no": 10**7 + orders, "Order time": times[orders], "Quantity": quantities}
    pd.DataFrame(table).to_csv(path, index=False)
    return len(pd.unique(orders)), len(pd.unique(seconds[orders]))


def ours(path: Path) -> tuple[float, int, int]:
    start = time.process_time()
    log = rmfs.read_orders(path)
    return time.process_time() - start, len(log), int(log.pods.sum())


def baseline(path: Path) -> float:
    """A bare ``read_csv``, which leaves the times as text and groups nothing."""
    start = time.process_time()
    pd.read_csv(path)
    return time.process_time() - start


def compare(name: str, path: Path, counts: tuple[int, int, int]) -> None:
    """The best of two runs each, in turns. ``counts`` are the lines, orders and distinct times."""
    runs = [(in_fresh_process(ours, path), in_fresh_process(baseline, path)) for _ in range(2)]
    (taken, orders, lines), _, memory = min(run for run, _ in runs)
    peer, _, peer_memory = min(run for _, run in runs)
    assert (lines, orders) == counts[:2]
    print(
        f"{name} ({path.stat().st_size / 1e6:.0f} MB, {counts[2]:,} distinct times): "
        f"{taken:.1f} s of processor time and {memory:,.0f} MB; "
        f"pandas {peer:.1f} s and {peer_memory:,.0f} MB; ratio {taken / peer:.2f}"
    )


def main(lines: int = LINES) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "orders.csv"
        compare("ISO in time order", path, (lines, *write_in_order(path, lines)))
        for name, (date, clock, size) in CASES.items():
            compare(name, path, (lines, *write(path, lines, date, clock, size)))
