"""Every spelling of a time gives the wall clock, and an open one is refused."""

import datetime

import numpy as np
import pytest

from rmfs_lib.reading.logs import times as time_reading
from tests.reading.examples import HEADINGS, LINES, as_book, is_the_log

UNIX, SERIAL = datetime.datetime(1970, 1, 1), datetime.datetime(1899, 12, 30)
DAY = datetime.timedelta(1)
FORMATS = [
    "%Y-%m-%d %H:%M:%S",
    "%Y-%m-%dT%H:%M:%S.%fZ",
    "%Y-%m-%dT%H:%M:%S+05:30",
    "%Y-%m-%d %H:%M:%S -0800",
    "%Y-%m-%d %H:%M:%S+01",
    "%Y-%m-%dT%H:%M:%S+01:00[Europe/Paris]",
    "%Y/%m/%d %H:%M:%S CET",
    "%Y%m%dT%H%M%S",
    "%Y%m%d%H%M%S",
    "%d/%m/%Y %H:%M:%S",
    "%d.%m.%y %H:%M:%S",
    "%y-%m-%d %H:%M:%S",
    "%y-%b-%d %H:%M:%S",
    "%d.%m.%Y, %H.%M.%S Uhr",
    "%m/%d/%Y %I:%M:%S %p",
    "%m-%d-%Y %I:%M:%S\u202f%p",
    "%d %b %Y %H:%M:%S",
    "%d-%b-%y %I.%M.%S.%f %p",
    "%A, %B %dth, %Y at %I:%M:%S%p",
    "%a, %d %b %Y %H:%M:%S GMT",
    "%a %b %d %Y %H:%M:%S GMT+0100 (Central European Standard Time)",
    "%d. März %Y %H:%M:%S",
    "%d de marzo de %Y %H:%M:%S",
    "%Y年%m月%d日 %H:%M:%S",
    " '%Y-%m-%d\xa0%H:%M:%S ",
]
OTHER_FORMATS = [
    "%Y-%m-%d-%H.%M.%S.%f",
    "%Y%m%d%H%M%S00",
    "%H:%M:%S %d-%m-%Y",
    "%d%b%Y:%H:%M:%S",
    "%a %b %d %H:%M:%S %Y",
    "%a %b %d %H:%M:%S +0100 %Y",
]
SPELLINGS = {text: lambda t, text=text: t.strftime(text) for text in FORMATS} | {
    "unpadded": lambda t: f"{t.month}/{t.day}/{t.year} {t.hour}:{t:%M:%S}",
    "a.m.": lambda t: f"{t:%Y-%m-%d %I:%M:%S} {'ap'[t.hour >= 12]}.m.",
    "Unix seconds": lambda t: int((t - UNIX).total_seconds()),
    "Unix seconds as a float": lambda t: (t - UNIX).total_seconds(),
    "Unix milliseconds": lambda t: 1000 * int((t - UNIX).total_seconds()),
    "serial": lambda t: (t - SERIAL) / DAY,
    "serial with a comma": lambda t: f"{(t - SERIAL) / DAY:.5f}".replace(".", ","),
}


def log(*times):
    return [["order", "time", "pods"], *([n, time, 1] for n, time in enumerate(times))]


@pytest.mark.parametrize("name", SPELLINGS)
def test_each_spelling(name, read):
    assert is_the_log(read([HEADINGS, *([*row[:3], SPELLINGS[name](row[3])] for row in LINES)]))


@pytest.mark.parametrize("spelling", OTHER_FORMATS)
def test_any_other_spelling_is_named(spelling, read):
    rows = [HEADINGS, *([*row[:3], row[3].strftime(spelling)] for row in LINES)]
    with pytest.raises(ValueError, match="time_format="):
        read(rows)
    assert is_the_log(read(rows, time_format=spelling.replace("+0100", "%z")))


def test_a_format_spans_several_columns_and_keeps_its_offsets(read):
    rows = [["A", "B"], ["30|03|24", "9.15 +0100"], ["31|03|24", "9.15 +0200"]]
    options = {"time": ("A", "B"), "time_format": "%d|%m|%y %H.%M %z", "pods": False}
    assert list(read(rows, **options).times) == [33_300, 86_400 + 33_300]
    assert list(read(rows, **options, timezone="UTC").times) == [29_700, 86_400 + 26_100]


@pytest.mark.parametrize("save", [list, as_book])
@pytest.mark.parametrize(
    "split",
    [
        lambda t: (t.date(), t.time()),
        lambda t: (t.replace(hour=0, minute=0, second=0), f"{t:%I:%M:%S %p}"),
        lambda t: (f"{t:%d.%m.%Y}", f"{t:%H:%M:%S}"),
        lambda t: (int(f"{t:%Y%m%d}"), f"{t:%H%M%S}"),
        lambda t: (t.date(), int(f"{t:%H%M%S}")),
        lambda t: (t.date(), t.replace(1899, 12, 30).isoformat()),
        lambda t: ((t - SERIAL).days, t.time()),
        lambda t: (f"{t:%d %b %Y}", t.time()),
        lambda t: (t.date(), t),
        lambda t: divmod((t - SERIAL) / DAY, 1),
    ],
)
def test_a_date_beside_a_time(split, save, read):
    orders = read(save([["Date", "Time", "Order"], *([*split(r[3]), r[0]] for r in LINES)]))
    assert is_the_log(orders) and orders.columns["time"] == "Date + Time"


@pytest.mark.parametrize(
    "split",
    [
        lambda t: (t.date(), t.replace(2024, 6, 1)),
        lambda t: (t.replace(hour=12, minute=0, second=0), t.time()),
    ],
)
def test_a_date_or_time_that_a_program_filled_in_is_not_taken_for_true(split, read):
    rows = [["Date", "Time", "Order"], *([*split(row[3]), row[0]] for row in LINES)]
    with pytest.raises(ValueError, match=r"different times.*time='Date \+ Time'"):
        read(rows)
    assert is_the_log(read(rows, time=("Date", "Time")))


def test_random_times_agree_with_the_standard_library(read, monkeypatch):
    monkeypatch.setattr(time_reading, "BLOCK", 64)
    start = datetime.datetime(2023, 1, 1)
    seconds = np.sort(np.random.default_rng(1).integers(731 * 86_400_000, size=500)) / 1000
    seconds[0] = 1
    times = [start + datetime.timedelta(seconds=s) for s in seconds]
    for spelling in ["%d %B %Y %I:%M:%S.%f %p", "%d-%b-%Y %H:%M:%S,%f", "%m/%d/%y %H:%M:%S.%f"]:
        found = read(log(*(t.strftime(spelling).lstrip("0") for t in times))).times
        assert found == pytest.approx(seconds, abs=1e-5, rel=0)


def test_a_change_of_offset_leaves_the_wall_clock(read):
    orders = read(log("2024-03-30T09:00+01:00", "2024-03-31T09:00+02:00"))
    assert list(orders.times) == [9 * 3600, 33 * 3600]


def test_one_late_date_decides_for_the_whole_file(read):
    orders = read(log(*["01/02/2024 09:00"] * 3000, "13/02/2024 09:00"), time="time")
    assert orders.first_day == datetime.date(2024, 2, 1)


@pytest.mark.parametrize(("day_first", "days"), [(True, 2), (False, 32)])
def test_day_first_decides_what_the_file_does_not(day_first, days, read):
    assert read(log("01/03/2024 09:00", "02/03/2024 09:00"), day_first=day_first).days == days


def test_day_first_leaves_iso_alone(read):
    orders = read(log("2024-03-01 09:00"), day_first=True)
    assert orders.first_day == datetime.date(2024, 3, 1)


@pytest.mark.parametrize("bad", ["12", "n/a", "9999-12-31 23:59", "0000-00-00 00:00"])
def test_what_stands_for_no_time_is_dropped(bad, read):
    orders = read(log("2024-03-01 09:00", bad, "2024-03-01 10:00"))
    assert len(orders) == 2 and dict(orders.dropped) == {"no readable time": 1}


def test_a_clock_of_six_digits_that_lost_its_zeros(read):
    seconds = np.arange(110, 86_400, 140)
    clocks = seconds // 3600 * 10_000 + seconds // 60 % 60 * 100 + seconds % 60
    orders = read([["Date", "Time", "Lines"], *([20250317, x, 1] for x in clocks)])
    assert np.array_equal(orders.times, seconds)


def test_a_day_may_end_at_24(read):
    assert list(read(log("2024-03-01 23:00:00", "2024-03-01 24:00:00")).times) == [82_800, 86_400]


def test_a_clock_of_four_digits(read):
    rows = [["Date", "Time"], ["2025-03-17", "0815"], ["2025-03-17", "1140"]]
    assert list(read(rows, pods=False).times) == [29_700, 42_000]


def test_hours_as_ten_digits_are_no_unix_time(read):
    orders = read(log("2024030108", "2024030213"))
    assert str(orders.first_day) == "2024-03-01" and list(orders.times) == [8 * 3600, 37 * 3600]


@pytest.mark.parametrize("save", [list, as_book])
@pytest.mark.parametrize("heading", ["AM/PM", "Meridiem", "Period"])
def test_am_and_pm_in_a_column_of_their_own(heading, save, read):
    rows = [[t.date(), f"{t:%I:%M:%S}", f"{t:%p}", number] for number, *_, t in LINES]
    assert is_the_log(read(save([["Date", "Time", heading, "Order"], *rows])))
    rows = [[f"{day} {clock}", *rest] for day, clock, *rest in rows]
    assert is_the_log(read(save([["Created", heading, "Order"], *rows])))


@pytest.mark.parametrize(("zone", "ahead"), [(None, 0), ("Asia/Kolkata", 19_800)])
def test_whole_hours_are_spread_over_their_hours(zone, ahead, read):
    cut = 3600 * np.sort(np.random.default_rng(2).integers(2, 18, 900))
    rows = log(*(f"2024-03-01T{x // 3600:02}:00Z" for x in cut))
    orders = read(rows, timezone=zone)
    assert np.array_equal((orders.times - ahead) // 3600 * 3600, cut)
    gaps = np.diff(orders.times)
    assert gaps.std() / gaps.mean() == pytest.approx(1, abs=0.1)  # as in a Poisson process
    assert read([rows[0], *rows[:0:-1]], timezone=zone) == orders


def test_a_column_of_hours_beside_the_date(read):
    rows = [["Date", "Hour", "Lines"], *(["2024-03-01", 7 + n // 2, 1] for n in range(24))]
    assert list(read(rows).times // 3600) == [7 + n // 2 for n in range(24)]


def test_a_date_alone_is_midnight_only_in_a_log_that_works_at_night(read):
    night = read(log("17.03.2025 22:41", "17.03.2025 23:58", "18.03.2025"))
    assert night.times[-1] == 86_400 and not night.dropped
    day = read(log("17.03.2025 10:41", "17.03.2025 14:58", "18.03.2025"))
    assert len(day) == 2 and dict(day.dropped) == {"no readable time": 1}


def test_a_workbook_that_counts_days_from_1904(read):
    zero = datetime.datetime(1904, 1, 1)
    for spell in (lambda t: (t - zero) / DAY, lambda t: t):
        book = as_book([HEADINGS, *([*row[:3], spell(row[3])] for row in LINES)])
        book.epoch = zero
        assert is_the_log(read(book))


@pytest.mark.parametrize(
    ("stray", "end", "inner"),
    [("2023-01-02", "first_day", "2024-01-02"), ("2025-01-02", "last_day", "2024-01-02")],
)
def test_the_rule_on_stray_dates_can_be_overruled_either_way(stray, end, inner, read):
    rows = log(*(f"2024-01-02 23:{n % 60:02}" for n in range(200)), f"{stray} 09:00")
    with pytest.raises(ValueError, match=f"{end}='{inner}' to leave it out, or {end}='{stray}'"):
        read(rows)
    without = read(rows, **{end: datetime.date.fromisoformat(inner)})
    assert len(without) == 200 and dict(without.dropped) == {"outside first_day and last_day": 1}
    assert len(read(rows, **{end: stray})) == 201


REFUSALS = [
    (["01/02/2024 09:00", "02/02/2024 09:00"], {}, r"'01/02/2024' may have the day .* day_first="),
    (["13/02/2024 09:00", "02/14/2024 09:00"], {}, r"in row 3 .* not that of .* in row 2"),
    (["13/02/2024 09:00"], {"day_first": False}, r"check day_first="),
    (["2024-01-02 09:00", "13/02/2024 09:00", "2024-01-03 09:00"], {}, r"row 3 .* not that of"),
    (["2024-01-02 09:00", "1704186000", "2024-01-03 09:00"], {}, r"'1704186000' .* not that of"),
    *(
        (["2024-03-01 09:00", bad], {}, "row 3 does not exist")
        for bad in ("2024-02-30 09:00", "2024-03-01 25:00", "2024-03-01 13:00 AM")
    ),
    (["2024-03-01 09:00"], {"time_format": "%d.%m.%Y %H:%M"}, r"row 2 .* time_format="),
    *(
        (["2024-03-01 09:00"], {"time_format": x}, "time_format must give the date")
        for x in ("dd.mm.yyyy hh:mm", "%Y-%M-%d %H:%M", "%Y-%M-%d %H", "%Y-%m-%d %H:%M %p", 7)
    ),
    (["250317072747", "250317082747"], {}, r"plain numbers"),
    (["1e999"], {}, r"'1e999'"),
    (["2024-03-01 09:00"], {"time_format": "%d%m%y%H", "day_first": True}, r"would be ignored"),
    (["2024-01-02", "2024-01-03"], {}, r"without a time of day"),
    (["2024-01-02 00:00:00", "2024-01-03 00:00:00"], {}, r"without a time of day"),
    (["45000", "45001"], {}, r"without a time of day"),
    (["2024-01-02 09:00", "2024-01-03"], {}, r"row 3 is a date without"),
    (["09:00", "10:00"], {}, r"'09:00' in row 2 .* not a known one"),
    (["1800", "29100", "43260"], {}, r"plain numbers"),
    (["30000.5", "32400.25", "32500.75"], {"time": "time"}, r"plain numbers"),
    (["38000.5", "46000.25", "54000.75"], {}, r"the limit is 3,660"),
    (["2403010815", "2403010915"], {}, r"plain numbers"),
    (["2024-01-02 09:00"], {"first_day": "2024-01-03"}, r"runs from 2024-01-02 to 2024-01-02"),
    (["2024-01-02 09:00"], {"last_day": "2.1.2024"}, r"last_day must be a date such as"),
    (["2024-01-02 09:00"], {"first_day": "2024-01-03", "last_day": "2024-01-02"}, r"not be before"),
    (["soon"], {}, r"'soon' in row 2 .* not a known one"),
    (["2024-01-02 09:00"] * 2 + ["1970-01-01 01:00"], {}, r"runs from 1970-01-01"),
    (["2024-01-02 09:00"] * 200 + ["2025-01-02 09:00"], {}, r"row 202 lies 366 days"),
    ([f"{year}-01-02 09:00" for year in range(2010, 2024)], {}, r"the limit is 3,660"),
]


@pytest.mark.parametrize(("times", "options", "message"), REFUSALS)
def test_refusals(times, options, message, read):
    with pytest.raises(ValueError, match=message):
        read(log(*times), **options)
