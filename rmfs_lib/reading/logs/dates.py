"""A log's dates, in the one format that holds for the whole file."""

import datetime
import re
from collections.abc import Sequence

import numpy as np

from rmfs_lib import checks
from rmfs_lib._frozen import Floats
from rmfs_lib.operations.orders import MAX_DAYS

LANGUAGES = ["en", "de", "fr", "es", "it", "nl", "pt"]  # of the months' names
FORMATS = ["%Y %m %d", "%d %m %Y", "%d %m %y", "%m %d %Y", "%m %d %y", "%y %m %d"]
NEVER = 100_000  # days from 1970, beyond which a database means no date, as by 9999-12-31
_NUMBERS = re.compile(r"\W*(\d+)[\W年]+(\d+)[\W月]+(\d+)[\W日]*|\W*(\d{4})(\d\d)(\d\d)\W*")
_NAMED = re.compile(r"\D{0,30}(\d+)\D{1,20}(\d+)\D{0,10}")


def checked_day(field: str, given: object) -> datetime.date:
    """The date in a date, or in a text such as "2024-12-31", with which a midnight may come."""
    try:
        found = datetime.datetime.fromisoformat(str(given).strip())
    except ValueError:
        found = datetime.datetime.max
    if found.time() != datetime.time():
        message = f"{field} must be a date such as 2024-12-31, not {checks.quote(given)}"
        raise checks.InputError(message, field)
    return found.date()


def days(texts: Sequence[str], day_first: bool | None, usually_day_first: bool) -> Floats:
    """The days since 1970 of distinct dates, in the format that reads most. NaN for the others.

    Args:
        day_first: What the caller says of 01/02/2024.
        usually_day_first: What the shop does, which counts only if no date decides it.
    """
    if len(texts) > 10 * MAX_DAYS:  # then these are no dates, and would take long
        return np.full(len(texts), np.nan)
    formats, found = FORMATS, [_NUMBERS.fullmatch(text) for text in texts]
    numbers = [" ".join(filter(None, date.groups())) if date else "" for date in found]
    if sum(bool(_NAMED.fullmatch(text)) for text in texts) > sum(map(bool, found)):
        formats, numbers = [f for f in formats if f[1] != "m"], _with_month_as_number(texts)
    elif day_first is not None:
        formats = [f for f in formats if f[1] in ("Y", "d" if day_first else "m")]
    readings = {form: _read(numbers, form) for form in formats}
    counts = {form: np.count_nonzero(~np.isnan(found)) for form, found in readings.items()}
    best = [readings[form] for form in formats if counts[form] == max(counts.values())]
    if len(best) > 1 and not np.isnan(best[0]).all() and best[-1] is readings.get("%y %m %d"):
        *spans, span = (np.nanmax(found) - np.nanmin(found) for found in best)
        best = best[-1:] if 2 * span < min(spans) else best[:-1]  # as for 24-03-14 and 24-03-15
    differ = abs(best[0] - best[-1]) > 0
    if differ.any() and not usually_day_first:
        raise ValueError(
            f"{checks.quote(texts[int(differ.argmax())])} may have the day or the month first, and "
            "no date in the file decides it; give day_first=True or day_first=False"
        )
    return best[0]


def _with_month_as_number(texts: Sequence[str]) -> list[str]:
    """Each date such as "March 14th, 2024" as "14 3 2024", and any other text as ""."""
    from dateparser.date import DateDataParser

    parser = DateDataParser(
        LANGUAGES, settings={"STRICT_PARSING": True, "PARSERS": ["absolute-time"]}
    )

    def spelt(text: str) -> str:
        numbers = _NAMED.fullmatch(text)
        date = numbers and parser.get_date_data(text).date_obj
        return f"{numbers[1]} {date.month} {numbers[2]}" if numbers and date else ""

    return [spelt(text) for text in texts]


def _read(numbers: Sequence[str], form: str) -> Floats:
    import pandas as pd

    found = pd.to_datetime(numbers, format=form, errors="coerce").to_numpy("datetime64[D]")
    since_1970 = (found - np.datetime64(0, "D")) / np.timedelta64(1, "D")
    return np.where(abs(since_1970) < NEVER, since_1970, np.nan)
