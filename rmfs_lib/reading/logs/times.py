"""Each row's time. It has a date, a time of day and perhaps a zone, in one column or in several."""

import contextlib
import datetime
import re
import unicodedata
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmfs_lib import checks
from rmfs_lib._frozen import Floats
from rmfs_lib.operations import DAY, HOUR
from rmfs_lib.reading.logs import dates, zones
from rmfs_lib.reading.logs.table import Column, Table, Texts

EPOCH = datetime.datetime(1970, 1, 1)
BLOCK = 50_000  # texts that are taken apart at once
SPREADSHEET_YEARS, UNIX_YEARS = (1995, 2061), (1995, 2038)  # in which a number may be a date
_PARTS = re.compile(
    r"""(   [^ T:\0]*+ (?= [ T] \d\d: )  # the date: one word before a time of day, as is usual,
          | \d{8} (?= [ T]? \d\d )           # or eight digits,
          | [^:\0]* (?= [ T_] \d\d? (?: [:.h]\d | [ ]?[AaPp]\.?[Mm] ) )  # or all before one,
          | [^\0]* )                         # or else the whole text
        [ T_]?+ ( [0-9:.,h]*+ )              # the time of day
        ( [^\0]*+ ) \0                       # AM or PM and the zone, up to the text's end
    """,
    re.VERBOSE,
)
_SUFFIX = re.compile(r"(?s)\s*(?:([AaPp])\.? ?[Mm]\b\.?|Uhr|h\b)?\s*(.*?)[\s\"']*$")
_STATED = re.compile(r"(?:UTC|GMT)(?: ?[+−-][\d:]+|\b)|(?<=\()[A-Z]{2,3}T(?=\))")  # in a heading
_ISO = re.compile(r"\d{4}-\d\d-\d\d([ T])\d\d:\d\d:\d\d")
_NUMBER = re.compile(r"\d+(?:[.,](\d+))?(?:[eE]\+?\d+)?")
_PACKED = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])([0-2]\d|3[01])(\d\d){0,4}")  # as in 2024031421


class Times(NamedTuple):
    """For each row the days since 1970, the seconds since midnight and those ahead of UTC.

    Each is NaN where the row does not give it. ``has_halves`` says whether AM and PM are given.
    """

    days: Floats
    clocks: Floats
    offsets: Floats
    has_halves: bool = False


def checked_format(given: object) -> str:
    """A format of ``strptime`` that tells the date and the hour."""
    example, text = datetime.datetime(2024, 3, 14, 21, tzinfo=datetime.UTC), str(given)
    with contextlib.suppress(ValueError, re.error):
        back = datetime.datetime.strptime(example.strftime(text), text)
        if back.replace(tzinfo=datetime.UTC) == example and not re.search("%Z|%H.*%p", text):
            return text
    raise checks.InputError(
        "time_format must give the date and the time of day in the codes %Y or %y, %m or %b, %d, "
        f"%H or %I with %p, %M, %S, %f and %z, as '%d.%m.%y %H.%M' does, not {checks.quote(given)}",
        "time_format",
    )


def read(
    table: Table, time_format: str | None, day_first: bool | None, site: zones.Zone | None
) -> Times:
    """The times as the file has them."""
    headings = table.headings
    texts = [table.cells[column] for column in headings.when + headings.roles["half"][:1]]
    if time_format:
        found = _in_format(_joined(texts).rewritten(str.strip), time_format)
    elif not any(re.search(r"\d", x) for c in headings.when[1:2] for x in headings.values(c)):
        # One column has the date and the time of day. Another may have AM and PM.
        found = _parsed(table, _joined(texts), day_first, site)
    else:
        date = _parsed(table, texts[0], day_first, site)
        clock = _parsed(table, _joined([_with_colons(table), *texts[2:]]), day_first, site)
        differ = (date.clocks > 0) & (abs(date.clocks - clock.clocks) >= 60)
        differ |= (clock.days > 0) & (abs(date.days - clock.days) > 0)
        if differ.any() and "time" not in headings.names:
            raise ValueError(
                f"{headings.listed(headings.when)} tell different times; name one with time=, or "
                f"give time={headings.quoted(headings.when)} for a date and a time of day"
            )
        found = clock._replace(days=np.where(np.isnan(clock.clocks), np.nan, date.days))
    if not np.isnan(found.offsets).all():
        return found
    heading = headings.joined(headings.when).upper()
    if stated := _STATED.search(heading):
        return found._replace(offsets=np.full(len(found.days), zones.offset(stated[0], site)))
    if headings.roles["zone"]:
        stated_zones = table.cells[headings.roles["zone"][0]]
        return found._replace(offsets=stated_zones.each(lambda name: zones.offset(name, site)))
    return found


def _joined(columns: list[Column]) -> Column:
    if len(columns) == 1:
        return columns[0]
    first, rest = columns[0], _joined(columns[1:])
    return Column.of(first.texts[first.codes] + " " + rest.texts[rest.codes])


def _with_colons(table: Table) -> Column:
    """The column of the times of day, in which 90500, 0905 and an hour of 9 get their colons."""
    column = table.headings.when[1]
    clocks = table.cells[column].merged()
    longest = max((len(text) for text in clocks.texts if text.isdigit()), default=0)
    is_hour = longest <= 2 and not re.search("(?i)time|zeit|tijd", table.headings.texts[column])
    width = 2 if is_hour else 6 if longest > 4 else 4

    def spelt(text: str) -> str:
        if re.fullmatch(rf"\d{{1,{width}}}", text.strip()):
            text = ":".join(re.findall("..", text.strip().zfill(width).ljust(4, "0")))
        elif re.fullmatch(r"0[.,]\d{3,}", text):  # a spreadsheet's fraction of a day
            text = str(datetime.timedelta(seconds=round(DAY * float(text.replace(",", ".")))))
        return f" {text}"  # as after an empty date

    return clocks.rewritten(spelt)


def _parsed(table: Table, column: Column, day_first: bool | None, site: zones.Zone | None) -> Times:
    """The times in one column, which holds either numbers or texts."""
    codes, texts = column
    if iso := _ISO.fullmatch(texts[0]):  # pandas reads this in a fraction of the time
        found = _in_format(column, f"%Y-%m-%d{iso[1]}%H:%M:%S")
        if not np.any(np.isnan(found.days) & texts.astype(bool)[codes]):
            return found
    numbers = [found for found in map(_NUMBER.fullmatch, texts[:1000]) if found]
    packed = sum(bool(_PACKED.fullmatch(number[0])) for number in numbers)
    if 2 * len(numbers) > np.count_nonzero(texts[:1000]) and packed <= 0.9 * len(numbers):
        return _from_numbers(table, column, max(len(number[1] or "") for number in numbers))
    return _from_texts(column, day_first, "day_first" in table.headings.shop, site)


def _from_texts(
    column: Column, day_first: bool | None, usually_day_first: bool, site: zones.Zone | None
) -> Times:
    """From texts that are taken apart, since a log has few dates and few zones."""
    import pandas as pd

    codes, texts = column
    blocks = (_parts(texts[start : start + BLOCK]) for start in range(0, len(texts), BLOCK))
    dated, timed, suffixed = zip(*blocks, strict=True)
    date, suffix = map(pd.api.types.union_categoricals, (dated, suffixed))
    days = dates.days(list(date.categories), day_first, usually_day_first)[date.codes]
    halves, names = zip(*(_SUFFIX.findall(text)[0] for text in suffix.categories), strict=True)
    offsets = np.array([zones.offset(name, site) for name in names])
    # What follows a time of day is a zone, even an unknown one, or else the time is unreadable.
    is_odd = np.isinf(offsets) & [not re.fullmatch(r"[A-Z]{2,4}|\w+/\w+", x) for x in names]
    clocks, is_odd = np.concatenate(timed), is_odd[suffix.codes]
    if any(halves):
        half = np.array([half.lower() for half in halves])[suffix.codes]
        clocks += 12 * HOUR * ((half == "p") & (clocks < 12 * HOUR))
        clocks -= 12 * HOUR * ((half == "a") & (clocks // HOUR == 12))
        is_odd |= (half == "a") & (clocks >= 13 * HOUR)
    days[is_odd] = clocks[is_odd] = np.nan
    return Times(days[codes], clocks[codes], offsets[suffix.codes][codes], any(halves))


def _parts(texts: Texts) -> tuple[object, Floats, object]:
    """Each text's date, its seconds since midnight, and its AM or PM with its zone."""
    import pandas as pd

    def seconds(clocks: Texts) -> Floats:
        found = pd.to_datetime("1970-01-01T" + clocks, format="ISO8601", errors="coerce")
        return (found - EPOCH).total_seconds().to_numpy(copy=True)

    def in_iso(clock: str) -> str:
        hour, *rest = re.split("[:.,h]", clock.removesuffix("h"))
        return ".".join([":".join([hour.zfill(2), *rest[:2]]), *rest[2:]])

    parts = _PARTS.split(unicodedata.normalize("NFKC", "\0".join(texts)) + "\0")
    date, clock, suffix = (np.array(parts[start::4], object) for start in (1, 2, 3))
    found = seconds(clock)
    other = np.isnan(found) & (clock != "")  # such as 9.05, 9h05, or the 9 of 9 PM
    found[other] = seconds(np.array([in_iso(text) for text in clock[other]], object))
    found[other] = np.where(np.isin(clock[other], ["24:00", "24:00:00"]), DAY, found[other])
    date[other & np.isnan(found)] = ""
    return pd.Categorical(date), found, pd.Categorical(suffix)


def _from_numbers(table: Table, column: Column, decimals: int) -> Times:
    """From a spreadsheet's days, or from seconds or their fractions since 1970 in UTC."""
    import pandas as pd

    codes, texts = column
    numbers = pd.to_numeric([text.replace(",", ".") for text in texts], errors="coerce")
    numbers = np.clip(numbers.astype(float), -1e30, 1e30)
    in_sheet = DAY * (numbers + (table.epoch - EPOCH).days)
    blur = max(DAY / 10**decimals, 1e-3)  # the seconds that 45365.87847 leaves open
    is_whole = abs(in_sheet - in_sheet.round()) <= blur
    in_sheet = np.where(is_whole, in_sheet.round(), in_sheet.round(3))
    readings = [(in_sheet, SPREADSHEET_YEARS, np.nan)]
    readings += [(numbers / per_second, UNIX_YEARS, 0) for per_second in (1, 1e3, 1e6, 1e9)]
    for seconds, years, offset in readings:
        first, end = ((datetime.datetime(year, 1, 1) - EPOCH).total_seconds() for year in years)
        likely = (seconds >= first) & (seconds < end)
        if likely.sum() >= 0.8 * np.count_nonzero(~np.isnan(numbers)):
            return _by_row(codes, np.where(likely, seconds, np.nan), np.full(len(texts), offset))
    raise table.headings.refusal(
        f"its times are plain numbers, such as {checks.quote(texts[np.nanargmax(numbers)])}; write "
        "them as dates, give time_format=, or name another column with time="
    )


def _in_format(column: Column, time_format: str) -> Times:
    """From texts in a format of ``strptime``."""
    import pandas as pd

    codes, texts = column
    has_zone = "%z" in time_format
    found = pd.to_datetime(texts, format=time_format, errors="coerce", utc=has_zone, cache=False)
    seconds = (found.tz_localize(None) - EPOCH).total_seconds().to_numpy()
    offsets = np.full(len(texts), 0 if re.search("(?<!%)Z$|UTC|GMT", time_format) else np.nan)
    for row in np.flatnonzero(found.notna() & has_zone):  # pandas keeps only one offset for all
        moment = datetime.datetime.strptime(texts[row], time_format)
        offsets[row] = (moment.utcoffset() or datetime.timedelta()).total_seconds()
    seconds = np.where(abs(seconds) < dates.NEVER * DAY, seconds + np.nan_to_num(offsets), np.nan)
    return _by_row(codes, seconds, offsets)._replace(has_halves="%p" in time_format)


def _by_row(codes: NDArray[np.int32], seconds: Floats, offsets: Floats) -> Times:
    days = np.floor(seconds / DAY)
    return Times(days[codes], (seconds - DAY * days)[codes], offsets[codes])
