"""What a column's dates mean, decided once for the whole file."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from rmfs_lib._frozen import Floats
from rmfs_lib.operations.orders import MAX_DAYS
from rmfs_lib.reading.logs.timestamps import Style, Timestamps

STRAY_DAYS, STRAY_SHARE = 90, 0.01  # so few rows, so far from the rest, are taken for an error
LONG_GAP = 14  # days without an order that deserve a note

Cite = Callable[[int], str]  # from a position in the column to "'13/02/2024' in row 7"


def days(stamps: Timestamps, day_first: bool | None, cite: Cite) -> tuple[Floats, list[str]]:
    """Days since 1970, NaN where a value has no date that exists, and notes on what was decided."""
    found, notes = _days(stamps.dates), []
    is_open = stamps.styles == Style.OPEN
    if "short year" in stamps.traits:
        _check_short_years(stamps, cite)
    if is_open.any():
        year, month_and_day = np.divmod(stamps.dates, 10_000)
        swapped = _days(10_000 * year + month_and_day % 100 * 100 + month_and_day // 100)
        readings = {
            True: np.where(is_open, swapped, np.nan),
            False: np.where(is_open, found, np.nan),
        }
        day_first, note = _decide(readings, day_first, cite)
        found, notes = np.where(is_open, readings[day_first], found), [note]
    elif day_first is not None:
        notes.append("day_first was not needed: no date leaves the order of day and month open.")
    found[stamps.styles < Style.PLAIN] = np.nan
    _check_one_style(np.where(np.isnan(found), 0, stamps.styles), cite)
    return found, notes


def check_span(days: Floats, cite: Cite) -> list[str]:
    """Refuse a stray date, which would stretch the log over years. NaN stands for a dropped row."""
    first = np.nanmin(days)
    counts = np.bincount((days[~np.isnan(days)] - first).astype(np.int64))
    if len(used := np.flatnonzero(counts)) == 1:
        return []
    gaps, before = np.diff(used), np.cumsum(counts[used])[:-1] / counts.sum()
    stray = (gaps > STRAY_DAYS) & (np.minimum(before, 1 - before) <= STRAY_SHARE)
    at = int(np.argmax(gaps * stray if stray.any() else gaps))
    near, far = (cite(int(np.argmax(days == first + day))) for day in used[at : at + 2])
    if stray.any() or gaps[at] >= MAX_DAYS:
        odd, other = (near, far) if before[at] < 0.5 else (far, near)
        raise ValueError(
            f"{odd} lies {gaps[at]:,} days from the rest of the log, such as {other}; "
            "correct or delete it"
        )
    if len(counts) > MAX_DAYS:
        raise ValueError(
            f"it runs for {len(counts):,} days, from {cite(int(np.nanargmin(days)))} to "
            f"{cite(int(np.nanargmax(days)))}; the limit is {MAX_DAYS:,}"
        )
    if gaps[at] <= LONG_GAP:
        return []
    return [f"No order came for {gaps[at] - 1:,} days, between {near} and {far}."]


def _days(dates: NDArray[np.int32]) -> Floats:
    import pandas as pd

    codes, distinct = pd.factorize(dates)
    found = pd.to_datetime([f"{n:08}" for n in distinct], format="%Y%m%d", errors="coerce")
    unreal = found.isna() | (distinct == 9999_12_31)  # a database's "never"
    return np.where(unreal, np.nan, found.to_numpy("datetime64[D]").astype(float))[codes]


def _decide(readings: dict[bool, Floats], given: bool | None, cite: Cite) -> tuple[bool, str]:
    """Whether the day comes first, from the dates that exist in only one of the two readings."""
    name = {True: "day first", False: "month first"}
    proofs = {
        way: cite(int(np.argmax(only)))
        for way in name
        if (only := np.isnan(readings[not way]) & ~np.isnan(readings[way])).any()
    }
    if len(proofs) == 2:
        raise ValueError(
            f"its dates are mixed: {proofs[True]} has the day first, and {proofs[False]} the "
            "month; no day_first= fits both, so write them all one way"
        )
    if given is not None:
        if (not given) in proofs:
            raise ValueError(
                f"day_first={given} does not fit {proofs[not given]}; give day_first={not given}"
            )
        return given, f"Dates were read {name[given]}, as day_first says."
    for way, proof in proofs.items():
        return way, f"Dates were read {name[way]}, because of {proof}."
    if (differ := abs(readings[True] - readings[False]) > 0).any():
        raise ValueError(
            f"{cite(int(np.argmax(differ)))} may have the day or the month first, and no date in "
            "the file decides it; give day_first=True or day_first=False, or write dates as "
            "2024-12-31"
        )
    return True, "Each date is the same whether its day or its month comes first."


def _check_one_style(styles: NDArray[np.int8], cite: Cite) -> None:
    """A spreadsheet that converts only some dates has often swapped their day and month."""
    present = [style for style in Style if style and np.any(styles == style)]
    if len(present) > 1:
        one, other = (cite(int(np.argmax(styles == style))) for style in present[:2])
        raise ValueError(
            f"its times are in mixed formats, such as {one} and {other}; write them all one way"
        )


def _check_short_years(stamps: Timestamps, cite: Cite) -> None:
    """24-03-15 may have its year first. Then the last number changes more than the first."""
    dated = stamps.styles >= Style.PLAIN
    dates = np.unique(stamps.dates[dated])
    if len(np.unique(dates // 10_000)) > max(len(np.unique(dates % 100)), 2):
        raise ValueError(
            f"{cite(int(np.argmax(dated)))} may have its year first or last; "
            "write years with four digits"
        )
