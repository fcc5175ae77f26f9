"""Times with an offset come to the site's clock, or the log says that they did not."""

import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from rmfs_lib import Operations

UTC = datetime.UTC
SPELLINGS = {
    "Z": lambda t: f"{t:%Y-%m-%dT%H:%M:%S}Z",
    "+00:00": lambda t: t.isoformat(),
    "(UTC)": lambda t: f"{t:%d %b %Y %H:%M:%S} (UTC)",
    "Unix": lambda t: int(t.timestamp()),
    "milliseconds": lambda t: 1000 * int(t.timestamp()),
    "Kolkata": lambda t: f"{t.astimezone(ZoneInfo('Asia/Kolkata')):%Y-%m-%d %H:%M:%S %z}",
    "St Johns": lambda t: t.astimezone(ZoneInfo("America/St_Johns")).isoformat(),
    "PST": lambda t: f"{t.astimezone(ZoneInfo('US/Pacific')):%b %d, %Y %I:%M:%S %p %Z}",
    "each customer's": lambda t: t.astimezone(ZoneInfo(f"Etc/GMT+{t.second % 5}")).isoformat(),
}
IN_UTC = list(SPELLINGS)[:5]


def year_of_moments():
    """With one every half hour around two changes of the clock."""
    start = datetime.datetime(2024, 1, 1, tzinfo=UTC)
    seconds = list(np.random.default_rng(1).integers(365 * 86_400, size=200))
    seconds += [86_400 * day + 1800 * half for day in (90, 300) for half in range(-4, 8)]
    return [start + datetime.timedelta(seconds=int(x)) for x in seconds]


def log(times, heading="time"):
    return [["order", heading, "pods"], *([n, time, 1] for n, time in enumerate(times))]


def wall_clock(orders):
    midnight = datetime.datetime.combine(orders.first_day, datetime.time())
    return [midnight + datetime.timedelta(seconds=x) for x in orders.times]


def on(zone, moments):
    return sorted(t.astimezone(ZoneInfo(zone)).replace(tzinfo=None) for t in moments)


@pytest.mark.parametrize("zone", ["Europe/Berlin", "Australia/Lord_Howe"])
@pytest.mark.parametrize("name", SPELLINGS)
def test_a_year_comes_to_the_sites_clock(name, zone, read):
    moments = year_of_moments()
    orders = read(log(map(SPELLINGS[name], moments)), timezone=zone)
    assert wall_clock(orders) == on(zone, moments) and not orders.in_utc


@pytest.mark.parametrize("name", IN_UTC)
def test_without_a_zone_utc_is_told(name, read):
    orders = read(log(map(SPELLINGS[name], year_of_moments())))
    assert orders.in_utc and "UTC" in orders.notes[0]


@pytest.mark.parametrize("heading", ["date_created_gmt", "Created (UTC)", "CreatedOnUtc"])
def test_a_heading_may_say_utc(heading, read):
    rows = log(["2024-07-01 09:00"], heading)
    assert read(rows).in_utc
    assert list(read(rows, timezone=ZoneInfo("Europe/Paris")).times) == [11 * 3600]


@pytest.mark.parametrize("zone", ["Europe/London", "America/Santiago", "Africa/Casablanca"])
def test_the_offsets_of_one_clock_need_no_zone(zone, read):
    moments = year_of_moments()
    orders = read(log(t.astimezone(ZoneInfo(zone)).isoformat() for t in moments))
    assert wall_clock(orders) == on(zone, moments) and not orders.in_utc


@pytest.mark.parametrize(
    "times",
    [
        ["2025-01-20T09:00-05:00", "2025-01-20T08:03-06:00"],
        ["2025-01-20T09:00+01:00", "2025-06-20T09:00+09:00"],
        ["2025-01-20T09:00+01:00", "2025-01-21T09:00Z", "2025-01-22T09:00+01:00"],
        ["2025-01-20 09:00 EST", "2025-01-20 09:00 PST"],
        ["2025-01-20T17:00-05:00", "2025-01-21T08:00-06:00"],
        ["2025-03-29T17:00+02:00", "2025-03-30T08:00+01:00"],
    ],
)
def test_the_offsets_of_several_clocks_are_refused(times, read):
    with pytest.raises(ValueError, match=r"in row . and .* not those of one wall clock.*timezone="):
        read(log(times))


def test_a_zone_may_stand_in_the_heading_or_in_a_column(read):
    nine = "2024-07-01 09:00"
    for rows in (
        log([nine], "Order date (UTC-7)"),
        log([nine], "Order date (PDT)"),
        [["Time", "Time zone", "Pods"], [nine, "PDT", 1]],
        log(["2024-07-01 18:00 Europe/Paris"]),
    ):
        assert list(read(rows, timezone="Europe/Paris").times) == [18 * 3600]
    assert read([["Time", "TZ"], [nine, "UTC"]], pods=False).in_utc
    with pytest.raises(ValueError, match="is not known"):
        read(log([f"{nine} Asia/Tokyo"]), timezone="Europe/Paris")


def test_local_times_stay_and_say_so(read):
    orders = read(log(["2024-07-01 09:00"]), timezone="europe/berlin")
    assert list(orders.times) == [9 * 3600] and "timezone moved nothing" in orders.notes[0]


def test_an_abbreviation_is_the_sites_own_if_it_can_be(read):
    for text, zone in [("CST", "Asia/Shanghai"), ("IST", "Asia/Kolkata")]:
        assert list(read(log([f"2024-07-01 09:00 {text}"]), timezone=zone).times) == [9 * 3600]
    with pytest.raises(ValueError, match=r"time zone of .*IST' in row 2 is not known"):
        read(log(["2024-07-01 09:00 IST"]), timezone="Europe/Berlin")


@pytest.mark.parametrize(
    ("zone", "hint"),
    [
        ("new york", "America/New_York"),
        ("EST", "America/New_York"),
        ("Eastern Standard Time", "America/New_York"),
        ("ET", "America/New_York"),
        ("pdt", "America/Los_Angeles"),
        ("CST", "America/Chicago"),
        ("MST", "America/Denver"),
        ("BST", "Europe/London"),
        ("AEST", "Australia/Sydney"),
        *((text, "Europe/Berlin") for text in ("../x", "", 1)),
    ],
)
def test_an_unknown_zone_is_refused(zone, hint, read):
    with pytest.raises(ValueError, match=f"timezone must name a region and a city.*{hint}"):
        read(log(["2024-07-01 09:00"]), timezone=zone)


@pytest.mark.parametrize(
    "rule",
    [
        {"open_stations": {"06:00": 2, "22:00": 0}},
        {"working_days": "Mon-Fri"},
        {"cutoffs": {"16:00": "18:00"}},
    ],
)
def test_a_sites_clock_cannot_be_set_against_a_log_in_utc(rule, read):
    rows = log(["2024-07-01T09:00Z", "2024-07-01T15:10Z"])
    in_utc = read(rows)
    for make in (
        lambda: Operations(orders=in_utc, **rule),
        lambda: Operations(orders=in_utc).grown(0.5).replace(**rule),
        lambda: Operations(profile=in_utc.profile(), **rule),
    ):
        with pytest.raises(ValueError, match=f"UTC.*{next(iter(rule))}.*timezone="):
            make()
    assert Operations(orders=read(rows, timezone="UTC"), **rule).orders == in_utc
