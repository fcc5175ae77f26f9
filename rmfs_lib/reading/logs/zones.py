"""Times with an offset from UTC, as the site's clock shows them."""

import datetime
import difflib
import re
import zoneinfo
from collections.abc import Iterable

import numpy as np

from rmfs_lib import checks
from rmfs_lib._frozen import Floats
from rmfs_lib.operations import HOUR

Zone = datetime.tzinfo

LEEWAY = 3 * HOUR  # by which a system may start or end summer time early or late
# The zones whose abbreviations are known, such as PST and PDT.
USUAL = [
    *("America/Anchorage", "America/Los_Angeles", "America/Denver", "America/Chicago"),
    *("America/New_York", "Europe/London", "Europe/Lisbon", "Europe/Berlin", "Europe/Athens"),
    *("Asia/Tokyo", "Australia/Sydney"),
]
_SPELLINGS = {"Z": "GMT", "UTC": "GMT", "MEZ": "CET", "MESZ": "CEST"}
_NO_PLACES = {"EST", "MST", "Factory", "localtime"}  # the first two have no summer time
_AMERICAN = re.compile(r"[ecmp]t|(eastern|central|mountain|pacific)(_standard|_daylight)?(_time)?")
_OFFSET = re.compile(r"(?:UTC|GMT)? ?([+−-])(\d\d?):?(\d\d)?(?: ?[(\[].*)?")


def checked(given: object) -> Zone | None:
    """The zone with a name such as "Europe/Berlin", in any case."""
    if given is None or isinstance(given, Zone):
        return given
    names = {name.lower(): name for name in sorted(zoneinfo.available_timezones() - _NO_PLACES)}
    key = str(given).strip().lower().replace(" ", "_")
    if key in names:
        return zoneinfo.ZoneInfo(names[key])
    places = {x.rpartition("/")[2]: names[x] for x in names if "/" in x and "etc/" not in x}
    near = difflib.get_close_matches(key.rpartition("/")[2], places, 1, 0.8)
    american = _AMERICAN.fullmatch(key)
    short = f"{key[0].upper()}ST" if american else _SPELLINGS.get(key.upper(), key.upper())
    hints = [x for x in USUAL if short in _abbreviations([zoneinfo.ZoneInfo(x)])]
    hints += [places[place] for place in near if len(key) > 4]  # EST is not Brazil/East
    hint = hints[0] if hints else "Europe/Berlin"
    problem = f"timezone must name a region and a city, such as {hint!r}, not {checks.quote(given)}"
    raise checks.InputError(problem, "timezone")


def offset(name: str, site: Zone | None) -> float:
    """The seconds by which a zone such as "+01:00", "UTC+8" or "PDT" is ahead of UTC.

    NaN stands for the site's own clock, and infinity for a zone that is not known.
    """
    if found := _OFFSET.fullmatch(name := name.strip("() ")):
        ahead = HOUR * int(found[2]) + 60 * int(found[3] or 0)
        return ahead if found[1] == "+" else -ahead
    if name in ("", str(site)) and name != "UTC":
        return np.nan
    zones = [*map(zoneinfo.ZoneInfo, USUAL), *filter(None, [site])]  # CST is China's time too
    return _abbreviations(zones).get(_SPELLINGS.get(name, name), np.inf)


def moved(times: Floats, offsets: Floats, site: Zone) -> Floats:
    """The times on the site's clock. One without an offset is on it already."""
    import pandas as pd

    instants = times - offsets
    codes, quarters = pd.factorize(instants // 900)  # no clock changes within a quarter of an hour
    ahead = np.array([*(_offset_at(site, 900 * quarter) for quarter in quarters), np.nan])
    return np.where(np.isnan(offsets), times, instants + ahead[codes])


def are_one_clock(times: Floats, offsets: Floats) -> bool:
    """Whether some zone made every change of offset that these times show, and at that time."""
    instants = times - offsets
    rows = np.flatnonzero(np.isfinite(instants))
    rows = rows[np.argsort(instants[rows])]
    changes = np.flatnonzero(np.diff(offsets[rows]))

    def shows(zone: Zone, row: int) -> bool:
        return any(_offset_at(zone, instants[row] + x) == offsets[row] for x in (-LEEWAY, LEEWAY))

    zones = map(zoneinfo.ZoneInfo, zoneinfo.available_timezones())
    return any(all(shows(z, rows[i]) and shows(z, rows[i + 1]) for i in changes) for z in zones)


def _abbreviations(zones: Iterable[Zone]) -> dict[str, float]:
    """The offset of each name that these zones use in winter or in summer. A later zone wins."""
    days = [datetime.datetime(2025, month, 1, tzinfo=zone) for zone in zones for month in (1, 7)]
    return {
        str(day.tzname()): (day.utcoffset() or datetime.timedelta()).total_seconds() for day in days
    }


def _offset_at(zone: Zone, instant: float) -> float:
    moment = datetime.datetime(1970, 1, 1, tzinfo=datetime.UTC) + datetime.timedelta(0, instant)
    return (moment.astimezone(zone).utcoffset() or datetime.timedelta()).total_seconds()
